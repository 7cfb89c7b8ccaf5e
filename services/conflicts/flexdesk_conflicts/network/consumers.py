"""Follows the market's constraints, whose sensitivities and days must then be worked out again."""

from flexdesk_conflicts.network import store
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.consumers import keep_with_earlier
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market import Constraint


async def on_constraint(tx: Tx, constraint: Constraint) -> None:
    for versions in await keep_with_earlier(tx, [constraint]):
        await store.mark_stale(tx, [constraint.id])
        await schedule.mark_stale(tx, (day for span in _changed(versions) for day in days_in(span)))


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
