"""The baseline methods that vary by half hour, and how close any method comes to the meter."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from fractions import Fraction
from functools import cache

import numpy as np

from flexdesk_metering.baselines.models import DAYS, Accuracy, ProfileRow
from flexdesk_metering.readings.series import by_half_hour
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import DAY, LONDON, Span, day_span, local_date
from flexdesk_shared.messages.metering import BaselineMethod
from flexdesk_shared.money import round_half_away
from flexdesk_shared.tables.records import Row
from flexdesk_shared.tariff import BaselineTerms

HalfHourly = list[int | None]
LOOK_BACK = 90 * DAY


def _slot(clock: time | datetime) -> int:
    return 2 * clock.hour + clock.minute // 30


def profile_of(rows: Sequence[Row[ProfileRow]], sign: int, file: str) -> HalfHourly:
    if not rows:
        raise BadInput("there are no rows in it", where=file)
    first: dict[int, Row[ProfileRow]] = {}
    for row in rows:
        point = row.value
        if point.local_time.minute % 30 or point.local_time.second:
            raise BadInput("local_time must be on the hour or the half hour", where=row.place)
        earlier = first.setdefault(
            48 * DAYS.index(point.day_of_week) + _slot(point.local_time), row
        )
        if earlier.value != point:
            raise BadInput(f"row {earlier.number} gives another value for it", where=row.place)
    watts = {
        at: sign * round_half_away(Fraction(r.value.power_kw) * 1000) for at, r in first.items()
    }
    return [watts.get(at) for at in range(48 * len(DAYS))]


def weekly_profile(profile_w: HalfHourly, span: Span) -> HalfHourly:
    clocks = (half.start.astimezone(LONDON) for half in span.half_hours())
    return [profile_w[48 * clock.weekday() + _slot(clock)] for clock in clocks]


def days_with_events(events: Iterable[Span]) -> set[date]:
    return {
        local_date(span.start) + count * DAY
        for span in events
        for count in range((local_date(span.end - DAY / 1440) - local_date(span.start)).days + 1)
    }


def recent_history(
    span: Span, history: Span, readings_w: Integers, called_on: set[date], terms: BaselineTerms
) -> HalfHourly:
    """For each half hour, the mean of the last ten working days that had no event.

    `readings_w` covers `history`. A day has no baseline until all the days before it are in that.
    """
    counts, sums = map(np.array, by_half_hour(readings_w))
    found: HalfHourly = []
    day = local_date(span.start)
    while day_span(day).start < span.end:
        earlier = (day - back * DAY for back in range(1, LOOK_BACK.days + 1))
        days = [
            each for each in earlier if _is_working(each, terms.holidays) and each not in called_on
        ]
        days = days[: terms.recent_days]
        means: HalfHourly = [None] * 48
        if len(days) == terms.recent_days and day_span(day).start <= history.end:
            # The clocks change only on Sundays, so a working day has 48 half hours.
            at = np.array([day_span(each).indices_in(history).start // 30 for each in days])
            read, total = (each[at[:, None] + np.arange(48)].sum(axis=0) for each in (counts, sums))
            enough = 30 * len(days) * Fraction(terms.least_coverage)
            pairs = zip(total.tolist(), read.tolist(), strict=True)
            means = [round_half_away(Fraction(t, n)) if n >= enough else None for t, n in pairs]
        found += [means[_slot(h.start.astimezone(LONDON))] for h in day_span(day).half_hours()]
        day += DAY
    return found


def _is_working(day: date, country: str) -> bool:
    return day.weekday() < 5 and day not in _bank_holidays(day.year, country)


@cache
def _bank_holidays(year: int, country: str) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("GB", subdiv=country, years=year))


def accuracy(
    method: BaselineMethod, baseline_w: HalfHourly, mean_w: Sequence[float | None]
) -> Accuracy:
    pairs = zip(baseline_w, mean_w, strict=True)
    errors = np.array(
        [ours - read for ours, read in pairs if ours is not None and read is not None]
    )
    return Accuracy(
        method=method,
        half_hours=len(errors),
        bias_w=round(float(errors.mean()), 1) if len(errors) else None,
        mean_absolute_error_w=round(float(np.abs(errors).mean()), 1) if len(errors) else None,
    )
