"""What a resource would have exported, minute by minute, had it not been curtailed."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from itertools import groupby

from flexdesk_metering.market.models import Condition
from flexdesk_metering.readings.series import MISSING
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import HOUR, LONDON, MINUTE, WEEK, Span, london, show
from flexdesk_shared.messages.market import CurvePoint, Observation, Position
from flexdesk_shared.money import round_half_away
from flexdesk_shared.set_points import MINUTES_UNDER, is_well_under

WEEKS_AVERAGED = 4
WEEKS_SEARCHED = 12
CONDITIONS_HOLD = HOUR


class NoBaseline(NotAllowed):
    """It is never guessed."""


def rests_on(position: Position) -> Span:
    """The time whose readings bear on it."""
    if position.plant.technology == "demand":
        return Span(earlier_weeks(position.span)[-1].start, position.end)
    seen = position.observed.minute if position.observed else position.start
    return Span(min(seen, position.start), position.end)


def earlier_weeks(span: Span) -> list[Span]:
    """The same weekday and clock time, latest first."""
    local = span.start.astimezone(LONDON)
    days = (local.date() - back * WEEK for back in range(1, WEEKS_SEARCHED + 1))
    starts = (london(day, local.time()) for day in days)
    return [Span(start, start + (span.end - span.start)) for start in starts]


def demand_baseline(quiet_weeks: Sequence[Integers]) -> list[int]:
    """From its readings in the weeks without an instruction, latest first."""
    whole = [week for week in quiet_weeks if (week != MISSING).all()][:WEEKS_AVERAGED]
    if len(whole) < WEEKS_AVERAGED:
        raise NoBaseline(
            f"its baseline needs readings for the same weekday and time in {WEEKS_AVERAGED} of the "
            f"last {WEEKS_SEARCHED} weeks without an instruction, and there are {len(whole)}"
        )
    return [round_half_away(Fraction(int(sum(w)), len(whole))) for w in zip(*whole, strict=True)]


def carried_baseline(
    position: Position, observed: Observation | None, conditions: Sequence[Condition]
) -> list[int]:
    """The last observation, carried forward. The conditions are in order of time."""
    if observed is None:
        raise NoBaseline("it had no reading before the period")
    minutes = [position.start + at * MINUTE for at in range(position.span.minutes)]
    if position.plant.technology == "thermal":
        return [observed.power_w] * len(minutes)
    if position.plant.technology == "battery":
        return _until_empty_or_full(position, observed, conditions, minutes)
    return _following_the_weather(position, observed, conditions, minutes)


def as_metered(
    position: Position,
    others: Sequence[Position],
    baseline_w: Sequence[int],
    readings_w: Sequence[int | None],
) -> list[int]:
    """While the meter stays well under the lowest set-point, it is the baseline.

    A missing minute does not end such a run.
    """

    def is_under(read: tuple[int, int]) -> bool:
        minute = position.start + read[0] * MINUTE
        limits_w = (each.limit_w for each in (position, *others) if minute in each.span)
        lowest_w = min((each for each in limits_w if each is not None), default=None)
        return is_well_under(read[1], lowest_w, position.capacity_w)

    lowered = list(baseline_w)
    read = [(at, watts) for at, watts in enumerate(readings_w) if watts is not None]
    for run in (list(each) for under, each in groupby(read, is_under) if under):
        for at, watts in run if len(run) >= min(MINUTES_UNDER, len(read)) else ():
            lowered[at] = min(lowered[at], watts)
    return lowered


def _holding(conditions: Sequence[Condition], measure: str, moment: datetime) -> Condition | None:
    for each in reversed(conditions[: bisect_right(conditions, moment, key=lambda c: c.at)]):
        if each.measure == measure:
            return each if moment - each.at < CONDITIONS_HOLD else None
    return None


def _following_the_weather(
    position: Position, observed: Observation, known: Sequence[Condition], minutes: list[datetime]
) -> list[int]:
    """It moves by as much as the available power does, and stays level where that is unknown."""

    def available_w(moment: datetime) -> Fraction | None:
        if stated := _holding(known, "available_w", moment):
            return Fraction(stated.value)
        weather, curve = _holding(known, "weather", moment), position.plant.power_curve
        return _on_curve(curve, Fraction(weather.value)) if weather and curve else None

    before_w, level_w, baseline = available_w(observed.minute), observed.power_w, []
    for now_w in map(available_w, minutes):
        if now_w is not None:
            moved_w = now_w if before_w is None else observed.power_w + now_w - before_w
            level_w = min(max(round_half_away(moved_w), 0), max(position.capacity_w, level_w))
        baseline.append(level_w)
    return baseline


def _on_curve(curve: Sequence[CurvePoint], weather: Fraction) -> Fraction:
    """Straight between its points, and level beyond its ends."""
    at = bisect_right(curve, weather, key=lambda point: Fraction(point.weather))
    if at in (0, len(curve)):
        return Fraction(curve[max(at - 1, 0)].power_w)
    low, high = curve[at - 1], curve[at]
    part = (weather - Fraction(low.weather)) / Fraction(high.weather - low.weather)
    return low.power_w + part * (high.power_w - low.power_w)


def _until_empty_or_full(
    position: Position, observed: Observation, known: Sequence[Condition], minutes: list[datetime]
) -> list[int]:
    if not observed.power_w:
        return [0] * len(minutes)
    charge = _holding(known, "stored_wh", observed.minute + MINUTE)
    if charge is None:
        raise NoBaseline(f"its baseline needs the battery's stored_wh at {show(observed.minute)}")
    size_wh = position.plant.storage_wh or 0
    stored_wh = min(Fraction(charge.value), Fraction(size_wh))
    lasts = (
        60 * (stored_wh if observed.power_w > 0 else size_wh - stored_wh) / abs(observed.power_w)
    )
    parts = (lasts - (moment - charge.at) // MINUTE for moment in minutes)
    return [
        round_half_away(min(max(part, Fraction(0)), Fraction(1)) * observed.power_w)
        for part in parts
    ]
