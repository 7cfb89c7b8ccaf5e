"""What a seller in the curtailment market delivered. Its pay and the ESO's bill rest on it."""

from decimal import Decimal
from fractions import Fraction

from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.money import megawatts, to_penny


def delivered_mwh(position: Position, measured: MeasuredPosition) -> Fraction:
    """Minute by minute, up to what was sold. Unpaid curtailment is delivered first."""
    unpaid_w = position.curtailed_w - position.sold_w
    pairs = zip(
        measured.baseline_w or (), measured.readings_w[: position.span.minutes], strict=False
    )
    watt_minutes = sum(
        min(max(baseline_w - reading_w - unpaid_w, 0), position.sold_w)
        for baseline_w, reading_w in pairs
        if reading_w is not None
    )
    return megawatts(watt_minutes) / 60


def called_mwh(position: Position) -> Fraction:
    return megawatts(position.sold_w) * position.span.minutes / 60


def payment_for(position: Position, mwh: Fraction) -> Decimal:
    """The cleared payment × the share that was delivered."""
    called = called_mwh(position)
    return to_penny(Fraction(position.payment) * (mwh / called if called else 0))
