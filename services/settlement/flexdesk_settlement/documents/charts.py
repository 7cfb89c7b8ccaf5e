"""The two charts: an event's power by the minute, and a month's events."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from math import ceil, floor, log10

from flexdesk_settlement.documents.layout import Bars, Traces, clock
from flexdesk_settlement.documents.sheet import (
    ACCENT,
    INK,
    QUIET,
    RULE,
    WARNING,
    WASH,
    Colour,
    Sheet,
)
from flexdesk_shared.gbtime import MINUTE

AXIS_MM = 15
TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 240, 720, 1440)


@dataclass(frozen=True)
class _Frame:
    left: float
    top: float
    width: float
    height: float
    low: float
    high: float

    def x(self, share: float) -> float:
        return self.left + self.width * share

    def y(self, value: float) -> float:
        return self.top + self.height * (self.high - value) / (self.high - self.low)


def draw_bars(sheet: Sheet, bars: Bars) -> None:
    frame = _frame(sheet, bars.title, [0, 100, *(value for _, value in bars.percents)], 26, "%")
    slots = max(len(bars.percents), 10)
    width = 0.7 * frame.width / slots
    sheet.set_fill_color(*ACCENT)
    for at, (label, value) in enumerate(bars.percents):
        middle = frame.x((at + 0.5) / slots)
        height = max(frame.y(0) - frame.y(value), 0.3)
        sheet.rect(middle - width / 2, frame.y(0) - height, width, height, style="F")
        if at % ceil(slots / 14) == 0:
            _label(sheet, frame, middle, label)
    sheet.set_y(frame.top + frame.height + 7)


def draw_traces(sheet: Sheet, traces: Traces) -> None:
    series = (
        ("Baseline", traces.baseline_w, QUIET, 0.6),
        ("Target", traces.target_w, WARNING, 1.6),
        ("Reading", traces.reading_w, ACCENT, 0),
    )
    values = [each / 1000 for _, watts, _, _ in series for each in watts if each is not None]
    title = "Power in kW, export positive. Shaded minutes have no reading."
    frame, count = _frame(sheet, title, values or [0], 52, ""), len(traces.reading_w)
    sheet.set_fill_color(*WASH)
    for value, first, last in _runs(traces.reading_w):
        if value is None:
            width = frame.width * (last - first) / count
            sheet.rect(frame.x(first / count), frame.top, width, frame.height, style="F")
    step = next((each for each in TICK_MINUTES if count <= 9 * each), 1440 * ceil(count / 12960))
    for at in range(0, count + 1, step):
        moment = clock(traces.start + at * MINUTE)
        _label(sheet, frame, frame.x(at / count), f"{moment:{'%d %b ' * (count > 1440)}%H:%M}")
    for place, (name, watts, colour, dash) in enumerate(series):
        key = frame.x(1) - 22 * (place + 1)
        _trace(sheet, [[(key, frame.top - 4.6), (key + 6, frame.top - 4.6)]], colour, dash)
        sheet.text(key + 7.5, frame.top - 3.8, name)
        _trace(sheet, _steps(frame, watts), colour, dash)
    sheet.set_y(frame.top + frame.height + 8)


def _runs(watts: Sequence[int | None]) -> list[tuple[int | None, int, int]]:
    runs, first = [], 0
    for value, run in groupby(watts):
        runs.append((value, first, first := first + len(list(run))))
    return runs


def _steps(frame: _Frame, watts: Sequence[int | None]) -> list[list[tuple[float, float]]]:
    """A reading holds for its whole minute, and a missing one breaks the line."""
    lines: list[list[tuple[float, float]]] = [[]]
    for value, first, last in _runs(watts):
        if value is None:
            lines.append([])
        else:
            lines[-1] += [(frame.x(at / len(watts)), frame.y(value / 1000)) for at in (first, last)]
    return [each for each in lines if each]


def _trace(sheet: Sheet, lines: list[list[tuple[float, float]]], ink: Colour, dash: float) -> None:
    sheet.set_draw_color(*ink)
    sheet.set_line_width(0.35 if dash else 0.5)
    sheet.set_dash_pattern(dash, dash)
    for points in lines:
        sheet.polyline(points)
    sheet.set_dash_pattern()


def _frame(sheet: Sheet, title: str, values: Sequence[float], height: float, unit: str) -> _Frame:
    """Draws the title and the scale, in round steps."""
    sheet.keep_room(height + 16)
    sheet.write_in(8, INK)
    sheet.paragraph(title)
    rough = (max(values) - min(values) or 1) / (height // 8)
    power = 10.0 ** floor(log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    first = floor(min(values) / step)
    last = max(ceil(max(values) / step), first + 1)
    left, top = sheet.l_margin + AXIS_MM, sheet.y + 2.5
    frame = _Frame(left, top, sheet.epw - AXIS_MM - 3, height, first * step, last * step)
    sheet.write_in(7.5, QUIET)
    sheet.set_draw_color(*RULE)
    sheet.set_line_width(0.1)
    for value in (tick * step for tick in range(first, last + 1)):
        sheet.line(frame.left, frame.y(value), frame.x(1), frame.y(value))
        text = f"{value:,.{max(0, -floor(log10(step)))}f}{unit}"
        sheet.text(frame.left - 2 - sheet.get_string_width(text), frame.y(value) + 0.9, text)
    return frame


def _label(sheet: Sheet, frame: _Frame, middle: float, text: str) -> None:
    sheet.text(middle - sheet.get_string_width(text) / 2, frame.top + frame.height + 4, text)
