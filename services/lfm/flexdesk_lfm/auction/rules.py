"""The three steps of clearing: set aside, select, and price. `docs/trading.md` states them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from flexdesk_lfm.auction import least_cost, merit
from flexdesk_lfm.auction.book import (
    Accepted,
    Book,
    Cleared,
    Entrant,
    Offer,
    Outcome,
    Taken,
    Terms,
    TradeNeed,
    halves_of,
    millionths,
)
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput
from flexdesk_shared.lost_offers import LostBecause

Needs = Mapping[int, TradeNeed]
"""By the number of each half hour that has a need of more than 0."""


def clear(book: Book, within_s: float = limits.CLEARING_S) -> Cleared:
    terms, needs = book.terms, by_half_hour(book.needs)
    for offer in book.offers:
        check_selectable(offer, terms)
    reasons = [reason_to_set_aside(offer, needs, terms) for offer in book.offers]
    valid = [offer for offer, reason in zip(book.offers, reasons, strict=True) if not reason]
    entrants = [
        Entrant(halves_of(e), e.power_w, e.min_w, evaluated_price(e, terms), e.block) for e in valid
    ]
    needs_w = {half: need.need_w for half, need in needs.items()}
    if terms.selection == "merit":
        taken, proved = merit.select(needs_w, entrants), True
    else:
        taken, proved = least_cost.select(needs_w, entrants, within_s)
    paid = iter(
        _as_cleared(valid, taken, needs) if terms.pricing == "clear" else _as_bid(valid, taken)
    )
    outcomes = []
    for reason in reasons:
        accepted = () if reason else next(paid)
        outcomes.append(Outcome(accepted, None if accepted else reason or "not_needed"))
    bought_w = Counter[int]()
    for each in taken:
        bought_w.update(each)
    short_w = sum(max(0, need_w - bought_w[half]) for half, need_w in needs_w.items())
    cost = sum(e.price * sum(own.values()) for e, own in zip(entrants, taken, strict=True))
    return Cleared(outcomes, short_w / 2000, Fraction(cost, 2 * 10**18), proved)


def by_half_hour(needs: Sequence[TradeNeed]) -> Needs:
    return {half: need for need in needs if need.need_w for half in halves_of(need)}


def check_needs(needs: Sequence[tuple[str, TradeNeed]]) -> None:
    """Takes one trade's needs, each with its place in the request or the file."""
    in_order = sorted(needs, key=lambda each: each[1].start)
    for (_, earlier), (place, need) in pairwise(in_order):
        if need.start < earlier.end:
            raise BadInput(f"it overlaps the same trade's need from {earlier.span}", where=place)
    if sum(len(halves_of(need)) for _, need in needs) > limits.TRADE_HALF_HOURS:
        cause = f"a trade may have at most {limits.TRADE_HALF_HOURS:,} half hours; check the dates"
        raise BadInput(cause, where=max(needs, key=lambda each: each[1].span.minutes)[0])


def check_selectable(offer: Offer, terms: Terms) -> None:
    if offer.block and terms.selection == "merit":
        raise BadInput(
            "merit order takes each half hour alone, so it cannot keep a block whole; a block "
            "needs least-cost selection"
        )


def evaluated_price(offer: Offer, terms: Terms) -> int:
    """Availability price + weight × utilisation price, in millionths of a millionth of a pound."""
    utilisation = millionths(terms.utilisation_weight) * millionths(offer.utilisation_price)
    return 10**6 * millionths(offer.availability_price) + utilisation


def reason_to_set_aside(offer: Offer, needs: Needs, terms: Terms) -> LostBecause | None:
    """The first that fits."""
    if offer.power_w == 0 or offer.power_w < terms.least_w:
        return "too_small"
    if not all(half in needs for half in halves_of(offer)):
        return "outside_need"
    own = [needs[half] for half in halves_of(offer)]
    if any(
        _is_over(offer.availability_price, need.availability_ceiling)
        or _is_over(offer.utilisation_price, need.utilisation_ceiling)
        for need in own
    ):
        return "over_ceiling"
    if terms.surplus_limit and offer.min_w > terms.surplus_limit * min(e.need_w for e in own):
        return "too_large"
    return None


def _is_over(price: Decimal, ceiling: Decimal | None) -> bool:
    return ceiling is not None and price > ceiling


def _as_bid(offers: Sequence[Offer], taken: Taken) -> list[list[Accepted]]:
    return [
        [
            Accepted(*each, offer.availability_price, offer.utilisation_price)
            for each in sorted(own.items())
        ]
        for offer, own in zip(offers, taken, strict=True)
    ]


def _as_cleared(offers: Sequence[Offer], taken: Taken, needs: Needs) -> list[list[Accepted]]:
    """Each price is the highest that was accepted in the half hour. Where no more was offered
    than is needed, a price that has a ceiling is that ceiling."""
    offered_w, availability, utilisation = (
        Counter[int](),
        dict[int, Decimal](),
        dict[int, Decimal](),
    )
    for offer, own in zip(offers, taken, strict=True):
        offered_w.update(dict.fromkeys(halves_of(offer), offer.power_w))
        for half in own:
            availability[half] = max(availability.get(half, Decimal(0)), offer.availability_price)
            utilisation[half] = max(utilisation.get(half, Decimal(0)), offer.utilisation_price)
    for half, power_w in offered_w.items():
        need = needs[half]
        if power_w <= need.need_w and need.availability_ceiling is not None:
            availability[half] = need.availability_ceiling
        if power_w <= need.need_w and need.utilisation_ceiling is not None:
            utilisation[half] = need.utilisation_ceiling
    return [
        [Accepted(half, own[half], availability[half], utilisation[half]) for half in sorted(own)]
        for own in taken
    ]
