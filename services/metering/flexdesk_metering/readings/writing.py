"""Writes days of one meter's readings, with their stamps. The meter must be locked.

Closed days go straight into packed ones. An open day's are rows, as live readings may be arriving
beside them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flexdesk_metering.readings import corrections, rules, stamps, store
from flexdesk_metering.readings.changes.models import Edits
from flexdesk_metering.readings.models import Sender
from flexdesk_metering.readings.rules import Place, Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, Series
from flexdesk_shared.arrays import Integers, distinct
from flexdesk_shared.db.transaction import Tx


@dataclass(frozen=True)
class Written:
    edits: Edits
    withheld: Edits
    """A participant's edits to what the settlement team entered. They were not stored."""
    corrected: int
    """How many of the two replace a value."""
    revision: int


class _Cells(NamedTuple):
    """Where each reading lies among the rows of some days. They are in order."""

    rows: Integers
    minutes: Integers

    def places_in(self, row: int) -> slice:
        return slice(*np.searchsorted(self.rows, [row, row + 1]))


async def write(tx: Tx, meter: int, series: Series, sender: Sender, place: Place) -> Written:
    """`MISSING` strikes a reading out."""
    its_meter, one_origin = (np.broadcast_to(each, len(series)) for each in (meter, 0))
    rows, by = Rows(its_meter, series.minutes, series.watts, one_origin), [sender.number]
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    stored = await store.read_days(tx, meter, days)
    cells = _Cells(day_of, series.minutes % DAY_MINUTES)
    old_w, may_write = stored.watts[cells], np.ones(len(series), bool)
    for row, sent in stored.stamps.items() if not sender.in_team else ():
        may_write[cells.places_in(row)] = sent[cells.minutes[cells.places_in(row)]] >= 0

    in_packed = days < (first_open := rules.first_open_day(tx.now))
    # What the team strikes out stays as a row, so that no live reading can take its place.
    as_row = (series.minutes >= first_open * DAY_MINUTES) & (
        sender.in_team or series.watts != MISSING
    )
    fresh = np.flatnonzero(as_row & may_write & (old_w == MISSING) & (series.watts != MISSING))
    if len(fresh):
        beaten = fresh[~await store.add_new_rows(tx, rows.pick(fresh), by)]
        nothing = store.Values(old_w[beaten], np.zeros_like(beaten))
        old_w[beaten], _ = await store.row_values(tx, rows.pick(beaten), nothing)
        if len(struck := beaten[old_w[beaten] == MISSING]):
            await store.add_rows(tx, rows.pick(struck), by, replacing=True)
    replacing = rules.corrections_among(series.minutes, old_w, series.watts, sender.reason, place)
    revision = 0
    if len(changed := replacing[may_write[replacing]]):
        revision = await corrections.add(
            tx, meter, sender, series.minutes[changed], old_w[changed], series.watts[changed]
        )
        await store.add_rows(tx, rows.pick(changed[as_row[changed]]), by, replacing=True)
        await store.delete_rows(tx, meter, series.minutes[changed[~as_row[changed]]])
        # Release 0.1.0 packed a file's open days too.
        in_packed |= np.isin(days, await store.packed_among(tx, meter, days))

    differs, edits = old_w != series.watts, Edits(series.minutes, old_w, series.watts)
    withheld = edits.pick(differs & ~may_write)
    if not (taken := differs & may_write).all():
        edits, cells = edits.pick(taken), _Cells(cells.rows[taken], cells.minutes[taken])
    if len(edits):
        stored.watts[cells] = edits.after_w
        affected = np.flatnonzero(in_packed & (np.bincount(cells.rows, minlength=len(days)) > 0))
        packed = _stamped(stored, cells, affected, stamps.stamp_of(sender.number, tx.now))
        numbers = np.full(len(affected), meter)
        await store.write_days(tx, numbers, days[affected], stored.watts[affected], packed)
    return Written(edits, withheld, len(replacing), revision)


def _stamped(stored: store.Days, cells: _Cells, rows: Integers, stamp: int) -> list[bytes]:
    """Each row's stamps, packed. A participant's new day is stamped whole, gaps and all, which is
    smaller and quicker. The team's is not, since its stamp on a gap means a strike-out."""
    whole_day, packed = stamps.pack(np.full(DAY_MINUTES, stamp)), []
    for row in rows.tolist():
        if stamp >= 0 and row not in stored.stamps:
            packed.append(whole_day)
        else:
            day = stored.stamps.get(row, stamps.unpack(None))
            day[cells.minutes[cells.places_in(row)]] = stamp
            packed.append(stamps.pack(day))
    return packed
