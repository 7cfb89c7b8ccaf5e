"""An event's reports, from its readings and the tariff of its month."""

from collections.abc import Iterator
from fractions import Fraction

from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.reports.models import (
    EarningsReport,
    MinuteDelivery,
    PerformanceReport,
    ReportSummary,
)
from flexdesk_shared.gbtime import MINUTE, show
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import show_pounds, to_penny, to_places
from flexdesk_shared.products import SIGN
from flexdesk_shared.tariff import Tariff


def summary(closed: ClosedEvent, tariff: Tariff) -> ReportSummary:
    event, blocked = closed.event, closed.baseline_w is None
    return ReportSummary(
        event=event.id,
        revision=closed.version,
        participant=event.participant,
        unit=event.unit,
        service=event.service,
        direction=event.direction,
        start=event.start,
        end=event.end,
        missing_minutes=closed.readings_w.missing,
        held_because=(closed.held_because or "it has no baseline") if blocked else None,
        delivery=None if blocked else round(float(payments.event_pay(closed, tariff).delivery), 6),
    )


def performance(
    closed: ClosedEvent, tariff: Tariff, before: ClosedEvent | None = None
) -> PerformanceReport:
    """An event's delivery, minute by minute. With no baseline it still shows the readings."""
    event, sign = closed.event, SIGN[closed.event.direction]
    called = [sign * leg.capacity_w for leg in event.legs for _ in range(leg.span.minutes)]
    paid = payments.minutes_of(closed, tariff) if closed.baseline_w else None
    rows = [
        MinuteDelivery(
            start=event.start + at * MINUTE,
            reading_w=closed.readings_w[at],
            called_w=called_w,
            baseline_w=paid[at].baseline_w if paid else None,
            target_w=paid[at].baseline_w + called_w if paid else None,
            delivered_percent=paid[at].delivered_percent if paid else None,
        )
        for at, called_w in enumerate(called)
    ]
    changes = list(_changes(before, closed)) if before else []
    return PerformanceReport(**dict(summary(closed, tariff)), changes=changes, minutes=rows)


def earnings(
    closed: ClosedEvent, tariff: Tariff, before: ClosedEvent | None = None
) -> EarningsReport:
    heading = summary(closed, tariff)
    if heading.held_because:
        raise Blocked(closed.event.unit, heading.held_because)
    pounds = payments.event_pay(closed, tariff).pounds
    changes = list(_changes(before, closed)) if before else []
    if before and before.baseline_w:
        was, now = payments.event_pay(before, tariff).payment, to_penny(pounds)
        if was != now:
            changes.append(f"The payment went from {show_pounds(was)} to {show_pounds(now)}.")
    return EarningsReport(
        **dict(heading),
        payment=to_penny(pounds),
        in_full=payments.in_full(closed, tariff),
        workings=list(_workings(closed, tariff, pounds)),
        changes=changes,
        minutes=payments.minutes_of(closed, tariff),
    )


def exactly(pounds: Fraction) -> str:
    """Writes pounds to a billionth, with a mark if there is more."""
    shown = to_places(pounds, 9)
    if shown == round(shown, 2) == pounds:
        return f"{shown:,.2f}"
    return f"{shown.normalize():,f}" if shown == pounds else f"{shown:,f}…"


def _workings(closed: ClosedEvent, tariff: Tariff, pounds: Fraction) -> Iterator[str]:
    added = payments.sum_of_minutes(closed, tariff)
    yield (
        "A minute earns the MW called × the price × its paid percent ÷ 60. "
        f"The minutes add up to £{exactly(added)}."
    )
    if added != pounds:
        yield (
            "This service pays the event's energy as a whole, held between none and all that "
            f"was called, which comes to £{exactly(pounds)}."
        )
    yield f"Rounded to the penny, that is {show_pounds(to_penny(pounds))}."


def _changes(before: ClosedEvent, closed: ClosedEvent) -> Iterator[str]:
    if before.event.span != closed.event.span:
        yield f"The event ran from {closed.event.span}, not from {before.event.span}."
        return
    pairs = list(enumerate(zip(before.readings_w, closed.readings_w, strict=True)))
    for word, places in (
        ("came late", [at for at, (was, now) in pairs if was is None and now is not None]),
        ("struck out", [at for at, (was, now) in pairs if was is not None and now is None]),
        ("corrected", [at for at, (was, now) in pairs if None not in (was, now) and was != now]),
    ):
        if places:
            first = show(closed.event.start + places[0] * MINUTE)
            yield f"Readings {word}: {len(places)}, the first at {first}."
    if before.baseline_w != closed.baseline_w:
        yield f"The baseline went from {_baseline(before)} to {_baseline(closed)}."


def _baseline(closed: ClosedEvent) -> str:
    if not closed.baseline_w:
        return "none"
    mean = f"{sum(closed.baseline_w) / len(closed.baseline_w) / 1000:,.3f} kW"
    return mean if len(set(closed.baseline_w)) == 1 else f"a mean of {mean}"
