"""Which homes qualify, and what a portfolio's baseline, capacity and target are."""

import hashlib
from collections.abc import Container, Iterable, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction

from flexdesk_declarations.homes.models import (
    Counts,
    Estimate,
    HalfOfYear,
    Home,
    Hours,
    PortfolioEnding,
    ProfilePoint,
    RefusedHome,
    Season,
    Technology,
)
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import DAY, HALF_HOUR, Month, local_date
from flexdesk_shared.messages.homes import (
    DELIVERY_PERIOD,
    Metering,
    PayTerms,
    PeriodContract,
    PeriodName,
    Portfolio,
    Roll,
)
from flexdesk_shared.money import to_penny
from flexdesk_shared.tables.records import Row, RowFault
from flexdesk_shared.tariff import DEFAULT_TARIFF, Controls

WINTER_EVENING_KW: dict[Technology, Decimal] = {
    "home": Decimal("1.0"),
    "ev_charger": Decimal("0.6"),
    "heat_pump": Decimal("5.6"),
}
"""The only means that the scheme's guidance gives in words. They are for 16:00 to 20:00."""
SMALL_KW = 10
ASSETS = ("ev_chargers", "tou_ev_chargers", "heat_pumps", "hybrid_heat_pumps", "batteries")


def qualifying(
    rows: Sequence[Row[Home]],
    faults: Iterable[RowFault],
    postcodes: Container[str],
    taken: Mapping[str, str],
    controls: Controls = DEFAULT_TARIFF.controls,
) -> tuple[list[Home], list[RefusedHome]]:
    """`taken` gives, for each MPAN that counts elsewhere this season, where."""
    homes, first_row = [], dict[str, int]()
    reasons: dict[int, list[str]] = {}
    for fault in faults:
        reasons.setdefault(fault.number, []).append(fault.cause)
    for row in rows:
        home = row.value
        if (first := first_row.setdefault(home.mpan, row.number)) != row.number:
            reasons[row.number] = [f"the MPAN {home.mpan} is in row {first} already"]
        elif not any(getattr(home, asset) for asset in ASSETS):
            reasons[row.number] = ["it has no EV charger, heat pump or battery"]
        elif too_many := _too_many(home, controls.most_of_one_technology):
            reasons[row.number] = [too_many]
        elif home.postcode not in postcodes:
            reasons[row.number] = [f"the postcode {home.postcode} is not in the zone's group"]
        elif home.mpan in taken:
            reasons[row.number] = [f"the MPAN {home.mpan} is in {taken[home.mpan]} this season"]
        else:
            homes.append(home)
    return homes, [RefusedHome(row=row, reason="; ".join(reasons[row])) for row in sorted(reasons)]


def _too_many(home: Home, most: int | None) -> str | None:
    counts = {
        "EV chargers": home.ev_chargers + home.tou_ev_chargers,
        "heat pumps": home.heat_pumps,
        "hybrid heat pumps": home.hybrid_heat_pumps,
        "batteries": home.batteries,
    }
    name = max(counts, key=counts.__getitem__)
    if most is None or counts[name] <= most:
        return None
    return f"it has {counts[name]:,} {name}, and a home may have {most} at most"


def roll_of(homes: Sequence[Home], month: Month) -> Roll:
    listed = "".join(sorted(f"{home.mpan}\n" for home in homes))
    return Roll(
        month=month,
        homes=len(homes),
        mpans_sha256=hashlib.sha256(listed.encode()).hexdigest(),
        **{asset: sum(getattr(home, asset) for home in homes) for asset in ASSETS},
    )


def check_profiles(rows: Sequence[Row[ProfilePoint]]) -> list[ProfilePoint]:
    first: dict[tuple[str, str, time], Row[ProfilePoint]] = {}
    for row in rows:
        point = row.value
        earlier = first.setdefault((point.season, point.technology, point.time), row)
        if earlier.value != point:
            raise BadInput(f"row {earlier.number} gives another value for it", where=row.place)
    return [row.value for row in first.values()]


def half_of_year(month: Month) -> HalfOfYear:
    return "summer" if 3 <= month.first_day.month <= 8 else "winter"


def baseline_kw(
    counts: Counts | Roll,
    metering: Metering,
    month: Month,
    starts_at: time,
    profiles: Sequence[ProfilePoint],
) -> Decimal:
    """A battery counts for nothing, and nor does a hybrid heat pump in winter."""
    half = half_of_year(month)
    numbers: dict[Technology, int] = {
        "home": counts.homes if metering == "smart" else 0,
        "ev_charger": counts.ev_chargers,
        "tou_ev_charger": counts.tou_ev_chargers,
        "heat_pump": counts.heat_pumps,
        "hybrid_heat_pump": counts.hybrid_heat_pumps if half == "summer" else 0,
    }
    parts = (n * _mean_kw(each, half, starts_at, profiles) for each, n in numbers.items() if n)
    return sum(parts, Decimal(0)).normalize()


def _mean_kw(
    technology: Technology, half: HalfOfYear, starts_at: time, profiles: Sequence[ProfilePoint]
) -> Decimal:
    start = datetime.combine(date.min, starts_at)
    times = [(start + n * HALF_HOUR).time() for n in range(DELIVERY_PERIOD // HALF_HOUR)]
    given = {p.time: p.kw for p in profiles if (p.season, p.technology) == (half, technology)}
    absent = [clock for clock in times if clock not in given]
    if not absent:
        return sum((given[clock] for clock in times), Decimal(0)) / len(times)
    is_shipped = (half, starts_at) == ("winter", time(16)) and technology in WINTER_EVENING_KW
    if absent == times and is_shipped:
        return WINTER_EVENING_KW[technology]
    raise NotAllowed(
        f"the {half} profile for {technology} has no value for {absent[0]:%H:%M}, and none is "
        "made up; the operator must supply the profiles"
    )


def capacity_kw(baseline: Decimal, target_kw: Decimal) -> Decimal:
    if target_kw >= baseline:
        cause = f"must be under the baseline of {baseline:f} kW, or there is no capacity"
        raise BadInput(cause, where="target_kw")
    return (baseline - target_kw).normalize()


def warnings_for(capacity: Decimal) -> list[str]:
    small = capacity < SMALL_KW
    return [f"the capacity of {capacity:f} kW is under {SMALL_KW} kW"] if small else []


def estimate(baseline: Decimal, target_kw: Decimal, terms: PayTerms, months: int) -> Estimate:
    capacity = capacity_kw(baseline, target_kw)
    best = to_penny(
        Fraction(terms.price_per_kw) * Fraction(capacity) * Fraction(terms.data_derating)
    )
    return Estimate(
        baseline_kw=baseline,
        capacity_kw=capacity,
        best_month=best,
        months=months,
        best_season=best * months,
        warnings=warnings_for(capacity),
    )


def contract_for(
    month: Month, period: PeriodName, hours: Hours, baseline: Decimal, capacity: Decimal
) -> PeriodContract:
    return PeriodContract(
        month=month,
        period=period,
        starts_at=hours.start_of(period),
        first_day=month.first_day,
        end_day=month.plus(1).first_day,
        baseline_kw=baseline,
        capacity_kw=capacity,
        target_kw=(baseline - capacity).normalize(),
    )


def contracted(
    portfolio: Portfolio,
    season: Season,
    capacities: Mapping[PeriodName, Decimal],
    since: Month,
    profiles: Sequence[ProfilePoint],
) -> Portfolio:
    """From that month on, each capacity stays, and its target follows the month's baseline."""
    contracts = [each for each in portfolio.contracts if each.month < since]
    for month in season.months:
        roll = portfolio.roll_in(month)
        if roll is None or month < since or month.first_day >= portfolio.end:
            continue
        for period, capacity in sorted(capacities.items()):
            baseline = baseline_kw(
                roll, portfolio.metering, month, season.start_of(period), profiles
            )
            whole = contract_for(month, period, season, baseline, capacity)
            first_day, end_day = max(whole.first_day, season.start), min(whole.end_day, season.end)
            contracts.append(whole.but(first_day=first_day, end_day=end_day))
    return portfolio.but(contracts=contracts)


def capacities_of(portfolio: Portfolio) -> dict[PeriodName, Decimal]:
    return {contract.period: contract.capacity_kw for contract in portfolio.contracts}


def check_enrolling(season: Season, now: datetime) -> None:
    if local_date(now) > season.enrol_by:
        raise NotAllowed(f"enrolment for {season.name} closed at the end of {season.enrol_by}")


def check_not_ended(portfolio: Portfolio, now: datetime) -> None:
    if portfolio.ended_because and portfolio.end <= max(portfolio.start, local_date(now)):
        raise NotAllowed(f"the portfolio was ended from {portfolio.end}")


def ended(
    portfolio: Portfolio, season: Season, ending: PortfolioEnding, now: datetime, *, by_owner: bool
) -> Portfolio:
    """It ends with a whole month, since a month that is cut short still pays the whole tariff.

    Once enrolment has closed, a provider gives the notice that a change of homes needs.
    """
    month, today = ending.month, local_date(now)
    if month < Month.of(now):
        raise NotAllowed("that month is over", where="month")
    if month.first_day >= portfolio.end:
        raise NotAllowed(f"the portfolio ends on {portfolio.end} already", where="month")
    last_day = max(season.enrol_by, month.first_day - max(1, season.change_notice_days) * DAY)
    if by_owner and today > last_day:
        raise NotAllowed(f"notice for {month} had to be given by {last_day}", where="month")
    waits = portfolio.in_review_from
    return portfolio.but(
        end=max(portfolio.start, month.first_day),
        ended_because=ending.reason,
        rolls=[each for each in portfolio.rolls if each.month < month],
        contracts=[each for each in portfolio.contracts if each.month < month],
        in_review_from=waits if waits and waits < month else None,
    )


def month_of_change(portfolio: Portfolio, season: Season, now: datetime) -> Month:
    """The month from which a list of homes that is sent now would count."""
    check_not_ended(portfolio, now)
    if local_date(now) <= season.enrol_by:
        return season.months[0]
    month = max(Month.of(now), season.months[0]).plus(1)
    last_day = month.first_day - season.change_notice_days * DAY
    if month.first_day >= portfolio.end:
        raise NotAllowed(f"{season.name} has no later month for which homes could change")
    if local_date(now) > last_day:
        raise NotAllowed(f"the homes for {month} had to be sent by {last_day}")
    if any(roll.month == month for roll in portfolio.rolls):
        raise NotAllowed(f"homes change once a month, and those for {month} have been sent")
    return month
