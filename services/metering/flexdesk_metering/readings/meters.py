"""Each unit's meter. Those of live readings are remembered, as each is asked for every minute."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray
from sqlalchemy.dialects import postgresql as pg

from flexdesk_metering.readings.changes import plausible
from flexdesk_metering.readings.locks import lock_meters
from flexdesk_metering.readings.models import Meter, Meters
from flexdesk_metering.readings.rules import Rows, day_of
from flexdesk_metering.readings.senders import Senders
from flexdesk_metering.readings.tables import meters
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.clauses import any_of, as_given, given_rows
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.register import Unit

MOST_REMEMBERED = 500_000

_row = meters.c
_GIVEN = given_rows(
    _row.unit, _row.participant, _row.reading_minutes, _row.rated_w, _row.plausible_times
)
_insert = pg.insert(meters).from_select(_GIVEN.c.keys(), sa.select(_GIVEN))
_new = _insert.excluded
# A greater rating need not be announced: a reading beyond the one remembered is looked at closely.
_MUST_FORGET = (_row.reading_minutes != _new.reading_minutes) | (_row.rated_w > _new.rated_w)
_SAVE = _insert.on_conflict_do_update(
    index_elements=[_row.unit],
    set_={
        "reading_minutes": _new.reading_minutes,
        "rated_w": _new.rated_w,
        "changes": _row.changes + _MUST_FORGET.cast(sa.Integer),
    },
    where=_MUST_FORGET | (_row.rated_w < _new.rated_w),
)
_ONE = sa.select(meters).where(_row.unit == sa.bindparam("unit"))
_CHANGES = sa.select(sa.func.sum(_row.changes)).where(_row.changes > sa.literal_column("0"))


async def save(tx: Tx, units: Sequence[Unit]) -> None:
    times = await plausible.least_times(tx)
    rows = sorted(
        (unit.id, unit.participant, unit.reading_minutes, plausible.rated_w(unit), times)
        for unit in units
    )
    await tx.run(_SAVE, **as_given(_GIVEN, rows))


async def follow_tariffs(tx: Tx) -> None:
    """Gives every meter the strictest multiple, if a tariff has brought a stricter one."""
    times = await plausible.least_times(tx)
    if laxer := await tx.column(sa.select(_row.number).where(_row.plausible_times > times)):
        await lock_meters(tx, laxer)
        stricter = sa.update(meters).where(any_of(_row.number, laxer))
        first = (_row.number == laxer[0]).cast(sa.Integer)
        await tx.run(stricter.values(plausible_times=times, changes=_row.changes + first))


async def lock(tx: Tx, units: Iterable[str]) -> dict[str, Meter]:
    """Locks the meters of those units that have one, and returns them."""
    found = await tx.all(Meter, sa.select(meters).where(any_of(_row.unit, set(units))))
    if found:
        await lock_meters(tx, [meter.number for meter in found])
    return {meter.unit: meter for meter in found}


async def get(tx: Tx, unit: str) -> Meter | None:
    return await tx.first(Meter, _ONE, unit=unit)


async def known(tx: Tx, unit: str) -> Meter:
    (meter,) = await tx.all(Meter, _ONE, unit=unit)
    return meter


class Directory:
    """Remembers units' meters. It forgets them all when any changes, on whichever replica, and
    each day, so that a limit which a baseline gave does not outlast it."""

    def __init__(self) -> None:
        self.senders = Senders()
        self._as_of = 0, 0
        self._known: dict[str, int] = {}
        """Each unit's meter, owner and step in one integer, which numpy can take apart."""
        self._owners: dict[str | None, int] = {None: 0}
        self._plausible_w: Integers = np.zeros(1, np.int64)
        """By meter: the most that it can read with no closer look."""

    async def find(
        self, tx: Tx, units: Sequence[str], scopes: Sequence[str | None], runs: Integers | int = 1
    ) -> Meters:
        """A scope is the participant, if any, that must own a run of units; or all of them."""
        as_of = await tx.value(_CHANGES) or 0, day_of(tx.now)
        if as_of != self._as_of or len(self._known) > MOST_REMEMBERED:
            self._as_of, self._known = as_of, {}
        known, owners = self._known, self._owners
        found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        if not found.all():
            plausible_w = _row.rated_w * _row.plausible_times
            query = sa.select(
                _row.unit, _row.participant, _row.number, _row.reading_minutes, plausible_w
            )
            unknown = any_of(_row.unit, set(units).difference(known))
            for unit, owner, number, step, limit_w in await tx.rows(query.where(unknown)):
                known[unit] = number << 32 | owners.setdefault(owner, len(owners)) << 8 | step
                self.allow(number, limit_w)
            found = np.fromiter(map(known.get, units, repeat(0)), np.int64, len(units))
        asking = np.array([owners.get(scope, -1) for scope in scopes]).repeat(runs)
        found *= (asking == 0) | (asking == found >> 8 & 0xFFFFFF)
        return Meters(units, found >> 32, found & 0xFF)

    def allow(self, meter: int, limit_w: int) -> None:
        if meter >= len(self._plausible_w):
            self._plausible_w = np.pad(self._plausible_w, (0, 2 * meter + 1))
        self._plausible_w[meter] = limit_w

    def large(self, rows: Rows) -> NDArray[np.bool_]:
        """Which readings need a closer look. Their meters must have been found here."""
        return np.abs(rows.watts) > self._plausible_w.take(rows.meters)
