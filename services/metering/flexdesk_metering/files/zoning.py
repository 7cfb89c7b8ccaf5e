"""The time zone of a file's stamps."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np

from flexdesk_metering.files import headings
from flexdesk_metering.files.evidence import CLOCK, ZONE, Clue, Findings
from flexdesk_metering.files.listing import Clock, Listing
from flexdesk_metering.files.models import Marks
from flexdesk_metering.files.values import Mask, Numbers
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import EPOCH, day_span
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.stamps import DAY_S
from flexdesk_shared.tables.zones import both_readings, zone_named

LONDON, UTC = "Europe/London", "UTC"
NAMED_ZONE = re.compile(r"\b(?:Europe|America|Asia|Africa|Australia|Atlantic|Etc)/[A-Za-z_]+")
OFFSET = re.compile(r"(?:^|utc|gmt)\s*([+-])(0?[0-9]|1[0-2])(?::?00)?(?![0-9:])")
UK_CLOCK = re.compile(r"\b(bst|local|clock|london|uk time|british|gmt (standard|daylight))\b")
ABOUT_TIMES = re.compile(r"(?i)\b(times|timestamps|time ?zone|(local|clock|uk|london) time)\b")


def zone_in(text: str) -> str | None:
    """The zone that a heading or a cell names."""
    if named := NAMED_ZONE.search(text):
        return named[0]
    spelt = " ".join(headings.words(text))
    if UK_CLOCK.search(spelt) and not re.search(r"\b(no|not|without) (bst|local|clock)", spelt):
        return UTC if re.fullmatch(r"(utc|gmt) clock|clock (utc|gmt)", spelt) else LONDON
    if offset := OFFSET.search(text.lower()):
        hours = int(offset[1] + offset[2])
        # The names of these zones have their signs the other way round.
        return f"Etc/GMT{-hours:+}" if hours else UTC
    if re.search(r"\b(utc|gmt|zulu|greenwich mean)\b", spelt):
        return UTC
    return "CET" if re.search(r"\bces?t\b", spelt) else None


def stated_zones(listing: Listing, findings: Findings) -> list[list[Clue[str]]]:
    """What the times' headings and a column of zones say, and then what the titles say."""
    own = [
        Clue(zone, f"the times are headed {quoted(heading)}")
        for heading in listing.clock.headings
        if (zone := zone_in(heading))
    ]
    own += [clue for at in listing.labels for clue in _in_column(listing, at, findings)]
    titled = [
        Clue(zone, f"a title says {quoted(title)}")
        for title in listing.sheet.titles
        if (zone := _in_title(title))
    ]
    return [own, titled]


def _in_column(listing: Listing, column: int, findings: Findings) -> list[Clue[str]]:
    sheet = listing.sheet
    if not headings.ZONE_HEADING.search(sheet.header[column]) and not sheet.mostly(
        column, lambda cell: cell.upper() in ("GMT", "UTC", "BST")
    ):
        return []
    cells = sheet.distinct(column, 5)
    because = f"the column {quoted(sheet.name_of(column))} says {' and '.join(map(quoted, cells))}"
    zones = {zone_in(f"+{cell}" if cell.replace(":", "").isdigit() else cell) for cell in cells}
    if zones in ({UTC, LONDON}, {UTC, "Etc/GMT-1"}):
        return [Clue(LONDON, because)]
    if None in zones and not (findings.options.timezone or listing.clock.has_offsets):
        raise findings.unclear(ZONE, f"{because}, which is not a time zone that is known")
    return [Clue(zone, because) for zone in sorted(filter(None, zones))]


def _in_title(title: str) -> str | None:
    """The time of the export in GMT, or a site in London, says nothing of the readings."""
    if ABOUT_TIMES.search(title):
        return zone_in(title)
    if len(re.findall(r"[0-9]:[0-9:]{2,5}", title)) == 1 or headings.says(title, headings.CLERICAL):
        return None
    return zone_in(title) if headings.says(title, frozenset({"utc", "gmt", "bst"})) else None


@dataclass(frozen=True)
class Agreement:
    """What a file's other clocks show about its main one."""

    zones: list[Clue[str]]
    marks: list[Clue[Marks]]


def compare_clocks(
    listing: Listing, clock: Clock, stated: str | None, gap_s: int, valued: Mask, findings: Findings
) -> Agreement:
    """Refuses a file whose clocks agree in no time zone that they could have."""
    found = Agreement([], [])
    for other in listing.other_clocks:
        own = next(filter(None, map(zone_in, other.headings)), None)
        if own is None and other.periods is None and clock.has_offsets:
            own = findings.options.timezone
        ways = [
            (zone, other_zone, marks)
            for zone, other_zone in product(
                [stated] if stated else [LONDON, UTC],
                [own] if own else [LONDON, UTC, *filter(None, [stated])],
            )
            for marks in _agreeing(clock, zone, other, other_zone, gap_s, valued)
        ]
        if not ways:
            names = f"{quoted(clock.name)} and {quoted(other.name)}"
            raise findings.unclear(CLOCK, f"the times in {names} disagree")
        if other.periods is not None:
            ways = [way for way in ways if way[1] == LONDON] or ways
        because = f"the times then agree with those in {quoted(other.name)}"
        if len({zone for zone, _, _ in ways}) == 1:
            found.zones.append(Clue(ways[0][0], because))
        if all(marks for _, _, marks in ways):
            found.marks.extend(
                Clue(marks, f"the times agree with those in {quoted(other.name)} as {marks}s")
                for marks in sorted({marks for _, _, marks in ways if marks})
            )
    return found


def _agreeing(
    clock: Clock, zone: str, other: Clock, other_zone: str, gap_s: int, valued: Mask
) -> Iterator[Marks | None]:
    """What the main clock marks, if the two agree in these zones."""
    (ours, sure), (theirs, also_sure) = _instants(clock, zone), _instants(other, other_zone)
    ahead_s = (ours - theirs)[sure & also_sure & valued]
    if other.lengths:
        gap_s = 60 * int(other.lengths.value[0])
    if clock.lengths:
        gap_s = 60 * int(clock.lengths.value[0])
    own, their = (each.marks.value if each.marks else None for each in (clock, other))
    shifts: dict[int, Marks | None] = {gap_s: "end", -gap_s: "start", 0: their}
    for shift, marks in shifts.items():
        possible = (not shift or their != marks) and (own is None or marks in (None, own))
        # Two unnamed clocks an hour apart are in two zones, and not the two ends of an hour.
        possible &= not (abs(shift) == 3600 and own is None and their is None)
        if possible and (np.abs(ahead_s - shift) < (60 if gap_s < 300 else 61)).all():
            yield marks


def _instants(clock: Clock, zone: str) -> tuple[Integers, Mask]:
    """In UTC, and which of them no clock change puts in doubt."""
    first, second = both_readings(clock.stamps, zone_named(zone))
    if clock.periods is not None and clock.lengths:
        return first + (clock.periods - 1) * clock.lengths.value * 60, first == second
    just_before = both_readings(clock.stamps.moved(-1), zone_named(zone))
    return first, (first == second) & (just_before[0] == just_before[1])


def zone_of(
    clock: Clock,
    stated: list[list[Clue[str]]],
    by_other_clocks: list[Clue[str]],
    by_day_lengths: list[list[Clue[str]]],
    findings: Findings,
) -> ZoneInfo:
    given = findings.options.timezone and zone_named(findings.options.timezone).key
    if clock.has_offsets:
        because = f"the times in {quoted(clock.name)} are Unix times or have offsets"
        findings.note(ZONE, Clue("as each time says", because))
        return zone_named(given or LONDON)
    assumed = Clue(LONDON, "nothing in the file shows a time zone")
    name = findings.decide(
        ZONE, given, *stated, by_other_clocks, *by_day_lengths, otherwise=assumed
    )
    try:
        return zone_named(name)
    except BadInput as error:
        raise findings.unclear(ZONE, f"{quoted(name)} is not a time zone that is known") from error


def by_day_lengths(
    clock: Clock, numbers: Numbers, marks: Marks, gap_s: int
) -> list[list[Clue[str]]]:
    """What the days on which the clocks change show: surely, and where zeros may be padding."""
    seconds = clock.stamps.seconds - (marks == "end")
    sure: list[Clue[str]] = []
    unsure: list[Clue[str]] = []
    if clock.periods is not None and clock.lengths:
        gap_s = 60 * int(clock.lengths.value[0])
    if clock.has_offsets or not 60 <= gap_s <= 3600 or 3600 % gap_s:
        return []
    for day, longer in change_days(int(seconds.min()) // DAY_S, int(seconds.max()) // DAY_S):
        on_day = (seconds >= day * DAY_S) & (seconds < (day + 1) * DAY_S) & numbers.valued
        places = (
            seconds[on_day] % DAY_S // gap_s if clock.periods is None else clock.periods[on_day] - 1
        )
        read = _long_day if longer else _short_day
        zones = read(places, numbers.values[on_day] != 0, 3600 // gap_s, clock.periods is not None)
        date = f"{EPOCH + timedelta(day):%-d %B %Y}"
        because = {
            UTC: f"{date} has {DAY_S // gap_s} periods, though the clocks changed",
            LONDON: f"{date} has {25 if longer else 23} hours, as the clocks changed",
        }
        (sure if len(zones) == 1 else unsure).extend(Clue(zone, because[zone]) for zone in zones)
    return [sure or unsure]


def change_days(first: int, last: int) -> Iterator[tuple[int, bool]]:
    """Each with whether it is the long one. They are Sundays, as day 3 of 1970 was."""
    for day in range(first + (3 - first) % 7, last + 1, 7):
        date = EPOCH.date() + timedelta(day)
        if date.month in (3, 10) and (minutes := day_span(date).minutes) != 1440:
            yield day, minutes > 1440


def _long_day(places: Integers, not_zero: Mask, hour: int, numbered: bool) -> list[str]:
    """`places` count the day's periods from 0, and `hour` is how many there are in an hour."""
    counts = np.bincount(places, minlength=25 * hour)
    if not numbered:
        repeated, usual = counts[hour : 2 * hour].max(), np.median(counts[: 24 * hour])
        return [LONDON] if 0 < usual < repeated else [UTC] if counts[: 24 * hour].all() else []
    extra = places >= 24 * hour
    if not_zero[extra].any():
        return [LONDON]
    if not counts[24 * hour - 1]:
        return []
    if extra.any():
        return [UTC, LONDON] if not_zero[places == 24 * hour - 1].any() else []
    return [UTC]


def _short_day(places: Integers, not_zero: Mask, hour: int, numbered: bool) -> list[str]:
    counts = np.bincount(places, minlength=24 * hour)[: 24 * hour]
    spare = [places // hour == each for each in ((1, 23) if numbered else (1,))]
    nearly_whole = np.count_nonzero(counts) > 23 * hour
    if (numbered or nearly_whole) and all(not_zero[each].any() for each in spare):
        return [UTC]
    if not counts.all():
        return (
            [LONDON]
            if np.count_nonzero(counts) == 23 * hour and not all(map(np.any, spare))
            else []
        )
    padded = not_zero.sum() * 24 >= 23 * np.count_nonzero(places < 24 * hour)
    return [LONDON] if padded else [UTC, LONDON] if not_zero.any() else []
