"""Keeps copies of what the schedule is made from, and has the days that it affects checked."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeVar, cast

from flexdesk_conflicts.schedule import store
from flexdesk_conflicts.schedule.days import day_of, days_in, span_of
from flexdesk_shared.bus import copies
from flexdesk_shared.bus.consumer import Subscription, in_bulk
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HALF_HOUR, Span, floor_to
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.diary import UnitState
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.register import Unit, Zone

S = TypeVar("S", bound=State)


async def keep_with_earlier(tx: Tx, states: Sequence[S]) -> list[list[S]]:
    """Keeps copies. For each that is news, returns the version before, if any, and this one."""
    await tx.lock("copies", states[0].topic)
    before = await copies.get_many(tx, type(states[0]), (each.copy_index.id for each in states))
    return [
        [earlier, each] if (earlier := before.get(each.copy_index.id)) else [each]
        for each in await copies.keep_many(tx, states)
    ]


def _places(news: list[list[S]]) -> set[tuple[Span, str]]:
    """The time and the zone of each version."""
    versions = cast("list[Zone | Unit | UnitState | Portfolio]", list(chain(*news)))
    return {
        (each.copy_index.span, each.id if isinstance(each, Zone) else each.zone)
        for each in versions
    }


def scheduled(kind: type[S]) -> Subscription[S]:
    """For windows and events, which put rows into the schedule."""

    async def handle(tx: Tx, states: Sequence[S]) -> None:
        places = _places(await keep_with_earlier(tx, states))
        days = {span: days_in(span) for span in {span for span, _ in places}}
        await store.mark_zones_stale(
            tx, ((day, zone) for span, zone in places for day in days[span])
        )

    return in_bulk(kind, handle)


def background(kind: type[S]) -> Subscription[S]:
    """For what changes the rows that there are."""

    async def handle(tx: Tx, states: Sequence[S]) -> None:
        if not (news := await keep_with_earlier(tx, states)):
            return
        # Whether a contract is exclusive shows in no row.
        amended = kind is Unit and any(len(versions) > 1 for versions in news)
        days = {day: span_of(day) for day in await store.days_in_use(tx)}
        parts = (
            (day, zone) for span, zone in _places(news) for day in days if span.overlaps(days[day])
        )
        await store.mark_zones_stale(tx, parts, must_check=amended)

    return in_bulk(kind, handle)


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    """Keeps those that curtail and are not long over, and any that has been revised."""
    since = floor_to(tx.now, HALF_HOUR) - HALF_HOUR
    wanted = [e for e in positions if e.version > 1 or (e.curtailed_w and e.end > since)]
    if wanted and (news := await copies.keep_many(tx, wanted)):
        units = await copies.get_many(tx, Unit, {each.unit for each in news})
        await store.mark_zones_stale(
            tx, ((day_of(e.start), units[e.unit].zone) for e in news if e.unit in units)
        )
        await store.mark_stale(tx, (day_of(e.start) for e in news if e.unit not in units))
