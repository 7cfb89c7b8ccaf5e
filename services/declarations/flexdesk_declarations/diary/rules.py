"""What a unit offers for a week: what it declared, or last declared, or else everything."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from flexdesk_declarations.windows.periods import joined, period_of
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import HALF_HOUR, HOUR, LONDON, WEEK, Span, merged, week_span
from flexdesk_shared.messages.diary import Declaration, HalfHours, Offer, OfferedPeriod, Source
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.money import show_mw


def check_service(zone: Zone, service: str) -> None:
    if service not in zone.services:
        bought = ", ".join(zone.services)
        raise NotAllowed(f"the zone {zone.id} buys {bought}, not {service}", where="service")


def check_periods(periods: Sequence[OfferedPeriod], unit: Unit, week: date) -> None:
    for index, period in enumerate(periods):
        where = f"periods[{index}]"
        if not week_span(week).covers(period.span):
            raise BadInput(f"{period.span} is outside the week, {week_span(week)}", where=where)
        if not unit.contract.span.covers(period.span):
            raise NotAllowed(f"{period.span} is outside the unit's contract", where=where)
        if period.capacity_w > unit.capacity_w:
            raise NotAllowed(
                f"{show_mw(period.capacity_w)} is more than the contracted "
                f"{show_mw(unit.capacity_w)}",
                where=f"{where}.capacity_w",
            )
    in_order = sorted(range(len(periods)), key=lambda index: periods[index].start)
    for earlier, later in pairwise(in_order):
        if periods[later].start < periods[earlier].end:
            raise BadInput(f"overlaps periods[{earlier}]", where=f"periods[{later}]")


def capped(offer: Offer, unit: Unit) -> Offer:
    """The offer, with no period over the unit's contracted power."""
    periods = [each.but(capacity_w=min(each.capacity_w, unit.capacity_w)) for each in offer.periods]
    return offer.but(periods=periods)


def offer_for(week: date, unit: Unit, last: tuple[date, Offer] | None) -> tuple[Offer, Source]:
    """`last` is the latest offer that was declared for this week or an earlier one."""
    source: Source
    if last is None:
        offer, source = Offer(periods=[period_of(week_span(week), unit.capacity_w)]), "deemed"
    elif last[0] == week:
        offer, source = last[1], "declared"
    else:
        offer = last[1].but(periods=carried_over(last[1].periods, last[0], week))
        source = "carried_over"
    contracted = [
        period_of(span, min(period.capacity_w, unit.capacity_w))
        for period in offer.periods
        if (span := period.span.shared_with(unit.contract.span))
    ]
    return offer.but(periods=joined(contracted)), source


def carried_over(periods: Iterable[OfferedPeriod], week: date, to: date) -> list[OfferedPeriod]:
    """The same clock times in another week."""
    old, new = week_span(week), week_span(to)
    if old.end - old.start == new.end - new.start == WEEK:  # The clocks change in neither.
        shift = new.start - old.start
        return joined(each.but(start=each.start + shift, end=each.end + shift) for each in periods)
    return carried_by_the_half_hour(periods, week, to)


def carried_by_the_half_hour(
    periods: Iterable[OfferedPeriod], week: date, to: date
) -> list[OfferedPeriod]:
    """As `carried_over`, for any two weeks."""
    offered = {
        half.start: period.capacity_w for period in periods for half in period.span.half_hours()
    }
    by_clock: dict[timedelta, int] = {}
    for half in week_span(week).half_hours():
        by_clock.setdefault(_clock_time(half.start, week), offered.get(half.start, 0))

    def capacity_at(clock: timedelta) -> int:
        if clock in by_clock:
            return by_clock[clock]
        # The hour that the spring week lacked is offered if the time either side of it was.
        hour = clock - clock % HOUR
        return min(by_clock[hour - HALF_HOUR], by_clock[hour + HOUR])

    return joined(
        period_of(half, capacity_w)
        for half in week_span(to).half_hours()
        if (capacity_w := capacity_at(_clock_time(half.start, to)))
    )


def with_new_availability(
    declaration: Declaration, periods: Sequence[OfferedPeriod], taken: Sequence[Span], now: datetime
) -> Declaration:
    """Only adds time: what was declared keeps its power, and what was rejected stays so.

    `taken` are the accepted windows.
    """
    for index, period in enumerate(periods):
        if period.start < now:
            raise NotAllowed("new availability must lie ahead", where=f"periods[{index}].start")
        if clash := next((span for span in taken if span.overlaps(period.span)), None):
            raise NotAllowed(f"{clash} is accepted already", where=f"periods[{index}]")
    rejected = [part.span for part in declaration.rejected]
    settled = [*rejected, *(period.span for period in declaration.periods)]
    added = [period_of(s, each.capacity_w) for each in periods for s in each.span.without(settled)]
    offered = (span for period in periods for span in period.span.without(rejected))
    return declaration.revised(
        periods=joined([*declaration.periods, *added]),
        late=as_half_hours([*(part.span for part in declaration.late), *offered]),
    )


def as_half_hours(spans: Iterable[Span]) -> list[HalfHours]:
    return [HalfHours(start=span.start, end=span.end) for span in merged(spans)]


def _clock_time(moment: datetime, week: date) -> timedelta:
    """What the wall clock has counted since the Monday's midnight."""
    local = moment.astimezone(LONDON)
    return local.date() - week + timedelta(hours=local.hour, minutes=local.minute)
