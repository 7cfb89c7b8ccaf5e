"""From a need and the zone's declarations to a proposal, with its reasons."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from uuid import uuid4

from flexdesk_declarations.needs.cover import Option, cheapest_cover, shortfall_of
from flexdesk_declarations.needs.models import Coverage, Need, Proposal, ProposedWindow, Verdict
from flexdesk_declarations.register.prices import PriceList
from flexdesk_declarations.windows.periods import joined, period_of
from flexdesk_declarations.windows.rules import is_divisible, open_to_acceptance
from flexdesk_shared.allowances import allowances
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import HALF_HOUR, Span, local_date, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, Window
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.money import megawatts, to_penny, total
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.uncallable import Bounds


@dataclass(frozen=True)
class Seller:
    unit: Unit
    declaration: Declaration
    prices: PriceList
    windows: Sequence[Window]
    """Those of every service that it has that week."""
    unavailable: Sequence[Span]
    reliability: float
    bounds: Bounds | None = None
    """None if it has no limits."""

    def can_run(self, start: datetime) -> bool:
        """A scheduled half hour earns nothing unless an event can cover it all."""
        service = self.declaration.service
        room = self.bounds.room(service, start) if self.bounds else None
        if room is None or PRODUCTS[service].dispatch == "never":
            return True
        return room.minutes >= (30 if PRODUCTS[service].dispatch == "scheduled" else 1)

    def half_hours_left(self, starts: Iterable[datetime]) -> list[int]:
        """Under each limit that scheduled windows at these times would use."""
        if not self.bounds or PRODUCTS[self.declaration.service].dispatch != "scheduled":
            return []
        bearing = {e for at in starts for e in allowances(self.unit.binding, self.declaration, at)}
        return [max(0, each.left_after(self.bounds.runs)) // 30 for each in bearing]


def week_of_need(need: Need) -> date:
    week, spans = week_of(need.periods[0].start), list[Span]()
    for index, period in enumerate(need.periods):
        if not week_span(week).covers(period.span):
            cause = f"is outside the week of {week}, and each week is decided apart"
            raise BadInput(cause, where=f"periods[{index}]")
        if any(period.span.overlaps(span) for span in spans):
            raise BadInput("overlaps an earlier period", where=f"periods[{index}]")
        spans.append(period.span)
    return week


def proposal(zone: str, need: Need, sellers: Sequence[Seller], now: datetime) -> Proposal:
    week = _Week(need)
    accepted_w = week.accepted(sellers)
    open_w = {s: w - accepted_w[s] for s, w in week.needed_w.items() if w > accepted_w[s]}
    costs = [week.costs(seller, now) for seller in sellers]
    options = [week.option(seller, own, now) for seller, own in zip(sellers, costs, strict=True)]
    taken, proved = cheapest_cover(open_w, options)
    windows = [
        window
        for seller, own, watts in zip(sellers, costs, taken, strict=True)
        for window in week.windows(seller, own, watts)
    ]
    coverage = [
        Coverage(
            start=week.span_of(slot).start,
            end=week.span_of(slot).end,
            needed_w=needed_w,
            accepted_w=accepted_w[slot],
            declared_w=sum(option.capacity_w.get(slot, 0) for option in options),
            proposed_w=sum(each.get(slot, 0) for each in taken),
            shortfall_w=shortfall_of({slot: open_w.get(slot, 0)}, taken),
        )
        for slot, needed_w in sorted(week.needed_w.items())
    ]
    short = {slot for slot in open_w if shortfall_of({slot: open_w[slot]}, taken)}
    return Proposal(
        id=uuid4(),
        zone=zone,
        need=need,
        made_at=now,
        windows=windows,
        cost=total(window.cost for window in windows),
        shortfall_wh=shortfall_of(open_w, taken) // 2,
        proven_cheapest=proved,
        coverage=coverage,
        units=[
            _verdict(*each, need, open_w, short)
            for each in zip(sellers, options, taken, strict=True)
        ],
    )


class _Week:
    """Numbers the half hours of a need's week."""

    def __init__(self, need: Need) -> None:
        self.need = need
        self.start = week_span(week_of_need(need)).start
        self.needed_w = {slot: p.power_w for p in need.periods for slot in self.slots([p.span])}
        self.needed_on = Counter(local_date(self.span_of(slot).start) for slot in self.needed_w)

    def slots(self, spans: Iterable[Span]) -> list[int]:
        return [(half.start - self.start) // HALF_HOUR for s in spans for half in s.half_hours()]

    def span_of(self, slot: int) -> Span:
        return Span(self.start + slot * HALF_HOUR, self.start + (slot + 1) * HALF_HOUR)

    def accepted(self, sellers: Sequence[Seller]) -> Counter[int]:
        watts: Counter[int] = Counter()
        for seller in sellers:
            for window in seller.windows:
                if (window.service, window.direction) == (self.need.service, self.need.direction):
                    spans = (
                        p for span in window.live_spans for p in span.without(seller.unavailable)
                    )
                    watts.update(dict.fromkeys(self.slots(spans), window.capacity_w))
        return watts

    def costs(self, seller: Seller, now: datetime) -> dict[int, Fraction]:
        """Pounds for a MW in each priced half hour. A day's fee is spread over its need."""
        need, costs = self.need, {}
        use = 1 if PRODUCTS[need.service].dispatch == "scheduled" else Fraction(need.expected_use)
        for period in open_to_acceptance(seller.declaration, now):
            for span, prices in seller.prices.over(need.service, period.span):
                if prices is None:
                    continue
                for slot in self.slots([span]):
                    hourly = Fraction(prices.fee_per_mw_h) + use * Fraction(prices.price_per_mwh)
                    needed = self.needed_on[local_date(self.span_of(slot).start)]
                    costs[slot] = hourly / 2 + Fraction(prices.fee_per_mw_day) / max(1, needed)
        return costs

    def option(self, seller: Seller, costs: Mapping[int, Fraction], now: datetime) -> Option:
        contract, offer = seller.unit.binding, seller.declaration
        greatest = min(
            filter(None, (contract.max_run_minutes, offer.max_run_minutes)), default=None
        )
        gap = max(1, -(-contract.recovery // HALF_HOUR))
        rest = gap * HALF_HOUR if greatest or contract.recovery else 0 * HALF_HOUR
        # A window that is accepted by default commits the unit to nothing but its own service.
        booked = [
            w
            for w in seller.windows
            if w.service == offer.service or not PRODUCTS[w.service].accepted_by_default
        ]
        busy = [*seller.unavailable, *(Span(w.start - rest, w.end + rest) for w in booked)]
        can_go = self.need.direction in contract.directions
        capacity_w = {
            slot: period.capacity_w
            for period in open_to_acceptance(offer, now)
            for span in period.span.without(busy)
            for slot in self.slots([span])
            if can_go and slot in costs and contract.span.covers(self.span_of(slot))
            if seller.can_run(self.span_of(slot).start)
        }
        limits = (
            (offer.weekly_limit_minutes, [w for w in booked if w.service == offer.service]),
            (contract.weekly_limit_minutes, booked),
        )
        left = [
            max(0, limit - sum(span.minutes for window in used for span in window.live_spans)) // 30
            for limit, used in limits
            if limit is not None
        ]
        left += seller.half_hours_left(
            self.span_of(s).start for s in capacity_w if s in self.needed_w
        )
        return Option(
            capacity_w,
            {slot: float(cost) / seller.reliability for slot, cost in costs.items()},
            divisible=is_divisible(offer),
            least_run=max(
                1, -(-max(contract.min_run_minutes or 0, offer.min_run_minutes or 0) // 30)
            ),
            greatest_run=greatest // 30 if greatest else None,
            least_gap=gap,
            most_half_hours=min(left, default=None),
        )

    def windows(
        self, seller: Seller, costs: Mapping[int, Fraction], watts: Mapping[int, int]
    ) -> list[ProposedWindow]:
        return [
            ProposedWindow(
                **dict(run),
                unit=seller.unit.id,
                service=self.need.service,
                direction=self.need.direction,
                cost=to_penny(
                    megawatts(run.capacity_w) * sum(costs[s] for s in self.slots([run.span]))
                ),
            )
            for run in joined(period_of(self.span_of(slot), w) for slot, w in watts.items())
        ]


def _verdict(
    seller: Seller,
    option: Option,
    taken: Mapping[int, int],
    need: Need,
    open_w: Mapping[int, int],
    short: set[int],
) -> Verdict:
    useful = [slot for slot in option.capacity_w if slot in open_w]
    reasons = []
    if need.direction not in seller.unit.contract.directions:
        reasons.append(f"its contract does not provide for {need.direction}")
    elif not useful and not any(seller.can_run(period.start) for period in need.periods):
        reasons.append("its own limits or run lengths rule out a call")
    elif not useful:
        reasons.append("it has no free, priced availability where there is still a need")
    elif taken:
        reasons.append(f"it is taken for {len(taken)} half hours")
    if extra := sum(slot not in open_w for slot in taken):
        reasons.append(f"{extra} of them only make up its least run or span its recovery")
    if any(slot in short and slot not in taken for slot in useful):
        reasons.append("its run lengths, recovery or limits keep it from more of the shortfall")
    elif useful and not taken:
        whole = "" if option.divisible else ", as it is all or nothing"
        reasons.append(f"the need is covered for no more without it{whole}")
    weighed = 2 * sum(option.cost_per_mw[slot] for slot in useful) / len(useful) if useful else None
    return Verdict(
        unit=seller.unit.id,
        participant=seller.unit.participant,
        reliability=seller.reliability,
        weighed_cost_per_mw_h=weighed and round(weighed, 2),
        taken=bool(taken),
        reason="; ".join(reasons),
    )
