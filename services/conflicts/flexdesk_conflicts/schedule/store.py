"""Each day's rows as the ESO was last sent them, and which days must be checked again."""

import asyncio
from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple, TypeVar
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_conflicts.schedule import tables
from flexdesk_conflicts.schedule.days import day_of, span_of
from flexdesk_conflicts.schedule.models import Curtailment, Diary, MarginNotice, Planned, Rules
from flexdesk_conflicts.schedule.rules import READY_ONLY
from flexdesk_conflicts.schedule.tables import margin_notices, stale_days
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables as shared
from flexdesk_shared.db.clauses import Condition, any_of, json_text, overlapping
from flexdesk_shared.db.inserts import insert_if_new, upsert
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Span
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.register import Unit, Zone

S = TypeVar("S", bound=State)

PORTFOLIO_DAYS_AHEAD = 14

_day, _stale, _copy = tables.days.c, stale_days.c, shared.copies.c
_unit, _notice = shared.copies.alias("unit").c, margin_notices.c
_CURTAILED_W = _copy.body["curtailed_w"].astext.cast(sa.BigInteger)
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


async def save_margin_notice(tx: Tx, notice: MarginNotice) -> None:
    await tx.save(margin_notices, notice)


async def margin_notice(tx: Tx, name: UUID) -> MarginNotice | None:
    query = sa.select(margin_notices).where(_notice.id == name)
    return await tx.first(MarginNotice, query.with_for_update())


async def margin_notice_page(tx: Tx, paging: Paging, during: Span) -> Page[MarginNotice]:
    query = sa.select(margin_notices).where(overlapping(margin_notices, during))
    return await read_page(tx, MarginNotice, paging, query, by=("start", "id"))


async def under_margin_notice(tx: Tx, during: Span) -> list[Span]:
    query = sa.select(_notice.start, _notice.end).where(
        overlapping(margin_notices, during), _notice.cancelled_at.is_(None)
    )
    return [Span(start, end) for start, end in await tx.rows(query)]


async def zones_with_rows(tx: Tx, day: date, among: Collection[str] | None = None) -> list[str]:
    """The zones that have something on a day from which a row could come."""
    is_a_plan = (_copy.topic == Window.topic) & _copy.body["service"].astext.not_in(READY_ONLY)
    query = (
        sa.select(_copy.zone)
        .distinct()
        .where(
            is_a_plan | _copy.topic.in_([Event.topic, Portfolio.topic]),
            overlapping(shared.copies, span_of(day)),
        )
    )
    zones = await tx.column(query if among is None else query.where(any_of(_copy.zone, among)))
    curtailed = sa.select(_unit.zone).distinct().where(*_curtailed(span_of(day), among))
    return sorted({*zones, *await tx.column(curtailed)})


def _curtailed(span: Span, zones: Collection[str] | None) -> list[Condition]:
    """A position names no zone, so it is joined to its unit. What the ESO bought is left out."""
    return [
        _copy.topic == Position.topic,
        overlapping(shared.copies, span),
        _copy.end <= span.end + DAY,
        _CURTAILED_W > 0,
        _copy.body["buyer"].astext.is_distinct_from("eso"),
        _unit.topic == Unit.topic,
        _unit.id == _copy.key,
        sa.true() if zones is None else any_of(_unit.zone, zones),
    ]


async def _curtailments(tx: Tx, span: Span, zones: Collection[str]) -> list[Curtailment]:
    query = sa.select(_copy.key, _copy.start, _copy.end, _CURTAILED_W)
    rows = await tx.rows(query.where(*_curtailed(span, zones))) if zones else []
    return [Curtailment(unit, Span(start, end), power_w) for unit, start, end, power_w in rows]


async def diary(tx: Tx, day: date, zones: Collection[str]) -> Diary:
    span = span_of(day)

    async def of_zones(kind: type[S]) -> list[S]:
        return await copies.find_for(tx, kind, span, "zone", zones) if zones else []

    return Diary(
        span=span,
        units={unit.id: unit for unit in await of_zones(Unit)},
        zones=await copies.get_many(tx, Zone, zones),
        windows=await of_zones(Window),
        events=await of_zones(Event),
        declarations=await of_zones(Declaration),
        unavailability=await of_zones(Unavailability),
        portfolios=await of_zones(Portfolio),
        curtailments=await _curtailments(tx, span, zones),
    )


async def units_bearing_on(tx: Tx, keys: Collection[str]) -> list[Unit]:
    """Those that go by any of these names, in lower case, and those that are exclusive."""
    body = _copy.body

    def is_named(name: sa.SQLColumnExpression[str]) -> Condition:
        return any_of(sa.func.lower(name, type_=sa.Text), keys)

    def lists_one(field: str) -> Condition:
        name = sa.func.jsonb_array_elements_text(body[field]).column_valued("name")
        return sa.exists().where(is_named(name)).correlate(shared.copies)

    is_exclusive = body["contract"]["exclusive"].astext == "true"
    wanted = is_exclusive | is_named(_copy.id) | lists_one("asset_ids") | lists_one("mpans")
    return await tx.all(Unit, sa.select(json_text(body)).where(_copy.topic == Unit.topic, wanted))


async def planned(tx: Tx, day: date, zones: Collection[str] | None = None) -> list[Planned]:
    """A day's rows: all of them, or those of some zones and those whose zone is not known."""
    each = sa.func.jsonb_array_elements(_day.planned).table_valued(
        sa.column("value", pg.JSONB), joins_implicitly=True
    )
    query = sa.select(json_text(each.c.value)).select_from(tables.days, each).where(_day.day == day)
    if zones is not None:
        zone = each.c.value["zone"].astext
        query = query.where(zone.is_(None) | any_of(zone, zones))
    rows = await tx.column(query)
    return await asyncio.to_thread(lambda: [Planned.model_validate_json(row) for row in rows])


async def note_in_use(tx: Tx, day: date) -> None:
    await tx.run(insert_if_new(tables.days), day=day, planned=[])


async def save_planned(tx: Tx, day: date, rows: list[Planned]) -> None:
    await tx.run(upsert(tables.days, "planned"), day=day, planned=rows)


async def mark_stale(tx: Tx, days: Iterable[date]) -> None:
    """Has whole days checked again. It only adds rows, so news never waits for a check."""
    await tx.add_rows(stale_days, [{"day": day} for day in sorted(set(days))])


async def mark_zones_stale(
    tx: Tx, parts: Iterable[tuple[date, str]], *, must_check: bool = False
) -> None:
    """Has zones' rows for some days worked out again. Without `must_check`, a day is checked only
    if they turn out to have changed."""
    rows = [{"day": day, "zone": zone, "must_check": must_check} for day, zone in set(parts)]
    await tx.add_rows(stale_days, rows)


async def days_in_use(tx: Tx) -> list[date]:
    """From today on. What was found before today stays as it was found."""
    today = day_of(tx.now)
    return await tx.column(
        sa.union(*(sa.select(each).where(each >= today) for each in (_day.day, _stale.day)))
    )


async def mark_days_in_use_stale(tx: Tx) -> None:
    await mark_stale(tx, await days_in_use(tx))


async def days_due(tx: Tx) -> list[date]:
    """The days that are stale, and those that Sustain-H's season has brought into view."""
    ahead = [day_of(tx.now) + count * DAY for count in range(PORTFOLIO_DAYS_AHEAD + 1)]
    return await tx.column(_DUE, ahead=ahead)


class Stale(NamedTuple):
    zones: set[str] | None
    """None for all of them."""
    must_check: bool
    """Even if the day's rows are unchanged."""


async def take_stale(tx: Tx, day: date) -> Stale:
    """Unmarks a day. Call it before a check reads anything, so that later news is due again."""
    delete = sa.delete(stale_days).where(_stale.day == day)
    marks = await tx.rows(delete.returning(_stale.zone, _stale.must_check))
    zones = {zone for zone, _ in marks}
    is_new = not await tx.exists(_day.day == day)
    return Stale(None if is_new or None in zones else zones, any(must for _, must in marks))
