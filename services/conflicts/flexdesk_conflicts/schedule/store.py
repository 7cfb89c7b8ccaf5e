"""Each day's rows as the ESO last heard them, and which days must be checked again."""

import asyncio
from collections.abc import Iterable
from datetime import date

from flexdesk_conflicts.schedule.days import day_of, span_of
from flexdesk_conflicts.schedule.models import Diary, Planned, Rules
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, DAY, Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit, Zone

PORTFOLIO_DAYS_AHEAD = 14


async def rules(tx: Tx) -> Rules:
    return await tx.first(Rules, "select body from rules") or Rules()


async def save_rules(tx: Tx, new: Rules) -> None:
    sql = "insert into rules (body) values ($1) on conflict (single) do update set body = $1"
    await tx.run(sql, new)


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
    rows = await tx.value("select planned from days where day = $1", day)
    return await asyncio.to_thread(lambda: [Planned.model_validate(row) for row in rows or ()])


async def save_planned(tx: Tx, day: date, rows: list[Planned]) -> None:
    sql = "insert into days values ($1, $2) on conflict (day) do update set planned = $2"
    await tx.run(sql, day, rows)


async def touch(tx: Tx, days: Iterable[date], *, must_check: bool = True) -> None:
    """Only adds rows, so that news never waits for a check which is under way.

    Without `must_check`, a day is checked only if the DSO's rows turn out to have changed.
    """
    sql = "insert into touches (day, must_check) select unnest($1::date[]), $2"
    await tx.run(sql, sorted(set(days)), must_check)


async def touch_days_in_use(tx: Tx, during: Span = ALL_TIME, *, must_check: bool = True) -> None:
    """From today on. What was found in the past stays as it was found."""
    await tx.run(
        """insert into touches (day, must_check)
           select day, $3 from (select day from days union select day from touches) as used
           where day between $1 and $2""",
        day_of(max(tx.now, during.start)),
        day_of(during.end),
        must_check,
    )


async def days_due(tx: Tx) -> list[date]:
    """Those that were touched, and those that Sustain-H's season has brought into view."""
    today = day_of(tx.now)
    return await tx.column(
        """select day from touches
           union select day from unnest($1::date[]) as day
           where day not in (select day from days where day >= $2) and exists (
               select from copies where topic = $3 and "end" > day and start < day + 2)
           order by day""",
        [today + count * DAY for count in range(PORTFOLIO_DAYS_AHEAD + 1)],
        today,
        Portfolio.topic,
    )


async def take_touches(tx: Tx, day: date) -> bool:
    """Before a check reads anything, so that news which comes later is due again."""
    return any(await tx.column("delete from touches where day = $1 returning must_check", day))
