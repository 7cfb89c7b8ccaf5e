"""What a line that cannot be worked out is worth at most. It is shown, and never paid."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.rules import services_in
from flexdesk_settlement.payments.scheme import ZERO, accepted, fee_periods
from flexdesk_shared.gbtime import local_date
from flexdesk_shared.money import megawatts, to_penny


def in_full(facts: UnitMonth, but: Collection[str]) -> Decimal:
    """Every fee and every event of the unit's other services, as if all had been delivered."""
    pounds = ZERO
    for service in (each for each in services_in(facts) if each not in but):
        _, by_the_hour = fee_periods(accepted(facts, service))
        by_day = {
            local_date(half.start): megawatts(w.capacity_w) * Fraction(w.prices.fee_per_mw_day)
            for w, half in facts.half_hours(service)
        }
        energy = (
            megawatts(leg.capacity_w) * Fraction(leg.price_per_mwh) * leg.span.minutes / 60
            for event in facts.events_of(service)
            for leg in event.legs
        )
        pounds += by_the_hour + sum(by_day.values()) + sum(energy)
    return to_penny(pounds)
