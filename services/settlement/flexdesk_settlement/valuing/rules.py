"""A unit's month, paid twice: without a change and with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from uuid import UUID

from flexdesk_settlement.market import rules as market
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_shared.messages.changes import Measurements
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.money import NOTHING, total
from flexdesk_shared.products import PRODUCTS

Clearings = Mapping[UUID, Sequence[tuple[Position, MeasuredPosition]]]


@dataclass(frozen=True)
class Pay:
    net: Decimal = NOTHING
    blocked: frozenset[str] = frozenset()
    """Whatever could not be worked out, and so is not in `net`."""

    def __add__(self, other: "Pay") -> "Pay":
        return Pay(self.net + other.net, self.blocked | other.blocked)


def services_pay(facts: UnitMonth, measured: Measurements) -> Pay:
    """The month so far: what has yet to be measured is left out, so that it blocks nothing."""
    closed = {**facts.closed, **{each.event.id: each for each in measured.events}}
    windows = {**facts.measured, **{each.window: each for each in measured.windows}}
    events = {each.id: each for each in facts.events if each.start < facts.month.span.start}
    events |= {key: each.event for key, each in closed.items() if each.event.unit == facts.unit}
    facts = replace(
        facts,
        closed=closed,
        measured=windows,
        events=sorted(events.values(), key=lambda event: event.start),
        windows=[
            each
            for each in facts.windows
            if each.id in windows or not PRODUCTS[each.service].measures_windows
        ],
    )
    lines, _ = payments.lines_of(facts)
    unpaid = set(payments.services_in(facts)) - {line.service for line in lines}
    return Pay(total(line.net for line in lines), frozenset(unpaid))


def market_pay(clearings: Clearings, participant: str, measured: Measurements) -> Pay:
    """For all of the participant's resources, as one's shortfall goes back to the others."""
    changed = {(each.clearing, each.unit): each for each in measured.positions}
    trades = [
        trade
        for name, pairs in clearings.items()
        for trade in market.settle([(p, changed.get((name, p.unit), m)) for p, m in pairs])
        if trade.position.participant == participant and trade.position.price is not None
    ]
    line = market.line_of(participant, sorted(trades, key=lambda trade: trade.position.start))
    unpaid = (
        str(each.clearing)
        for each in measured.positions
        if each.held_because or each.clearing not in clearings
    )
    return Pay(line.net if line else NOTHING, frozenset(unpaid))


def worth(before: Pay, after: Pay) -> Decimal | None:
    return None if after.blocked else after.net - before.net
