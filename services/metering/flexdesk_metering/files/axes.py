"""Headings that name the periods of a day: 00:30, HH1, kWh_1, hr0030 and the like."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flexdesk_shared.tables.stamps import parse_clock

_CLOCK = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[AaPp][Mm]\b)?"
CLOCK_RANGE = rf"^({_CLOCK})\s*(?:-|–|to)\s*({_CLOCK})$"
CLOCK_AMONG_WORDS = re.compile(rf"(.*?)(?<![0-9])({_CLOCK}(?:\s*(?:-|–|to)\s*{_CLOCK})?)(.*)")
CLOCK_WITH_NO_COLON = re.compile(r"([^0-9]*)([0-9]{1,2})[ _.h-]([0-5][05])(?:[ _.-]00)?([^0-9]*)")
NUMBERED = re.compile(r"(.*?)([0-9]{1,4})([^0-9]*)")
PERIOD_MINUTES = {24: 60, 25: 60, 46: 30, 48: 30, 50: 30, 96: 15, 100: 15}
"""By how many periods a day is given."""
LEAST_TIMES = 23


@dataclass(frozen=True)
class Axis:
    """The headings of one quantity, and where each stands."""

    label: str
    places: list[int]
    names: list[str]
    numbered: bool


def is_time_of_day(text: str) -> bool:
    return bool(parse_clock(text) or re.fullmatch(CLOCK_RANGE, text))


def with_colon(digits: str) -> str:
    """530 is 05:30."""
    return f"{digits.zfill(4)[:2]}:{digits.zfill(4)[2:]}"


def axes_in(cells: Sequence[str]) -> list[Axis]:
    """One for each quantity, as a file may have kWh_1 to kWh_48 and then kVArh_1 to kVArh_48."""
    if len(cells) < LEAST_TIMES:
        return []
    groups: dict[tuple[str, bool], list[tuple[int, str]]] = defaultdict(list)
    for place, cell in enumerate(cells):
        if parts := _label_and_name(cell[:100]):
            groups[parts[0], parts[1].isdigit()].append((place, parts[1]))
    axes = (
        _as_a_day(Axis(label, [place for place, _ in run], [name for _, name in run], numbered))
        for (label, numbered), found in groups.items()
        for run in _apart(found)
    )
    return sorted(filter(None, axes), key=lambda axis: axis.places[0])


def _label_and_name(cell: str) -> tuple[str, str] | None:
    if is_time_of_day(cell):
        return "", cell
    if found := CLOCK_AMONG_WORDS.fullmatch(cell):
        return _label(*(re.sub("[0-9]", "", found[at]) for at in (1, 3))), found[2]
    if found := CLOCK_WITH_NO_COLON.fullmatch(cell):
        return _label(found[1], found[4]), f"{found[2]}:{found[3]}"
    found = NUMBERED.fullmatch(cell)
    return (_label(found[1], found[3]), found[2]) if found else None


def _label(before: str, after: str) -> str:
    # The hr of "kW hr0030" belongs to the time, and does not make kWh.
    before = re.sub(r"(?i)(?<![a-z])hr?$", "", before)
    label = f"{before.strip(' _-')} {after.strip(' _-')}".strip()
    return " ".join(re.sub(r"[()\[\]]", " ", label).split())


def _apart(found: list[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    """The same headings may come twice, once over the values and once over their flags."""
    times = min(Counter(name for _, name in found).values())
    seen: Counter[str] = Counter()
    runs: list[list[tuple[int, str]]] = [[] for _ in range(times)]
    for place, name in found:
        runs[seen[name] % times].append((place, name))
        seen[name] += 1
    yield from runs


def _as_a_day(axis: Axis) -> Axis | None:
    if len(axis.names) < LEAST_TIMES:
        return None
    order = [int(name) if axis.numbered else (parse_clock(name) or (0,))[0] for name in axis.names]
    if 2 * sum(later < each for each, later in pairwise(order)) > len(order):
        axis = replace(axis, places=axis.places[::-1], names=axis.names[::-1])
    if not axis.numbered:
        return axis
    numbers = [int(name) for name in axis.names]
    if numbers[0] <= 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        names = [str(number + 1) for number in range(len(numbers))]
        return replace(axis, names=names) if len(names) in PERIOD_MINUTES else None
    clocks = [with_colon(name) for name in axis.names]
    are_times = all(map(parse_clock, clocks)) and numbers[0] <= 100 and max(numbers) >= 2300
    return replace(axis, names=clocks, numbered=False) if are_times else None
