"""Each day's rows as the ESO was last sent them, and which days must be checked again."""

import asyncio
from collections.abc import Iterable
from datetime import date

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_conflicts.schedule import tables
from flexdesk_conflicts.schedule.days import day_of, span_of
from flexdesk_conflicts.schedule.models import Diary, Planned, Rules
from flexdesk_conflicts.schedule.tables import stale_days
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables as shared
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, DAY, Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit, Zone

PORTFOLIO_DAYS_AHEAD = 14

_day, _stale, _copy = tables.days.c, stale_days.c, shared.copies.c
_ahead = sa.func.unnest(sa.bindparam("ahead", type_=pg.ARRAY(sa.Date))).column_valued("day")
_DUE = sa.union(
    sa.select(_stale.day),
    sa.select(_ahead).where(
        ~sa.exists().where(_day.day == _ahead).correlate_except(tables.days),
        sa.exists()
        .where(_copy.topic == Portfolio.topic, _copy.end > _ahead, _copy.start < _ahead + 2)
        .correlate_except(shared.copies),
    ),
).order_by("day")


async def rules(tx: Tx) -> Rules:
    return await tx.first(Rules, sa.select(tables.rules.c.body)) or Rules()


async def save_rules(tx: Tx, new: Rules) -> None:
    await tx.save(tables.rules, new)


async def diary(tx: Tx, day: date) -> Diary:
    span = span_of(day)
    return Diary(
        span=span,
        units={unit.id: unit for unit in await copies.find(tx, Unit)},
        zones={zone.id: zone for zone in await copies.find(tx, Zone)},
        windows=await copies.find(tx, Window, span),
        events=await copies.find(tx, Event, span),
        declarations=await copies.find(tx, Declaration, span),
        unavailability=await copies.find(tx, Unavailability, span),
        portfolios=await copies.find(tx, Portfolio, span),
    )


async def planned(tx: Tx, day: date) -> list[Planned]:
    rows = await tx.value(sa.select(_day.planned).where(_day.day == day))
    return await asyncio.to_thread(lambda: [Planned.model_validate(row) for row in rows or ()])


async def save_planned(tx: Tx, day: date, rows: list[Planned]) -> None:
    await tx.run(upsert(tables.days, "planned"), day=day, planned=rows)


async def mark_stale(tx: Tx, days: Iterable[date], *, must_check: bool = True) -> None:
    """Has days worked out again. It only adds rows, so news never waits for a check.

    Without `must_check`, a day is checked only if the DSO's rows turn out to have changed.
    """
    await tx.add_rows(
        stale_days, [{"day": day, "must_check": must_check} for day in sorted(set(days))]
    )


async def mark_days_in_use_stale(
    tx: Tx, during: Span = ALL_TIME, *, must_check: bool = True
) -> None:
    """As `mark_stale`, for each day that has rows. What was found before today stays as it is."""
    used = sa.union(sa.select(_day.day), sa.select(_stale.day)).subquery()
    first, last = day_of(max(tx.now, during.start)), day_of(during.end)
    days = sa.select(used.c.day, sa.literal(must_check)).where(used.c.day.between(first, last))
    await tx.run(sa.insert(stale_days).from_select(["day", "must_check"], days))


async def days_due(tx: Tx) -> list[date]:
    """The days that are stale, and those that Sustain-H's season has brought into view."""
    ahead = [day_of(tx.now) + count * DAY for count in range(PORTFOLIO_DAYS_AHEAD + 1)]
    return await tx.column(_DUE, ahead=ahead)


async def take_stale(tx: Tx, day: date) -> bool:
    """Unmarks a day, and says whether it must be checked even if its rows are unchanged.

    Call it before a check reads anything, so that news which comes later is due again.
    """
    delete = sa.delete(stale_days).where(_stale.day == day)
    return any(await tx.column(delete.returning(_stale.must_check)))
