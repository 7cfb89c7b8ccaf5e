"""Gathers what each method needs, and applies it. It stores and publishes nothing."""

from collections.abc import Sequence
from datetime import datetime

from flexdesk_metering.baselines import methods, rules, store
from flexdesk_metering.baselines.models import Choice
from flexdesk_metering.baselines.rules import Figure
from flexdesk_metering.files.signs import FACTOR, usual_sign
from flexdesk_metering.readings import store as readings
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Month, Span, day_span, local_date, london
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tariff import BaselineTerms


def rests_on(choice: Choice, month: Month, terms: BaselineTerms, now: datetime) -> Span:
    """The readings that the month's baseline is worked out from, as far as they can be yet."""
    if choice.method != "recent_history":
        return rules.sample_span(month, terms)
    last_day = month.plus(1).first_day - DAY
    today = min(max(local_date(now), month.first_day), last_day)
    return Span(london(month.first_day - methods.LOOK_BACK), london(today))


def changes_next(
    choice: Choice, month: Month, terms: BaselineTerms, now: datetime
) -> datetime | None:
    """When there will be more readings for it to rest on, if ever."""
    end = rests_on(choice, month, terms, now).end
    if now < end:
        return end
    tomorrow = day_span(local_date(now)).end
    return tomorrow if choice.method == "recent_history" and tomorrow < month.span.end else None


async def figure_each(
    tx: Tx,
    counting: Counting,
    cases: Sequence[tuple[Unit, int, Choice]],
    month: Month,
    terms: BaselineTerms,
) -> list[Figure]:
    """As `figure`, for each unit, meter and choice. Most new units have no readings, and a sample
    with none gives the same figure for them all."""
    changed = {layer.change.unit for layer in counting.layers}
    sampled = [
        meter
        for unit, meter, choice in cases
        if choice.method == "sampled" and unit.kind != "standby" and unit.id not in changed
    ]
    empty: set[int] = set()
    if len(sampled) > 1 and not terms.leave_out_events:
        span = rules.sample_span(month, terms)
        empty = set(sampled) - await readings.with_readings(tx, sampled, span)
    found, when_empty = [], None
    for unit, meter, choice in cases:
        if meter in empty:
            when_empty = when_empty or await figure(tx, counting, unit, meter, choice, month, terms)
            found.append(when_empty)
        else:
            found.append(await figure(tx, counting, unit, meter, choice, month, terms))
    return found


async def figure(
    tx: Tx,
    counting: Counting,
    unit: Unit,
    meter: int,
    choice: Choice,
    month: Month,
    terms: BaselineTerms,
) -> Figure:
    method = choice.method
    if (method, unit.kind) == ("sampled", "standby"):
        return rules.STANDBY
    if method in ("sampled", "recent_history"):
        span = rests_on(choice, month, terms, tx.now)
        if tx.now < span.end:
            return Figure(method, None, "the readings that it rests on have not all been taken")
        watts = await counting.read(tx, unit.id, meter, span, month)
        called = await called_during(tx, unit.id, span)
        if method == "sampled":
            return rules.default_baseline(unit.kind, unit.derating, month, terms, watts, called)
        values = methods.recent_history(
            month.span, span, watts, methods.days_with_events(called), terms
        )
        return Figure(method, None, "too few of its recent working days have readings", values)
    if method == "profile":
        values = methods.weekly_profile(choice.profile_w or [], month.span)
        return Figure(method, None, "its weekly profile has no value for that time", values)
    if method == "nominated":
        values = await store.nominated(tx, unit.id, month.span)
        return Figure(method, None, "nothing was nominated for that time", values)
    at_capacity_w = FACTOR[usual_sign(unit.kind)] * unit.capacity_w
    usual_w = at_capacity_w if method == "asset_capacity" else 0
    return Figure(method, usual_w if choice.power_w is None else choice.power_w)


async def called_during(tx: Tx, unit: str, span: Span) -> list[Span]:
    return [event.span for event in await copies.find(tx, Event, span, key=unit) if event.is_called]
