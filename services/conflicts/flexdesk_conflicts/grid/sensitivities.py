"""How far curtailing each resource of a constraint relieves the branch that it protects."""

from decimal import Decimal

import numpy as np

from flexdesk_conflicts.grid.siting import Siting
from flexdesk_shared.messages.market import Constraint, Member
from flexdesk_shared.messages.network import Sensitivities, Sensitivity
from flexdesk_shared.tables.grid import quoted

STEP_W = 10_000.0


def sensitivities_of(constraint: Constraint, siting: Siting | None) -> Sensitivities:
    """On the intact network, with the model's own loads."""
    found = _each(constraint, siting)
    if isinstance(found, str):
        found = [Sensitivity(resource=each.unit, cause=found) for each in constraint.resources]
    return Sensitivities(constraint=constraint.id, resources=found)


def _each(constraint: Constraint, siting: Siting | None) -> list[Sensitivity] | str:
    if siting is None:
        return "no network model has been imported"
    if constraint.branch is None:
        return "the constraint names no branch"
    grid = siting.grid
    if (branch := grid.branch(constraint.branch)) is None:
        return f"the network model has no branch {quoted(constraint.branch)}"
    places = {member.unit: _bus_of(member, siting) for member in constraint.resources}
    buses = {unit: bus for unit, bus in places.items() if isinstance(bus, int)}
    steps = tuple((bus, STEP_W) for bus in buses.values())
    study = grid.with_each(steps, (), (), grid.faults[0])
    if not study.converged.all():
        return "the power flow did not converge"
    shares = (study.active_w[1:, branch] - study.active_w[0, branch]) / STEP_W
    # The limit is on export, which runs the way that these resources together push the branch.
    shares *= np.sign(shares.sum()) or 1
    share_of = dict(zip(buses, shares.clip(-1, 1).tolist(), strict=True))
    return [
        Sensitivity(resource=unit, cause=place)
        if isinstance(place, str)
        else Sensitivity(resource=unit, sensitivity=Decimal(f"{share_of[unit]:.4f}") + 0)
        for unit, place in places.items()
    ]


def _bus_of(member: Member, siting: Siting) -> int | str:
    if member.location is None:
        return "it has no location"
    path = siting.hierarchy.find(member.location)
    bus = siting.bus_for(path) if path else siting.grid.bus(member.location)
    return f"{quoted(member.location)} has no bus in the network model" if bus is None else bus
