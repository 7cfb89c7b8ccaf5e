"""From a trade's offers to its anonymous book, and from the cleared book to each unit's result.

All that only the service knows is settled before the book is made, so the book alone gives the
result: an offer that may not stand is left out of it, and one is cut to what its unit has left.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from itertools import count, groupby
from typing import TypeVar

from flexdesk_lfm.auction import rules as auction
from flexdesk_lfm.auction.book import (
    Accepted,
    Book,
    Cleared,
    NamedOffer,
    Offer,
    Outcome,
    half_start,
    halves_of,
)
from flexdesk_lfm.markets.models import MarketTerms
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.results.headroom import EsoSchedule, Headroom, Use
from flexdesk_lfm.results.models import Commitment
from flexdesk_lfm.trades.models import Summary, Trade, TradeInFull
from flexdesk_shared.lost_offers import LostBecause
from flexdesk_shared.messages.trades import AwardedPeriod, OfferOutcome, TradeResult
from flexdesk_shared.money import to_penny
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Prices, mean_prices

T = TypeVar("T")


@dataclass(frozen=True)
class Decision:
    book: Book
    summary: Summary
    results: list[TradeResult]


@dataclass
class _Entry:
    """One offer on its way through the book."""

    unit: str
    offer: Offer
    reason: LostBecause | None = None
    detail: str | None = None
    pieces: list[Offer] = field(default_factory=list)
    outcomes: dict[str, Outcome] = field(default_factory=dict)


def decide(
    trade: TradeInFull,
    placed: Sequence[PlacedOffers],
    bidders: Mapping[str, Bidder],
    headroom: Headroom,
    eso: EsoSchedule,
) -> Decision:
    entries = [
        entry for each in placed for entry in _entries(each, bidders[each.unit].why_not(trade))
    ]
    _cut_to_fit(
        trade, [each for each in entries if not each.reason], bidders, headroom.trial(), eso
    )
    numbers = count(1)
    named = [
        (entry, NamedOffer.model_construct(**vars(piece), name=f"offer-{next(numbers)}"))
        for entry in entries
        for piece in entry.pieces
    ]
    book = Book(terms=trade.terms.for_clearing, needs=trade.needs, offers=[e for _, e in named])
    cleared = auction.clear(book)
    for (entry, offer), outcome in zip(named, cleared.outcomes, strict=True):
        entry.outcomes[offer.name] = outcome
    return Decision(book, _summary(cleared, len(entries)), _results(trade, placed, entries))


def cancelled(trade: Trade, placed: Sequence[PlacedOffers], why: str) -> list[TradeResult]:
    entries = [_Entry(e.unit, offer, "cancelled", why) for e in placed for offer in e.offers]
    return _results(trade, placed, entries)


def commitments_in(result: TradeResult) -> list[Commitment]:
    return [
        Commitment(
            trade=result.trade,
            unit=result.unit,
            direction=result.direction,
            variant=result.timing.variant,
            start=each.start,
            end=each.end,
            capacity_w=each.capacity_w,
        )
        for each in result.awarded
    ]


def _entries(placed: PlacedOffers, not_eligible: str | None) -> Iterator[_Entry]:
    for index, offer in enumerate(placed.offers):
        if index in placed.rejected:
            yield _Entry(placed.unit, offer, "rejected", placed.rejected[index])
        else:
            yield _Entry(placed.unit, offer, "not_eligible" if not_eligible else None, not_eligible)


def _cut_to_fit(
    trade: TradeInFull,
    entries: Sequence[_Entry],
    bidders: Mapping[str, Bidder],
    headroom: Headroom,
    eso: EsoSchedule,
) -> None:
    """Gives each offer its pieces. The cheapest has first call, as though all were accepted."""
    terms, needs = trade.terms, auction.by_half_hour(trade.needs)
    clashes = cache(lambda unit: eso.clashes(bidders[unit].unit, terms.direction))
    for entry in sorted(entries, key=lambda each: auction.evaluated_price(each.offer, terms)):
        offer, bidder, halves = entry.offer, bidders[entry.unit], halves_of(entry.offer)
        if auction.reason_to_set_aside(offer, needs, terms):
            entry.pieces = [offer]  # The book shows why.
            continue
        barred = clashes(entry.unit)
        left_w = {h: 0 if h in barred else headroom.left_w(bidder, h, terms) for h in halves}
        entry.pieces = _pieces(offer, left_w, terms)
        for piece in entry.pieces:
            use = Use(terms.service, terms.variant, terms.direction, piece.power_w)
            headroom.take(entry.unit, halves_of(piece), use)
        if not entry.pieces:
            entry.reason = "no_capacity_left" if barred.isdisjoint(halves) else "eso_conflict"


def _pieces(offer: Offer, left_w: Mapping[int, int], terms: MarketTerms) -> list[Offer]:
    if (least_left_w := min(left_w.values())) >= offer.power_w:
        return [offer]
    runs = _runs(
        left_w, lambda half: least_left_w if offer.block else min(offer.power_w, left_w[half])
    )
    return [
        offer.but(start=half_start(halves.start), end=half_start(halves.stop), power_w=power_w)
        for halves, power_w in runs
        if power_w >= max(1, offer.min_w, terms.least_w)
    ]


def _runs(halves: Iterable[int], value_of: Callable[[int], T]) -> Iterator[tuple[range, T]]:
    """Joins the half hours that follow one another with one value."""
    numbered = enumerate(sorted(halves))
    for (_, value), run in groupby(numbered, lambda each: (each[1] - each[0], value_of(each[1]))):
        own = [half for _, half in run]
        yield range(own[0], own[-1] + 1), value


def _summary(cleared: Cleared, offers: int) -> Summary:
    whole = Outcome([half for each in cleared.outcomes for half in each.accepted])
    return Summary(
        offers=offers,
        awarded_kwh=whole.accepted_kwh,
        shortfall_kwh=cleared.shortfall_kwh,
        cost=to_penny(cleared.cost),
        availability=to_penny(whole.availability),
        utilisation=to_penny(whole.utilisation),
        proved=cleared.proved,
    )


def _results(
    trade: Trade, placed: Sequence[PlacedOffers], entries: Sequence[_Entry]
) -> list[TradeResult]:
    of_unit, timing = defaultdict(list), trade.terms.timing
    for entry in entries:
        of_unit[entry.unit].append(entry)
    return [
        TradeResult(
            unit=each.unit,
            participant=each.participant,
            zone=trade.zone,
            start=trade.start,
            end=trade.end,
            trade=trade.id,
            trade_name=trade.name,
            market=trade.market,
            timing=timing,
            direction=trade.terms.direction,
            offers=[_outcome(entry) for entry in of_unit[each.unit]],
            awarded=_awarded(of_unit[each.unit], trade.terms),
        )
        for each in placed
    ]


def _outcome(entry: _Entry) -> OfferOutcome:
    whole = Outcome([half for each in entry.outcomes.values() for half in each.accepted])
    in_book = (each.reason for each in entry.outcomes.values())
    return OfferOutcome(
        start=entry.offer.start,
        end=entry.offer.end,
        offered_w=entry.offer.power_w,
        accepted_kwh=whole.accepted_kwh,
        reason=None if whole.accepted else entry.reason or next(in_book),
        detail=entry.detail,
        in_book_as=list(entry.outcomes),
    )


def _awarded(entries: Sequence[_Entry], terms: MarketTerms) -> list[AwardedPeriod]:
    """A unit's offers that win in one half hour are one award, at their mean prices."""
    won: dict[int, list[Accepted]] = defaultdict(list)
    for outcome in (outcome for entry in entries for outcome in entry.outcomes.values()):
        for each in outcome.accepted:
            won[each.half].append(each)
    return [
        AwardedPeriod(
            start=half_start(halves.start),
            end=half_start(halves.stop),
            capacity_w=sum(power_w for power_w, *_ in parts),
            prices=mean_prices([(w, _prices(terms.service, *prices)) for w, *prices in parts]),
        )
        for halves, parts in _runs(won, lambda half: [each[1:] for each in won[half]])
    ]


def _prices(service: str, availability: Decimal, utilisation: Decimal) -> Prices:
    """Peak Reduction has no events, so its utilisation is paid as a fee for each hour."""
    if PRODUCTS[service].dispatch == "never":
        return Prices(fee_per_mw_h=utilisation)
    return Prices(fee_per_mw_h=availability, price_per_mwh=utilisation)
