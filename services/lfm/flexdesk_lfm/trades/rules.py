"""Making a trade from a market's terms and a zone's needs."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from itertools import groupby, product
from uuid import uuid4

from flexdesk_lfm.auction.book import TradeNeed, halves_of
from flexdesk_lfm.auction.rules import check_needs
from flexdesk_lfm.markets.models import MarketTerms, TradeMarket
from flexdesk_lfm.trades.models import NewStandingNeed, StandingNeed, TradeInFull
from flexdesk_shared.errors import BadInput, NotAllowed, placed
from flexdesk_shared.gbtime import DAY, FOREVER, LONDON, WEEK, Span, local_date, london, show
from flexdesk_shared.variants import VARIANTS

A_DAY = 48
FURTHEST_AHEAD = 3660 * DAY

Placed = Sequence[tuple[str, TradeNeed]]
"""Needs, each with its place in a request or a file."""


def trade_for(
    market: TradeMarket, name: str, zone: str, needs: Placed, now: datetime
) -> TradeInFull:
    terms = market.terms
    _check(needs, terms)
    in_order = sorted((need for _, need in needs), key=lambda each: each.start)
    first_day = terms.timetable.first_day(local_date(in_order[0].start))
    trade = TradeInFull(
        id=uuid4(),
        name=name,
        market=market.id,
        zone=zone,
        terms=terms,
        start=in_order[0].start,
        end=in_order[-1].end,
        peak_w=max(each.need_w for each in in_order),
        needed_kwh=sum(each.need_w * len(halves_of(each)) for each in in_order) / 2000,
        opens_at=terms.timetable.gate_opens.of(first_day),
        closes_at=terms.timetable.gate_closes.of(first_day),
        results_at=terms.timetable.results.of(first_day),
        needs=in_order,
    )
    with placed(min(needs, key=lambda each: each[1].start)[0]):
        _check_times(trade, now)
    return trade


def _check(needs: Placed, terms: MarketTerms) -> None:
    check_needs(needs)
    for place, need in needs:
        with placed(place):
            _check_ceilings(need, terms)


def _check_ceilings(need: TradeNeed, terms: MarketTerms) -> None:
    if need.availability_ceiling and not terms.pays_availability:
        title = VARIANTS[terms.variant].title
        raise BadInput(f"{title} pays for no availability, so leave that ceiling blank")
    if need.need_w and (terms.pricing == "clear" or terms.price_rule):
        paid = {"utilisation": need.utilisation_ceiling}
        paid |= {"availability": need.availability_ceiling} if terms.pays_availability else {}
        if absent := [name for name, ceiling in paid.items() if ceiling is None]:
            raise BadInput(f"this market's prices need a ceiling, so give one for {absent[0]}")


def _check_times(trade: TradeInFull, now: datetime) -> None:
    if trade.closes_at <= now:
        raise NotAllowed(f"the gate for that delivery closed at {show(trade.closes_at)}")
    results, instruct_by = show(trade.results_at), trade.terms.instruct_by(trade.start)
    if trade.results_at >= trade.start:
        raise NotAllowed(f"the market's results come at {results}, when delivery has begun")
    if instruct_by and trade.results_at >= instruct_by:
        raise NotAllowed(
            f"the market's results come at {results}, too late to instruct by {show(instruct_by)}"
        )


def standing(market: TradeMarket, zone: str, given: NewStandingNeed, now: datetime) -> StandingNeed:
    """It begins with the first period whose gate has yet to close."""
    timetable = market.terms.timetable
    if given.start > local_date(now) + FURTHEST_AHEAD:
        raise BadInput("it must start within ten years", where="start")
    _check(
        list(_needs_in(given, Span(london(given.start), london(given.start + WEEK)))), market.terms
    )
    day = max(given.start, local_date(now))
    while timetable.gate_closes.of(timetable.first_day(day)) <= now:
        day = timetable.next_period(day)
    begun = _from_day(
        StandingNeed(**vars(given), market=market.id, zone=zone, next_day=day, opens_at=None),
        market,
        day,
    )
    # A week of periods shows whether the timetable leaves time for each.
    trial = begun
    while trial.opens_at and trial.next_day < day + WEEK:
        trial = next_trade(trial, market, now)[0]
    if begun.opens_at is None:
        raise NotAllowed("the gates for all of its days have closed", where="end")
    return begun


def next_trade(
    need: StandingNeed, market: TradeMarket, now: datetime
) -> tuple[StandingNeed, TradeInFull | None]:
    """The need moved on by a period, and that period's trade if anything is needed in it."""
    after = after_a_period(need, market)
    end = min(after.next_day, need.end or FOREVER.date())
    needs = list(_needs_in(need, Span(london(need.next_day), london(end))))
    name = f"{market.id} {market.terms.timetable.first_day(need.next_day)}"
    return after, trade_for(market, name, need.zone, needs, now) if needs else None


def after_a_period(need: StandingNeed, market: TradeMarket) -> StandingNeed:
    return _from_day(need, market, market.terms.timetable.next_period(need.next_day))


def _from_day(need: StandingNeed, market: TradeMarket, day: date) -> StandingNeed:
    timetable, is_over = market.terms.timetable, need.end is not None and day >= need.end
    opens_at = None if is_over else timetable.gate_opens.of(timetable.first_day(day))
    return need.but(next_day=day, opens_at=opens_at)


def _needs_in(given: NewStandingNeed, span: Span) -> Iterator[tuple[str, TradeNeed]]:
    """Each half hour has the need of its time on London's clocks, even on the days they change."""
    week = _by_half_hour_of_the_week(given)

    def index_at(half: Span) -> int | None:
        clock = half.start.astimezone(LONDON)
        return week.get(clock.weekday() * A_DAY + _half_hour_of(clock.time()))

    for index, run in groupby(span.half_hours(), index_at):
        if index is not None:
            halves = list(run)
            need = TradeNeed(**vars(given.needs[index]), start=halves[0].start, end=halves[-1].end)
            yield f"needs[{index}]", need


def _by_half_hour_of_the_week(given: NewStandingNeed) -> dict[int, int]:
    """The place among the needs of the one that covers each, from Monday at midnight."""
    week: dict[int, int] = {}
    for index, each in enumerate(given.needs):
        first = _half_hour_of(each.from_time)
        length = (_half_hour_of(each.to_time) - first - 1) % A_DAY + 1
        for weekday, half in product(each.weekdays, range(first, first + length)):
            if week.setdefault(((weekday - 1) * A_DAY + half) % (7 * A_DAY), index) != index:
                raise BadInput("it overlaps an earlier need of the zone", where=f"needs[{index}]")
    return week


def _half_hour_of(clock: time) -> int:
    return 2 * clock.hour + clock.minute // 30
