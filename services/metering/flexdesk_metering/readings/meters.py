"""Each unit's meter. Those of live readings are remembered, as each is asked for every minute."""

from collections.abc import Sequence
from itertools import repeat

import numpy as np

from flexdesk_metering.readings.models import Meter, Meters
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.transaction import Tx

MOST_REMEMBERED = 500_000


async def save(tx: Tx, unit: str, participant: str, reading_minutes: int) -> None:
    sql = """insert into meters (unit, participant, reading_minutes) values ($1, $2, $3)
             on conflict (unit) do update set reading_minutes = $3, changes = meters.changes + 1
             where meters.reading_minutes <> $3"""
    await tx.run(sql, unit, participant, reading_minutes)


async def get(tx: Tx, unit: str) -> Meter | None:
    return await tx.first(Meter, "select * from meters where unit = $1", unit)


class Directory:
    """It forgets every meter when any changes, whichever replica heard of that."""

    def __init__(self) -> None:
        self._changes = 0
        self._known: dict[str, int] = {}
        """Each unit's meter, owner and step in one integer, which numpy can take apart."""
        self._owners: dict[str | None, int] = {None: 0}

    async def find(
        self, tx: Tx, units: Sequence[str], scopes: Sequence[str | None], runs: Integers | int = 1
    ) -> Meters:
        """A scope is the participant, if any, that must own a run of units; or all of them."""
        changes = await tx.value("select coalesce(sum(changes), 0) from meters where changes > 0")
        if changes != self._changes or len(self._known) > MOST_REMEMBERED:
            self._changes, self._known = changes, {}
        known, owners = self._known, self._owners
        found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        if not found.all():
            sql = """select unit, participant, number, reading_minutes from meters
                     where unit = any($1)"""
            for unit, owner, number, step in await tx.rows(sql, set(units).difference(known)):
                known[unit] = number << 32 | owners.setdefault(owner, len(owners)) << 8 | step
            found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        asking = np.array([owners.get(scope, -1) for scope in scopes]).repeat(runs)
        found *= (asking == 0) | (asking == found >> 8 & 0xFFFFFF)
        return Meters(units, found >> 32, found & 0xFF)
