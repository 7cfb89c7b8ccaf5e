"""From a unit's facts to its lines, and from lines to a statement's totals.

Money is exact until it is rounded, once for each event and once for each line's fee.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from flexdesk_settlement.payments import daily, minutes, standard, weekly
from flexdesk_settlement.payments.calls import Calls
from flexdesk_settlement.payments.facts import FIRST_RULES, Blocked, UnitMonth
from flexdesk_settlement.payments.models import EventLine, Line, MinutePay, Totals
from flexdesk_settlement.payments.pieces import first_pieces
from flexdesk_settlement.payments.scheme import (
    EventPay,
    EventsPay,
    MonthPay,
    PaidEvents,
    Scheme,
    as_pounds,
    to_pence,
)
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import to_penny, total
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff

SCHEMES: dict[str, Scheme] = {
    "secure": weekly.CONSTRAINT,
    "dynamic": weekly.CONSTRAINT,
    "restore": weekly.RESTORE,
    "daily": daily.DAILY,
    "su": standard.SCHEDULED,
    "saou": standard.WITH_AVAILABILITY,
    "vaou": standard.WITH_AVAILABILITY,
    "ou": standard.UTILISATION_ONLY,
    "pr": standard.PEAK_REDUCTION,
}


def lines_of(facts: UnitMonth) -> tuple[list[Line], list[Blocked]]:
    """A unit's lines that can be worked out, and whatever blocks the others."""
    lines: list[Line] = []
    blockers: list[Blocked] = []
    for service in services_in(facts):
        events, closed = facts.events_of(service), []
        for event in events:
            try:
                closed.append(facts.closed_event(event))
            except Blocked as blocker:
                blockers.append(blocker)
        try:
            lines += [line_of(facts, service, closed)] if len(closed) == len(events) else []
        except Blocked as blocker:
            blockers.append(blocker)
    return lines, list({each.cause: each for each in blockers}.values())


def services_in(facts: UnitMonth) -> list[str]:
    """The services that get a line. One that is accepted by default must have been called."""
    month = facts.month.span
    accepted = {window.service for window in facts.windows if window.span.overlaps(month)}
    called = {event.service for event in facts.events if event.start in month}
    return [
        service
        for service, product in PRODUCTS.items()
        if service in called or (service in accepted and not product.accepted_by_default)
    ]


def line_of(facts: UnitMonth, service: str, closed: Sequence[ClosedEvent]) -> Line:
    events, event_lines, events_in_full = [], [], 0
    if closed:
        legs = _legs(Calls.of(closed), service, facts.tariff)
        paid = SCHEMES[service].events(legs, facts.tariff.services[service])
        events = list(zip(closed, paid, strict=True))
        event_lines = list(map(_event_line, events, legs.calls.baseline_sums.tolist()))
        events_in_full = sum(
            pay.pence if facts.excused and facts.is_excused(each.event.start) else pence
            for (each, pay), pence in zip(events, to_pence(legs.in_full).tolist(), strict=True)
        )
    month = month_pay(facts, service, events)
    return Line(
        unit=facts.unit,
        service=service,
        delivery=None if month.delivery is None else _shown(*month.delivery.as_integer_ratio()),
        availability=to_penny(month.availability),
        utilisation=total(each.payment for each in event_lines) + to_penny(month.utilisation),
        in_full=as_pounds(events_in_full) + to_penny(month.in_full),
        events=event_lines,
        periods=list(month.periods),
        workings=[*month.workings, *_bars_in_words(facts, events), *_excuses(facts, events)],
    )


def month_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """What the month earns beside its events. The pieces of one scheduled window count as one
    event, or a notice could cut a good window into many, and so outweigh a bad one."""
    if facts.excused:
        events = [each for each in events if not facts.is_excused(each[0].event.start)]
    if PRODUCTS[service].dispatch == "scheduled" and facts.rules > FIRST_RULES and events[1:]:
        closed = [each for each, _ in events]
        firsts = first_pieces(facts.windows, [each.event for each in closed])
        if len(firsts) < len(closed):
            calls = Calls.of(closed)
            whole = events_pay(
                replace(calls, first_leg=calls.first_leg[firsts]), service, facts.tariff
            )
            events = list(zip((closed[at] for at in firsts), whole, strict=True))
    return SCHEMES[service].month(facts, service, events)


def _excuses(facts: UnitMonth, events: PaidEvents) -> list[str]:
    return [
        f"The event from {closed.event.span} is excused for force majeure, and is left out of the "
        "month's delivery."
        for closed, _ in (events if facts.excused else ())
        if facts.is_excused(closed.event.start)
    ]


def _bars_in_words(facts: UnitMonth, events: PaidEvents) -> list[str]:
    return [
        f"No event is paid from {span}, as {cause}."
        for span, cause in facts.barred
        if any(span.overlaps(closed.event.span) for closed, _ in events)
    ]


def events_pay(calls: Calls, service: str, tariff: Tariff) -> EventsPay:
    """What each of any number of events of one service pays."""
    return SCHEMES[service].events(_legs(calls, service, tariff), tariff.services[service])


def event_pay(closed: ClosedEvent, tariff: Tariff) -> EventPay:
    (pay,) = events_pay(Calls.of([closed]), closed.event.service, tariff)
    return pay


def sum_of_minutes(closed: ClosedEvent, tariff: Tariff) -> Fraction:
    """The pounds that an event's minutes earn: its pay, unless its energy is paid as a whole."""
    (earned,) = _legs(Calls.of([closed]), closed.event.service, tariff).earned
    return Fraction(earned, minutes.PER_POUND)


def _legs(calls: Calls, service: str, tariff: Tariff) -> minutes.Legs:
    return minutes.paid_legs(calls, SCHEMES[service].minute, tariff.services[service].curve)


def in_full(closed: ClosedEvent, tariff: Tariff) -> Decimal:
    """What the event pays if every minute delivers what was called."""
    (pence,) = to_pence(_legs(Calls.of([closed]), closed.event.service, tariff).in_full)
    return as_pounds(pence)


def minutes_of(closed: ClosedEvent, tariff: Tariff) -> list[MinutePay]:
    scheme, terms = SCHEMES[closed.event.service], tariff.services[closed.event.service]
    return list(minutes.explained(closed, scheme.minute, terms.curve))


def _event_line(paid: tuple[ClosedEvent, EventPay], baseline_sum: int) -> EventLine:
    closed, pay = paid
    return EventLine(
        id=closed.event.id,
        revision=closed.version,
        start=closed.event.start,
        end=closed.event.end,
        baseline_w=round(baseline_sum / len(closed.readings_w), 3),
        missing_minutes=closed.readings_w.missing,
        delivery=_shown(pay.delivered, pay.called),
        payment=pay.payment,
    )


def totals_of(amounts: Iterable[Decimal], tariff: Tariff) -> Totals:
    """A statement's totals. VAT is rounded once, on the net."""
    net = total(amounts)
    vat = to_penny(Fraction(net) * Fraction(tariff.billing.vat_rate))
    return Totals(net=net, vat=vat, gross=net + vat)


def _shown(delivered: int, called: int) -> float:
    return round(delivered / called, 6)
