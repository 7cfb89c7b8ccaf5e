"""Windows and closed events for the pure payment rules."""

from decimal import Decimal
from uuid import uuid4

from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.rules import lines_of
from flexdesk_shared.gbtime import HOUR, MINUTE, Month
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.tariff import DEFAULT_TARIFF, Prices
from tests.world import MW, at

OURS = {"unit": "gen", "participant": "acme", "zone": "warwick"}


def window(service, start, end, capacity_w=MW, **prices):
    priced = Prices(**prices) if prices else DEFAULT_TARIFF.services[service].prices
    span = {"start": at(start), "end": at(end)}
    return Window(**OURS, **span, id=uuid4(), service=service, capacity_w=capacity_w, prices=priced)


def event(service, start, readings_w, capacity_w=MW, price=None, baseline_w=0, rest_h=0, **more):
    span = {"start": at(start), "end": at(start) + len(readings_w) * MINUTE}
    price = (
        DEFAULT_TARIFF.services[service].prices.price_per_mwh if price is None else Decimal(price)
    )
    ended = Event(
        **OURS | span | more,
        id=uuid4(),
        service=service,
        state="ended",
        legs=[Leg(**span, window=None, capacity_w=capacity_w, price_per_mwh=price)],
        recovered_at=span["end"] + rest_h * HOUR,
    )
    return ClosedEvent(
        event=ended, readings_w=readings_w, baseline_w=[baseline_w] * len(readings_w)
    )


def notice(start, end):
    return Unavailability(**OURS, id=uuid4(), source="notice", start=at(start), end=at(end))


def measured(of, minutes_read, mean_w=None, baseline_w=0):
    return MeasuredWindow(
        **OURS,
        window=of.id,
        start=of.start,
        end=of.end,
        minutes_read=minutes_read,
        watt_minutes=[n * w for n, w in zip(minutes_read, mean_w or minutes_read, strict=True)],
        baseline_w=[baseline_w] * len(minutes_read),
    )


def facts(*things, month="2026-01", tariff=DEFAULT_TARIFF):
    def every(kind):
        return [thing for thing in things if isinstance(thing, kind)]

    return UnitMonth(
        "gen",
        Month(month),
        tariff,
        every(Window),
        [closed.event for closed in every(ClosedEvent)] + every(Event),
        every(Unavailability),
        {closed.event.id: closed for closed in every(ClosedEvent)},
        {each.window: each for each in every(MeasuredWindow)},
    )


def line(*things, **more):
    """The first, which is that of the first service in `PRODUCTS`."""
    lines, blockers = lines_of(facts(*things, **more))
    assert blockers == []
    return lines[0]


def money(found):
    return str(found.availability), str(found.utilisation)
