"""From a clearing and what was delivered in it to each resource's money."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from flexdesk_settlement.payments.models import Item, Line
from flexdesk_shared import market_delivery
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.money import (
    NOTHING,
    megawatts,
    share_out,
    show_pounds,
    to_penny,
    to_places,
    total,
)

SERVICE = "curtailment_market"
SELLING = {"market": "Offer", "eso": "Offer to the ESO", "control_room": "Offer to the operator"}


@dataclass(frozen=True)
class Trade:
    """One resource's part in one clearing. Amounts are in pounds."""

    position: Position
    delivered_mwh: Fraction
    excess_mwh: Fraction
    returned: Decimal = NOTHING
    """Its share of what others were not paid, or were charged, for falling short."""
    unpaid_because: str | None = None

    def mwh(self, watts: int) -> Fraction:
        return megawatts(watts) * self.position.span.minutes / 60

    @property
    def called_mwh(self) -> Fraction:
        return self.mwh(self.position.sold_w)

    @property
    def spared_mwh(self) -> Fraction:
        return self.mwh(max(0, self.position.bau_w - self.position.curtailed_w))

    @property
    def shortfall_mwh(self) -> Fraction:
        return self.called_mwh - self.delivered_mwh

    @property
    def payment(self) -> Decimal:
        return market_delivery.payment_for(self.position, self.delivered_mwh)

    @property
    def penalty(self) -> Decimal:
        return to_penny(self.shortfall_mwh * Fraction(self.position.fees.penalty_per_mwh))

    @property
    def over_generation(self) -> Decimal:
        return to_penny(
            self.excess_mwh * Fraction(max(self.position.price_at_resource or NOTHING, NOTHING))
        )


def trade_of(position: Position, measured: MeasuredPosition) -> Trade:
    """A position's trade. With no baseline it counts as delivered, while its own line waits."""
    if measured.baseline_w is None:
        return Trade(position, megawatts(position.sold_w) * position.span.minutes / 60, Fraction(0))
    pairs = zip(measured.baseline_w, measured.readings_w, strict=True)
    read = [(baseline_w, reading_w) for baseline_w, reading_w in pairs if reading_w is not None]
    excess_watt_minutes = 0
    for baseline_w, reading_w in read:
        export_w, baseline_export_w = max(reading_w, 0), max(baseline_w, 0)
        excess_watt_minutes += export_w - baseline_export_w
    delivered_mwh = market_delivery.delivered_mwh(position, measured)
    excess_mwh = megawatts(max(excess_watt_minutes, 0) if position.constrained else 0) / 60
    return Trade(position, delivered_mwh, excess_mwh)


def settle(clearing: Sequence[tuple[Position, MeasuredPosition]]) -> list[Trade]:
    """A clearing's trades. What is saved goes back to those charged, so that it balances."""
    trades = [trade_of(*each) for each in clearing]
    saved = total(t.position.payment - t.payment + t.penalty + t.over_generation for t in trades)
    charged = {t.position.unit: abs(Fraction(t.position.charge)) for t in trades}
    shares = share_out(saved, charged) if any(charged.values()) else {}
    return [replace(t, returned=shares.get(t.position.unit, NOTHING)) for t in trades]


def has_traded(position: Position) -> bool:
    return bool(position.sold_w or position.charge or position.curtailed_w < position.bau_w)


def line_of(unit: str, trades: Sequence[Trade]) -> Line | None:
    """A unit's line, from its month's trades, earliest first."""
    items = [item for trade in trades for item in _items(trade)] + _fees(trades)
    if not items:
        return None
    called_mwh = sum(trade.called_mwh for trade in trades)
    delivery = sum(trade.delivered_mwh for trade in trades) / called_mwh if called_mwh else None
    revenue, bids = total(t.payment for t in trades), total(t.position.charge for t in trades)
    offered, spared = (
        _periods(t for t in trades if t.called_mwh),
        _periods(t for t in trades if t.spared_mwh),
    )
    return Line(
        unit=unit,
        service=SERVICE,
        delivery=None if delivery is None else round(float(delivery), 6),
        utilisation=total(item.amount or NOTHING for item in items),
        items=items,
        offer_periods=offered,
        bid_periods=spared,
        workings=[
            f"Gross offer revenue: {show_pounds(revenue)}.",
            f"Gross bid payment: {show_pounds(bids)}.",
            "A price beside an offer or a bid is the clearing price, for a MWh at the constraint.",
        ],
    )


def _periods(trades: Iterable[Trade]) -> int:
    """A period counts once, though it was cleared again or an offer was bought in it."""
    return len({each.position.period_start or each.position.end for each in trades})


def _items(trade: Trade) -> list[Item]:
    own, items = trade.position, []

    def add(what: str, amount: Decimal, mwh: Fraction | None, price: Decimal | None) -> None:
        item = Item(
            start=own.start,
            end=own.end,
            description=f"{what} at {', '.join(own.constraints)}",
            quantity=None if mwh is None else to_places(mwh, 6),
            measure=None if mwh is None else "MWh",
            price=price,
            amount=amount + NOTHING,
        )
        items.append(item)

    if own.sold_w:
        add(f"{SELLING[own.buyer]}, as delivered,", trade.payment, trade.delivered_mwh, own.price)
        items[-1] = items[-1].but(marginal_price=own.marginal_bid_price)
    if own.charge or trade.spared_mwh:
        add("Bid or share of the fund", -own.charge, trade.spared_mwh, own.price)
    if trade.penalty:
        add("Shortfall", -trade.penalty, trade.shortfall_mwh, own.fees.penalty_per_mwh)
    if trade.over_generation:
        add(
            "Export above baseline", -trade.over_generation, trade.excess_mwh, own.price_at_resource
        )
    if trade.returned:
        add("Share of shortfalls and over-generation", trade.returned, None, None)
    if trade.unpaid_because and (earned := max(NOTHING, trade.payment) + trade.returned):
        add(f"Not paid, as {trade.unpaid_because},", -earned, None, None)
    return items


def _fees(trades: Sequence[Trade]) -> list[Item]:
    """The month's fees, each rounded once. The fixed one is that in force at the first trade."""
    traded = [trade for trade in trades if has_traded(trade.position)]
    if not traded:
        return []
    volumes = [(t.delivered_mwh + t.spared_mwh, t.position.fees.fee_per_mwh) for t in traded]
    by_volume = to_penny(sum((mwh * Fraction(fee) for mwh, fee in volumes), Fraction(0)))
    fixed = to_penny(Fraction(traded[0].position.fees.fee_per_month))
    start, end = traded[0].position.start, traded[-1].position.end
    return [
        Item(start=start, end=end, description=what, amount=-amount)
        for what, amount in (("Market fee for the month", fixed), ("Market fee by MWh", by_volume))
        if amount
    ]
