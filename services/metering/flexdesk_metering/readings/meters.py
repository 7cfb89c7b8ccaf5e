"""Each unit's meter. Those of live readings are remembered, as each is asked for every minute."""

import sys
from collections.abc import Sequence

import numpy as np

from flexdesk_metering.readings.models import Meter, Meters
from flexdesk_shared.db.transaction import Tx

MOST_REMEMBERED = 500_000
STEP_BITS = 8


async def save(tx: Tx, unit: str, participant: str, reading_minutes: int) -> None:
    sql = """insert into meters (unit, participant, reading_minutes) values ($1, $2, $3)
             on conflict (unit) do update set reading_minutes = $3, changes = meters.changes + 1
             where meters.reading_minutes <> $3"""
    await tx.run(sql, unit, participant, reading_minutes)


async def get(tx: Tx, unit: str) -> Meter | None:
    return await tx.first(Meter, "select * from meters where unit = $1", unit)


class Directory:
    """It forgets everything when any meter changes, whichever replica heard of that."""

    def __init__(self) -> None:
        self._changes = 0
        self._known: dict[tuple[str, str | None], int] = {}
        """By unit and by who may ask: the meter's number, with its step in the low bits."""

    async def find(self, tx: Tx, units: Sequence[str], scopes: Sequence[str | None]) -> Meters:
        """A scope is the participant, if any, to which its unit must belong."""
        changes = await tx.value("select coalesce(sum(changes), 0) from meters where changes > 0")
        if changes != self._changes or len(self._known) > MOST_REMEMBERED:
            self._changes, self._known = changes, {}
        known, keys = self._known, list(zip(units, scopes, strict=True))
        found = list(map(known.get, keys))
        if None in found:
            wanted = {key for key in keys if key not in known}
            sql = (
                "select unit, participant, number, reading_minutes from meters where unit = any($1)"
            )
            for unit, owner, number, step in await tx.rows(sql, [unit for unit, _ in wanted]):
                for key in wanted & {(unit, sys.intern(owner)), (unit, None)}:
                    known[key] = number << STEP_BITS | step
            found = [known.get(key, 0) for key in keys]
        return Meters(units, *np.divmod(np.array(found, np.int64), 2**STEP_BITS))
