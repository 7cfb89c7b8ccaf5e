"""The geometry of charts. Places are percentages, so that text keeps its size at any width."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from flexdesk_client.declarations.models import Coverage
from flexdesk_client.dispatch.models import LiveMinute
from flexdesk_client.metering.models import Outline
from flexdesk_client.settlement.models import MinuteDelivery
from flexdesk_portal.formatting import figure, local
from flexdesk_shared.gbtime import MINUTE, Span, ceil_to, merged
from flexdesk_shared.money import WATTS_PER_MW

Step = tuple[float, float, float | None]
"""From, to, and the value between them, if there is one."""

GAP_MINUTES = 30
TICK_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080)


@dataclass(frozen=True)
class Series:
    name: str
    look: str
    """A class in the style sheet."""
    steps: Sequence[Step]
    filled: bool = False


@dataclass(frozen=True)
class Chart:
    series: Sequence[Series]
    width: float
    x_ticks: Sequence[tuple[float, str]]
    x_title: str
    y_title: str
    from_zero: bool = False

    @property
    def y_ticks(self) -> list[float]:
        values = [value for each in self.series for *_, value in each.steps if value is not None]
        values += [0] if self.from_zero or not values else []
        return round_ticks(min(values), max(values))

    def x(self, value: float) -> float:
        return round(100 * value / self.width, 3)

    def gridlines(self) -> Iterator[tuple[float, str]]:
        ticks = self.y_ticks
        return ((_height(tick, ticks), figure(tick)) for tick in ticks)

    def path(self, series: Series) -> str:
        """A series as an SVG path. A gap in the values is a gap in the line."""
        ticks, moves, reached = self.y_ticks, [], None
        for start, end, value in series.steps:
            if value is None:
                continue
            left, right, y = self.x(start), self.x(end), _height(value, ticks)
            if series.filled:
                moves.append(f"M{left} {_height(0, ticks)}V{y}H{right}V{_height(0, ticks)}Z")
            else:
                moves.append(f"V{y}H{right}" if start == reached else f"M{left} {y}H{right}")
            reached = end
        return "".join(moves)


def _height(value: float, ticks: Sequence[float]) -> float:
    return round(100 * (ticks[-1] - value) / (ticks[-1] - ticks[0]), 3)


def round_ticks(least: float, most: float, count: int = 4) -> list[float]:
    """Round numbers, evenly spaced, that take both in."""
    if most - least < 1e-6:
        most = least + 1
    rough = (most - least) / count
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 2.5, 5, 10, 20) if power * each >= rough)
    numbers = range(math.floor(least / step), math.ceil(most / step) + 1)
    return [round(number * step, 10) for number in numbers]


def _time_ticks(span: Span) -> Iterator[tuple[float, str]]:
    every = next((each for each in TICK_MINUTES if span.minutes / each <= 5.5), TICK_MINUTES[-1])
    moment = ceil_to(span.start, 5 * MINUTE)
    while moment <= span.end:
        clock = local(moment)
        if (clock.toordinal() * 1440 + clock.hour * 60 + clock.minute) % every == 0:
            label = "%a %-d" if every >= 1440 or (every > 180 and not clock.hour) else "%H:%M"
            yield (moment - span.start) / MINUTE, clock.strftime(label)
        moment += 5 * MINUTE


def _over_time(span: Span, series: Sequence[Series], y_title: str) -> Chart:
    zones = dict.fromkeys(f"{local(moment):%Z}" for moment in (span.start, span.end))
    title = f"London time, {' then '.join(zones)}"
    return Chart(series, span.minutes, list(_time_ticks(span)), title, y_title)


def delivery(minutes: Sequence[LiveMinute | MinuteDelivery], least_minutes: int = 10) -> Chart:
    """An event's baseline, target and reading in each minute."""
    start = minutes[0].start
    end = max(minutes[-1].start + MINUTE, start + least_minutes * MINUTE)
    places = [(each.start - start) / MINUTE for each in minutes]

    def steps(powers_w: Iterable[float | None]) -> list[Step]:
        return [
            (at, at + 1, None if watts is None else watts / WATTS_PER_MW)
            for at, watts in zip(places, powers_w, strict=True)
        ]

    series = [
        Series("Baseline", "baseline", steps(each.baseline_w for each in minutes)),
        Series("Target", "target", steps(each.target_w for each in minutes)),
        Series("Reading", "reading", steps(each.reading_w for each in minutes)),
    ]
    return _over_time(Span(start, end), series, "MW, export positive")


def outline(found: Outline) -> Chart:
    """A meter file's readings. Where several share a place, it draws the highest and the lowest."""

    def steps(powers_kw: Sequence[float | None]) -> list[Step]:
        return [(n * found.minutes, (n + 1) * found.minutes, kw) for n, kw in enumerate(powers_kw)]

    series = [Series("Reading", "reading", steps(found.most_kw))]
    if found.least_kw != found.most_kw:
        lowest = Series("Lowest", "baseline", steps(found.least_kw))
        series = [lowest, replace(series[0], name="Highest")]
    span = Span(found.start, found.start + len(found.most_kw) * found.minutes * MINUTE)
    y_title = "kW, in the file’s own sign"
    if span.minutes <= 7 * 1440:
        return replace(_over_time(span, series, y_title), from_zero=True)
    places = [span.minutes * part / 8 for part in (1, 3, 5, 7)]
    ticks = [(at, f"{local(span.start + at * MINUTE):%-d %b %y}") for at in places]
    return Chart(series, span.minutes, ticks, "London time", y_title, from_zero=True)


def cover(coverage: Sequence[Coverage]) -> Chart:
    """A need against what was declared and proposed. The time between its runs is left out."""
    runs = merged(Span(each.start, each.end) for each in coverage)
    places: dict[datetime, int] = {}
    middles, width = [], GAP_MINUTES
    for run in runs:
        places |= {h.start: width + (h.start - run.start) // MINUTE for h in run.half_hours()}
        middles.append((width + run.minutes / 2, f"{local(run.start):%a %H:%M}"))
        width += run.minutes + GAP_MINUTES

    def steps(power_w: Callable[[Coverage], int]) -> list[Step]:
        return [
            (places[each.start], places[each.start] + 30, power_w(each) / WATTS_PER_MW)
            for each in coverage
        ]

    series = [
        Series("Declared", "declared", steps(lambda c: c.accepted_w + c.declared_w), filled=True),
        Series("Proposed", "proposed", steps(lambda c: c.accepted_w + c.proposed_w), filled=True),
        Series("Accepted before", "accepted", steps(lambda c: c.accepted_w), filled=True),
        Series("Need", "need", steps(lambda c: c.needed_w)),
    ]
    margin = GAP_MINUTES * MINUTE
    chart = _over_time(Span(runs[0].start - margin, runs[-1].end + margin), series, "MW")
    if len(runs) > 1:
        chart = replace(chart, width=width, x_ticks=middles[:: math.ceil(len(runs) / 5)])
    return replace(chart, from_zero=True)
