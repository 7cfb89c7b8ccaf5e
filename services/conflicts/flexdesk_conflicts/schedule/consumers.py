"""Keeps copies of what the schedule is made from, and has the days that it touches checked."""

from typing import TypeVar

from flexdesk_conflicts.network import store as network
from flexdesk_conflicts.schedule import store
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_shared.bus import copies
from flexdesk_shared.bus.consumer import Subscription
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.register import Unit

S = TypeVar("S", bound=State)


async def _kept(tx: Tx, state: S) -> list[S]:
    """The version before, if any, and this one; or nothing, if this is not news."""
    before = await copies.get(tx, type(state), state.filing.id)
    if not await copies.keep(tx, state):
        return []
    return [before, state] if before else [state]


def scheduled(kind: type[S]) -> Subscription[S]:
    """For windows and events, which put rows into the schedule."""

    async def handle(tx: Tx, state: S) -> None:
        days = (day for each in await _kept(tx, state) for day in days_in(each.filing.span))
        await store.touch(tx, days, must_check=False)

    return Subscription(kind, handle)


def background(kind: type[S]) -> Subscription[S]:
    """For what changes the rows that there are."""

    async def handle(tx: Tx, state: S) -> None:
        versions = await _kept(tx, state)
        # Whether a contract is exclusive shows in no row.
        amended = isinstance(state, Unit) and len(versions) > 1
        for span in {each.filing.span for each in versions}:
            await store.touch_days_in_use(tx, span, must_check=amended)

    return Subscription(kind, handle)


async def on_constraint(tx: Tx, constraint: Constraint) -> None:
    if versions := await _kept(tx, constraint):
        await network.mark_stale(tx, [constraint.id])
        await store.touch(tx, (day for span in _changed(versions) for day in days_in(span)))


def _changed(versions: list[Constraint]) -> set[Span]:
    """A constraint forgets old times, and the findings of those times stay."""
    *before, now = versions
    spans = {period.span for period in now.managed}
    earlier = {period.span for each in before for period in each.managed}
    if any((each.location, each.resources) != (now.location, now.resources) for each in before):
        return spans
    if not spans:
        return set(sorted(earlier)[-1:])
    return (spans - earlier) | {span for span in earlier - spans if span.end > min(spans).start}
