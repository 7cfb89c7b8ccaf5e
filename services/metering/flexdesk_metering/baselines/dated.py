"""A change of a unit's terms within a month moves its baseline from the next half hour."""

from collections.abc import Sequence
from datetime import datetime

from flexdesk_metering.baselines import figures
from flexdesk_metering.baselines.models import Choice
from flexdesk_metering.baselines.rules import Figure
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HALF_HOUR, Month, ceil_to
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.tariff import BaselineTerms


async def figure_each(
    tx: Tx,
    counting: Counting,
    cases: Sequence[tuple[Unit, int, Choice]],
    month: Month,
    terms: BaselineTerms,
) -> list[Figure]:
    """As `figures.figure_each`, for units as they were when the month began."""
    found = await figures.figure_each(tx, counting, cases, month, terms)
    histories = await copies.get_many(tx, TermsHistory, (unit.id for unit, _, _ in cases))
    if not histories:
        return found
    present = await copies.get_many(tx, Unit, histories)
    for at, (unit, meter, choice) in enumerate(cases):
        history = histories.get(unit.id)
        for moment in history.turns_in(month.span) if history else ():
            then = histories[unit.id].terms_at(moment, present[unit.id])
            changed = unit.but(kind=then.kind, derating=then.derating, capacity_w=then.capacity_w)
            later = await figures.figure(tx, counting, changed, meter, choice, month, terms)
            found[at] = spliced(found[at], later, moment, month)
    return found


def spliced(before: Figure, after: Figure, moment: datetime, month: Month) -> Figure:
    count = month.span.minutes // 30
    cut = (ceil_to(moment, HALF_HOUR) - month.span.start) // HALF_HOUR
    old, new = (each.half_hours_w or [each.power_w] * count for each in (before, after))
    if old[cut:] == new[cut:]:
        return before
    return Figure(after.method, None, before.cause or after.cause, [*old[:cut], *new[cut:]])
