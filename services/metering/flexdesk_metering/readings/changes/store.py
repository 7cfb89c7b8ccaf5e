"""Whoever writes a change locks its meter, or its portfolio's month, first."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from uuid import UUID

import numpy as np
import sqlalchemy as sa

from flexdesk_metering.readings.changes.models import ChangeSubject, Edits, ReadingChange
from flexdesk_metering.readings.changes.tables import changed_days, reading_changes
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, pack, unpack
from flexdesk_shared.arrays import distinct
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

_row, _day = reading_changes.c, changed_days.c
_CAUSE = _row.body["cause"].astext
_WAITS = _row.state == "waiting"
_TO_ASSESS = sa.select(_row.id).where(_row.to_assess).order_by(_row.sent_at)


async def save(tx: Tx, change: ReadingChange, *, to_assess: bool = False) -> None:
    await tx.save(reading_changes, change, to_assess=to_assess)


async def get(tx: Tx, change: UUID, *, lock: bool = False) -> ReadingChange | None:
    query = sa.select(_row.body).where(_row.id == change)
    return await tx.first(ReadingChange, query.with_for_update(key_share=True) if lock else query)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[ReadingChange]:
    query = sa.select(_row.id, _row.sent_at, _row.body).where(matching(reading_changes, **filters))
    return await read_page(tx, ReadingChange, paging, query, by=("sent_at", "id"))


async def in_force(tx: Tx, subject: ChangeSubject, units: Iterable[str]) -> list[ReadingChange]:
    """Those that wait, and those that a baseline was not allowed to follow. Earliest first."""
    declined = (_row.state == "declined") & (_CAUSE == "baseline")
    query = sa.select(_row.body).where(
        any_of(_row.unit, set(units)), _row.subject == subject, _WAITS | declined
    )
    return await tx.all(ReadingChange, query.order_by(_row.sent_at, _row.id))


async def to_assess(tx: Tx) -> list[UUID]:
    return await tx.column(_TO_ASSESS)


async def assess_again(tx: Tx, change: UUID) -> None:
    await tx.run(sa.update(reading_changes).where(_row.id == change, _WAITS).values(to_assess=True))


async def assess_again_for(tx: Tx, units: Iterable[str]) -> None:
    """For units that have just been measured. A correction keeps the worth that it first had."""
    unsettled = (_CAUSE != "correction") | _row.body["worth"].astext.is_(None)
    waiting = sa.update(reading_changes).where(any_of(_row.unit, set(units)), _WAITS, unsettled)
    await tx.run(waiting.values(to_assess=True))


async def edits(tx: Tx, changes: Collection[UUID]) -> dict[UUID, Edits]:
    query = sa.select(_day.change, _day.day, _day.before, _day.after).order_by(_day.day)
    found = await tx.rows(query.where(any_of(_day.change, changes))) if changes else []
    parts = defaultdict(list)
    for change, day, before, after in found:
        minutes = day * DAY_MINUTES + np.arange(DAY_MINUTES)
        whole = np.stack([minutes, unpack(before), unpack(after)])
        parts[change].append(whole[:, whole[1] != whole[2]])
    return {
        each: Edits(*np.concatenate(parts[each], axis=1)) if each in parts else Edits.none()
        for each in changes
    }


async def edits_of(tx: Tx, change: UUID) -> Edits:
    return (await edits(tx, [change]))[change]


async def save_days(tx: Tx, change: UUID, all_edits: Edits, days: Collection[int]) -> None:
    """Stores these days of a change's edits, in place of what they held."""
    await tx.run(sa.delete(changed_days).where(_day.change == change, any_of(_day.day, days)))
    own = all_edits.pick(np.isin(all_edits.minutes // DAY_MINUTES, list(days)))
    if len(own):
        numbers, day_of = distinct(own.minutes // DAY_MINUTES)
        watts = np.full((2, len(numbers), DAY_MINUTES), MISSING)
        watts[:, day_of, own.minutes % DAY_MINUTES] = own.before_w, own.after_w
        rows = [
            {"change": change, "day": day, "before": pack(before), "after": pack(after)}
            for day, before, after in zip(numbers.tolist(), *watts, strict=True)
        ]
        await tx.add_rows(changed_days, rows)


async def forget_edits(tx: Tx, change: UUID) -> None:
    await tx.run(sa.delete(changed_days).where(_day.change == change))
