"""How far curtailing each resource of a constraint relieves the branch that it protects."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import islice

import numpy as np

from flexdesk_conflicts.grid.cases import INTACT, Demands, Fault, Study
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_shared.gbtime import MINUTE, Span
from flexdesk_shared.messages.market import Constraint, Member
from flexdesk_shared.messages.network import Bearings, Outlook, Sensitivities, Sensitivity
from flexdesk_shared.tables.grid import quoted

STEP_W = 10_000.0
MOMENTS_AHEAD = 8


def sensitivities_of(
    constraint: Constraint, siting: Siting | None, now: datetime | None = None
) -> Sensitivities:
    """With the loads and outages of `now`, and of the next times for which relief is asked, so
    that a period need not wait for them. With no `now`, on the model as it stands."""
    state = _state(siting, now) if siting and now else ((), INTACT)
    present, later = _bearings(constraint, siting, *state), []
    if siting and now:
        for moment in islice(_moments_ahead(constraint, siting, now), MOMENTS_AHEAD):
            if state != (state := _state(siting, moment)):
                later.append(Outlook(**dict(_bearings(constraint, siting, *state)), start=moment))
    return Sensitivities(**dict(present), constraint=constraint.id, later=later)


def _state(siting: Siting, moment: datetime) -> tuple[Demands, Fault]:
    return siting.during(Span(moment, moment + MINUTE))


def _moments_ahead(constraint: Constraint, siting: Siting, now: datetime) -> Iterator[datetime]:
    for period in (each for each in constraint.managed if each.end > now):
        moment: datetime | None = max(period.start, now)
        while moment and moment < period.end:
            yield moment
            moment = siting.next_change(moment)


def _bearings(
    constraint: Constraint, siting: Siting | None, demands: Demands, out: Fault
) -> Bearings:
    found = _worked_out(constraint, siting, demands, out)
    if isinstance(found, str):
        return Bearings(
            resources=[Sensitivity(resource=e.unit, cause=found) for e in constraint.resources]
        )
    return found.relieving()


def _worked_out(
    constraint: Constraint, siting: Siting | None, demands: Demands, out: Fault
) -> Bearings | str:
    """Along the branch from its first end, or else why not."""
    if siting is None:
        return "no network model has been imported"
    if constraint.branch is None:
        return "the constraint names no branch"
    grid = siting.grid
    if (branch := grid.branch(constraint.branch)) is None:
        return f"the network model has no branch {quoted(constraint.branch)}"
    places = {member.unit: _bus_of(member, siting) for member in constraint.resources}
    sharing = Counter(bus for bus in places.values() if isinstance(bus, int))
    study = grid.with_each(tuple((bus, STEP_W) for bus in sharing), (), demands, out)
    if not study.converged.all():
        return "the power flow did not converge"
    if branch not in grid.live_branches(out, study.voltage_pu[0]):
        return f"{quoted(constraint.branch)} is out of service"
    flows_w = study.active_w[:, branch]
    shares = dict(zip(sharing, ((flows_w[1:] - flows_w[0]) / STEP_W).clip(-1, 1), strict=True))

    def sensitivity(unit: str, bus: int | str) -> Sensitivity:
        if isinstance(bus, str) or np.isnan(study.voltage_pu[0, bus]):
            return Sensitivity(
                resource=unit, cause=bus if isinstance(bus, str) else "it is cut off"
            )
        return Sensitivity(
            resource=unit,
            sensitivity=Decimal(f"{shares[bus]:.4f}") + 0,
            modelled_w=round(grid.layout.generation_w[bus] / sharing[bus]),
        )

    return Bearings(
        resources=[sensitivity(unit, bus) for unit, bus in places.items()],
        flow_w=round(flows_w[0]),
        rating_w=_rating_w(study, branch, grid.layout.rating_va[branch]),
    )


def _rating_w(study: Study, branch: int, nominal_va: float) -> int | None:
    """The watts that would load it fully, at its present voltage and beside its present vars."""
    percent, va, watts = (e[0, branch] for e in (study.loading, study.apparent_va, study.active_w))
    if np.isnan(nominal_va):
        return None
    full_va = 100 * va / percent if percent > 10 else nominal_va
    return round(float(np.sqrt(max(full_va**2 - (va**2 - watts**2), 0))))


def _bus_of(member: Member, siting: Siting) -> int | str:
    if member.location is None:
        return "it has no location"
    path = siting.hierarchy.find(member.location)
    bus = siting.bus_for(path) if path else siting.grid.bus(member.location)
    return f"{quoted(member.location)} has no bus in the network model" if bus is None else bus
