"""Finds the units that a request for many of them means."""

from collections.abc import Sequence

from flexdesk_declarations.register import store
from flexdesk_declarations.register.models import Fleet
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound, TooLarge
from flexdesk_shared.messages.register import Unit


async def lock(tx: Tx, fleets: Sequence[Fleet], caller: Caller) -> dict[str, Unit]:
    """Locks every unit of the fleets that the caller may see, and returns them by ID."""
    zones = {zone for fleet in fleets for zone in fleet.zones}
    if unknown := zones - (await store.zones_called(tx, zones)).keys():
        raise NotFound("zone", min(unknown), where="zones")
    names = {unit for fleet in fleets for unit in fleet.units}
    names.update(await store.unit_names(tx, zones, caller.scope))
    if len(names) > limits.FLEET_UNITS:
        raise TooLarge(
            f"name at most {limits.FLEET_UNITS:,} units at a time, and not {len(names):,}"
        )
    return await store.lock_units(tx, names, caller.scope)


def members(fleet: Fleet, locked: dict[str, Unit]) -> list[Unit]:
    """One fleet's units, in order of ID. A name that is not among those locked is refused."""
    for index, name in enumerate(fleet.units):
        if name not in locked:
            raise NotFound("unit", name, where=f"units[{index}]")
    zones = set(fleet.zones)
    in_zones = (unit.id for unit in locked.values() if unit.zone in zones) if zones else ()
    return [locked[name] for name in sorted({*fleet.units, *in_zones})]
