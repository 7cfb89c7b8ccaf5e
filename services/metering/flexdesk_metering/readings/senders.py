"""The number by which each sender of readings is stored."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from flexdesk_metering.readings.tables import senders
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import any_of
from flexdesk_shared.db.inserts import insert_if_new
from flexdesk_shared.db.transaction import Tx

MOST_REMEMBERED = 100_000

_row = senders.c
_Named = tuple[str, bool]


class Senders:
    """Remembers the numbers, so that only a sender's first requests look for one."""

    def __init__(self) -> None:
        self._known: dict[_Named, int] = {}

    async def numbers(self, tx: Tx, callers: Sequence[Caller]) -> list[int]:
        """Ask once in a transaction: a number that it makes is gone if it is rolled back."""
        named = [(caller.name, caller.scope is None) for caller in callers]
        if len(self._known) > MOST_REMEMBERED:
            self._known = {}
        known = self._known
        if unknown := set(named).difference(known):
            known |= await _stored(tx, unknown)
        if new := sorted(unknown.difference(known)):
            rows = [{"name": name, "in_team": in_team} for name, in_team in new]
            await tx.run_many(insert_if_new(senders), rows)
            known = known | await _stored(tx, new)
        return [known[each] for each in named]


async def _stored(tx: Tx, wanted: Iterable[_Named]) -> dict[_Named, int]:
    query = sa.select(_row.name, _row.in_team, _row.number)
    found = await tx.rows(query.where(any_of(_row.name, (name for name, _ in wanted))))
    return {(name, in_team): -number if in_team else number for name, in_team, number in found}


async def names(tx: Tx, numbers: Iterable[int]) -> dict[int, str]:
    query = sa.select(_row.number, _row.name, _row.in_team)
    found = await tx.rows(query.where(any_of(_row.number, map(abs, numbers))))
    return {-number if in_team else number: name for number, name, in_team in found}
