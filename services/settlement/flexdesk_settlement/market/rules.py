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
    ignored_mwh: Fraction = Fraction(0)
    """The unpaid curtailment that it did not carry out."""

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
    def penalty_for_ignoring(self) -> Decimal:
        return to_penny(self.ignored_mwh * Fraction(self.position.fees.penalty_per_mwh))

    @property
    def over_generation(self) -> Decimal:
        return to_penny(
            self.excess_mwh * Fraction(max(self.position.price_at_resource or NOTHING, NOTHING))
        )


def bears_on_a_statement(position: Position) -> bool:
    """With no trade, only the penalty for ignoring curtailment can."""
    return position.price is not None or bool(_owes(position) and position.fees.penalty_per_mwh)


def _owes(position: Position) -> bool:
    """Whether it has a set-point that it is bound to follow unpaid."""
    return position.watched and position.constrained and position.limit_w is not None


def _ignored_mwh(position: Position, readings_w: Sequence[int | None]) -> Fraction:
    """What it exported over the set-point that it would have had unpaid, up to that curtailment.

    A missing minute is not delivered, as a seller's is not. One that was held at zero, since its
    output was unknown, answers for all that it exported.
    """
    if not _owes(position):
        return Fraction(0)
    unpaid_w = position.curtailed_w - position.sold_w
    allowed_w = (position.limit_w or 0) + position.sold_w
    over_w = [unpaid_w if each is None else max(each - allowed_w, 0) for each in readings_w]
    watt_minutes = sum(min(each, unpaid_w) if position.curtailed_w else each for each in over_w)
    return megawatts(watt_minutes) / 60


def trade_of(position: Position, measured: MeasuredPosition) -> Trade:
    """A position's trade. If it was cut short after it was measured, the rest does not count."""
    minutes = position.span.minutes
    baseline_w = measured.baseline_w and measured.baseline_w[:minutes]
    measured = measured.but(readings_w=measured.readings_w[:minutes], baseline_w=baseline_w)
    ignored_mwh = _ignored_mwh(position, measured.readings_w)
    return replace(_against_baseline(position, measured), ignored_mwh=ignored_mwh)


def _against_baseline(position: Position, measured: MeasuredPosition) -> Trade:
    """With no baseline it counts as delivered, while its own line waits."""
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
    made_good = _to_the_others(trades)
    return [
        replace(
            t, returned=total(each.get(t.position.unit, NOTHING) for each in (shares, made_good))
        )
        for t in trades
    ]


def _to_the_others(trades: Sequence[Trade]) -> dict[str, Decimal]:
    """Each penalty for ignoring curtailment goes to the other resources, by the usual curtailment
    that they bore or paid for. Where there are none, the operator keeps it."""
    if not any(each.penalty_for_ignoring for each in trades):
        return {}
    borne = {
        t.position.unit: max(t.mwh(t.position.bau_w) - t.ignored_mwh, Fraction(0)) for t in trades
    }
    whole = sum(borne.values())
    paying = {
        t.position.unit: t.penalty_for_ignoring for t in trades if whole > borne[t.position.unit]
    }
    # Rounded, since exact rates would give a sum whose denominator grows with every resource.
    rates = {
        unit: Fraction(to_places(Fraction(paid) / (whole - borne[unit]), 12))
        for unit, paid in paying.items()
    }
    all_rates = sum(rates.values(), Fraction(0))
    due = {unit: mwh * (all_rates - rates.get(unit, 0)) for unit, mwh in borne.items()}
    return share_out(total(paying.values()), due) if any(due.values()) else {}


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
    if paid := trade.penalty_for_ignoring:
        add("Curtailment not carried out", -paid, trade.ignored_mwh, own.fees.penalty_per_mwh)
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
