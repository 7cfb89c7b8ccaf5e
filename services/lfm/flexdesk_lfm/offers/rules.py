"""What is refused when an offer is made, and what is only warned of."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal

from flexdesk_lfm.auction import rules as auction
from flexdesk_lfm.auction.book import Offer, TradeNeed, half_start, halves_of
from flexdesk_lfm.markets.models import MarketTerms
from flexdesk_lfm.trades.models import Trade
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, NotAllowed, placed
from flexdesk_shared.gbtime import local_date, show
from flexdesk_shared.lost_offers import LOST_BECAUSE
from flexdesk_shared.money import show_mw, show_pounds
from flexdesk_shared.variants import VARIANTS

PENNY = Decimal("0.01")
HALF_HOURS_A_DAY = 48

Placed = Sequence[tuple[str, Offer]]
"""One unit's offers in one trade, each with its place in a request or a file."""


def check_gate(trade: Trade, now: datetime) -> None:
    if trade.state == "cancelled":
        raise NotAllowed(f'the trade "{trade.name}" has been cancelled')
    if now < trade.opens_at:
        raise NotAllowed(f'the gate of "{trade.name}" opens at {show(trade.opens_at)}')
    if not trade.is_open(now):
        raise NotAllowed(f'the gate of "{trade.name}" closed at {show(trade.closes_at)}')


def checked(
    offers: Placed, needs: auction.Needs, terms: MarketTerms, can_give_w: Callable[[date], int]
) -> list[str]:
    """Refuses what the market does not allow. Returns a warning for each offer that cannot win."""
    warnings, offered_w = [], Counter[int]()
    room = limits.OFFERS_A_HALF_HOUR * max(len(needs), HALF_HOURS_A_DAY)
    for place, offer in offers:
        with placed(place):
            if (room := room - len(halves := halves_of(offer))) < 0:
                raise BadInput(
                    f"a unit may make at most {limits.OFFERS_A_HALF_HOUR} offers for each half "
                    "hour of a trade; check the dates"
                )
            auction.check_selectable(offer, terms)
            for need in {id(needs[h]): needs[h] for h in halves if h in needs}.values():
                _check_prices(offer, need, terms)
            if reason := auction.reason_to_set_aside(offer, needs, terms):
                warnings.append(f"{place} cannot win. {LOST_BECAUSE[reason]}.")
                continue
            offered_w.update(dict.fromkeys(halves, offer.power_w))
            for half in halves:
                if offered_w[half] > (most_w := can_give_w(local_date(start := half_start(half)))):
                    raise NotAllowed(
                        f"the unit's offers come to {show_mw(offered_w[half])} at {show(start)}, "
                        f"and it can give {show_mw(most_w)}"
                    )
    return warnings


def _check_prices(offer: Offer, need: TradeNeed, terms: MarketTerms) -> None:
    """Without a price rule, (100, 0) and (0, 100) would each be paid (100, 100) as cleared."""
    if offer.availability_price and not terms.pays_availability:
        title = VARIANTS[terms.variant].title
        raise BadInput(f"{title} pays for no availability, so give only a utilisation price")
    fee, price = need.availability_ceiling or Decimal(0), need.utilisation_ceiling or Decimal(0)
    if terms.price_rule == "fixed_availability" and offer.availability_price != fee:
        raise NotAllowed(f"the availability price is fixed at {show_pounds(fee)}")
    if terms.price_rule == "fixed_utilisation" and offer.utilisation_price != price:
        raise NotAllowed(f"the utilisation price is fixed at {show_pounds(price)}")
    if terms.price_rule == "fixed_ratio" and price:
        in_ratio = offer.utilisation_price * fee / price
        if abs(offer.availability_price - in_ratio) >= PENNY:
            raise NotAllowed(
                "the two prices must keep the ratio of their ceilings, so at this utilisation "
                f"price the availability price is {show_pounds(in_ratio)}"
            )
