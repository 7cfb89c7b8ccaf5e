"""Each unit's meter. Those of live readings are remembered, as each is asked for every minute."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_metering.readings.locks import lock_meters
from flexdesk_metering.readings.models import Meter, Meters
from flexdesk_metering.readings.tables import meters
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.clauses import any_of, as_given, given_rows
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.register import Unit

MOST_REMEMBERED = 500_000

_row = meters.c
_GIVEN = given_rows(_row.unit, _row.participant, _row.reading_minutes)
_insert = pg.insert(meters).from_select(_GIVEN.c.keys(), sa.select(_GIVEN))
_SAVE = _insert.on_conflict_do_update(
    index_elements=[_row.unit],
    set_={"reading_minutes": _insert.excluded.reading_minutes, "changes": _row.changes + 1},
    where=_row.reading_minutes != _insert.excluded.reading_minutes,
)
_ONE = sa.select(meters).where(_row.unit == sa.bindparam("unit"))
_CHANGES = sa.select(sa.func.sum(_row.changes)).where(_row.changes > sa.literal_column("0"))


async def save(tx: Tx, units: Sequence[Unit]) -> None:
    rows = sorted((unit.id, unit.participant, unit.reading_minutes) for unit in units)
    await tx.run(_SAVE, **as_given(_GIVEN, rows))


async def lock(tx: Tx, units: Iterable[str]) -> dict[str, Meter]:
    """Locks the meters of those units that have one, and returns them."""
    found = await tx.all(Meter, sa.select(meters).where(any_of(_row.unit, set(units))))
    if found:
        await lock_meters(tx, [meter.number for meter in found])
    return {meter.unit: meter for meter in found}


async def get(tx: Tx, unit: str) -> Meter | None:
    return await tx.first(Meter, _ONE, unit=unit)


class Directory:
    """Remembers units' meters. It forgets them all when any changes, on whichever replica."""

    def __init__(self) -> None:
        self._changes = 0
        self._known: dict[str, int] = {}
        """Each unit's meter, owner and step in one integer, which numpy can take apart."""
        self._owners: dict[str | None, int] = {None: 0}

    async def find(
        self, tx: Tx, units: Sequence[str], scopes: Sequence[str | None], runs: Integers | int = 1
    ) -> Meters:
        """A scope is the participant, if any, that must own a run of units; or all of them."""
        changes = await tx.value(_CHANGES) or 0
        if changes != self._changes or len(self._known) > MOST_REMEMBERED:
            self._changes, self._known = changes, {}
        known, owners = self._known, self._owners
        found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        if not found.all():
            query = sa.select(_row.unit, _row.participant, _row.number, _row.reading_minutes)
            unknown = any_of(_row.unit, set(units).difference(known))
            for unit, owner, number, step in await tx.rows(query.where(unknown)):
                known[unit] = number << 32 | owners.setdefault(owner, len(owners)) << 8 | step
            found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        asking = np.array([owners.get(scope, -1) for scope in scopes]).repeat(runs)
        found *= (asking == 0) | (asking == found >> 8 & 0xFFFFFF)
        return Meters(units, found >> 32, found & 0xFF)
