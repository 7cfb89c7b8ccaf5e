"""Whether a file's times mark the starts of their periods or the ends."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np

from flexdesk_metering.files.evidence import STAMP, Clue, Findings
from flexdesk_metering.files.listing import Clock, Listing
from flexdesk_metering.files.models import Marks
from flexdesk_metering.files.values import Mask
from flexdesk_metering.readings.series import STEPS
from flexdesk_shared.arrays import Integers, distinct
from flexdesk_shared.gbtime import EPOCH, LONDON
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.stamps import DAY_S

_PERIOD = "(period|interval|hour|hh)"
TITLES: dict[Marks, str] = {
    "start": rf"{_PERIOD}[ -](beginning|starting)(?!\W*\d)|start of (each|the) ({_PERIOD}|half)",
    "end": rf"{_PERIOD}[ -]ending(?!\W*\d)|end of (each|the) ({_PERIOD}|half)",
}
LONG_RECORD_DAYS = 400
USUAL: Clue[Marks] = Clue("start", "nothing in the file shows which end a time marks")
IN_A_LONG_RECORD: Clue[Marks] = Clue("start", "a long record starts wherever its meter was fitted")


@dataclass(frozen=True)
class Tidied:
    clock: Clock
    gap_s: int
    """The commonest gap between its times, to the nearest minute. 0 if there is none."""
    clues: list[Clue[Marks]]


def tidied(clock: Clock, valued: Mask, findings: Findings) -> Tidied:
    """Puts each way of writing the end of a day, and each slightly late time, where it belongs."""
    if clock.periods is not None:
        return Tidied(clock, 0, [])
    seconds, cells = clock.stamps.seconds, clock.stamps.cells
    clues: list[Clue[Marks]] = []
    midnights = np.flatnonzero(seconds == seconds // DAY_S * DAY_S)
    if cells.text.gather(midnights).str.contains(r"(^|[^0-9:])24:00|^1900-01-01 00").any():
        clues.append(Clue("end", "a day's last time is 24:00"))
    elif len(closing := _closing_midnights(seconds, midnights)):
        clues.append(Clue("end", "each day closes with 00:00 under its own date"))
        seconds = seconds.copy()
        seconds[closing] += DAY_S
    gap_s = _commonest_gap_s(seconds)
    if gap_s >= 300 and gap_s // 60 in STEPS:
        seconds = _on_the_step(seconds, cells.rows, gap_s, valued, clues, findings)
    return Tidied(replace(clock, stamps=replace(clock.stamps, seconds=seconds)), gap_s, clues)


def _commonest_gap_s(seconds: Integers) -> int:
    gaps = np.diff(seconds)
    if len(gaps) and gaps.min() < 0:
        gaps = np.diff(np.sort(seconds))
    elif len(gaps) and gaps.min() == gaps.max():
        gaps = gaps[:1]
    minutes = (gaps[(gaps > 0) & (gaps < 3630)] + 30) // 60
    return 60 * int(np.bincount(minutes, minlength=1).argmax())


def _closing_midnights(seconds: Integers, midnights: Integers) -> Integers:
    """The rows at 00:00 that follow the rest of their date's rows, in a file that is in order."""
    if not len(midnights) or len(seconds) < 3:
        return midnights[:0]
    gaps = np.diff(seconds)
    forward, back = np.count_nonzero(gaps > 0), np.count_nonzero(gaps < 0)
    if not min(forward, back) or min(forward, back) > 2 * len(midnights) + len(gaps) // 20:
        return midnights[:0]
    way, padded = 1 if forward > back else -1, np.pad(seconds, 1)

    def is_later_that_day(neighbours: Integers) -> Mask:
        since = padded[neighbours + 1] - seconds[midnights]
        return (since > 0) & (since < DAY_S)

    follows, leads = is_later_that_day(midnights - way), is_later_that_day(midnights + way)
    closes = follows & ~leads & ~np.isin(seconds[midnights], seconds[midnights[leads & ~follows]])
    return midnights[np.isin(seconds[midnights], seconds[midnights[closes]])]


def _on_the_step(
    seconds: Integers,
    rows: Integers,
    gap_s: int,
    valued: Mask,
    clues: list[Clue[Marks]],
    findings: Findings,
) -> Integers:
    late_s = (seconds + gap_s // 2) % gap_s - gap_s // 2
    last_minute = seconds % DAY_S >= DAY_S - 60
    near = (np.abs(late_s) <= (60 if gap_s >= 900 else 30)) | last_minute
    if not (moved := (late_s != 0) & valued).any() or not near[valued].all():
        return seconds
    if last_minute[moved].all() or ((late_s[valued] < 0).all() and np.ptp(late_s[valued]) == 0):
        clues.append(Clue("end", "times such as 23:59 fall just short of the end of a period"))
    else:
        fate = f"moved by a minute or less, on to the file's {gap_s // 60}-minute steps"
        findings.warn_of(rows[moved], fate)
    return seconds - late_s * near


def marks_of(
    listing: Listing, tidy: Tidied, by_other_clocks: list[Clue[Marks]], findings: Findings
) -> Marks:
    clock = tidy.clock
    if clock.lengths and clock.marks:
        return findings.note(STAMP, clock.marks)
    titled: list[Clue[Marks]] = [
        Clue(marks, f"a title says {quoted(title)}")
        for title in (*listing.sheet.titles, *listing.corner)
        for marks, pattern in TITLES.items()
        if re.search(pattern, title.lower())
    ]
    stronger = [[clock.marks] if clock.marks else [], titled, by_other_clocks, tidy.clues]
    whole_days, otherwise = _by_days(tidy)
    marks = findings.decide(
        STAMP, findings.options.stamp, *stronger, whole_days, otherwise=otherwise
    )
    if findings.is_assumed(STAMP) and otherwise == IN_A_LONG_RECORD:
        findings.warn("the times run from just after midnight to midnight, so they may be ends")
    return marks


def _by_days(tidy: Tidied) -> tuple[list[Clue[Marks]], Clue[Marks] | str]:
    """A file of ends runs from 00:30 to 00:00. With rows missing, that is too weak to go by."""
    stamps, gap_s = tidy.clock.stamps, tidy.gap_s
    if not gap_s or stamps.seconds.min() % DAY_S == 0:
        return [], USUAL
    seconds = stamps.seconds
    if tidy.clock.has_offsets and not _runs_to_midnight(seconds, gap_s):
        seconds = _on_london_clock(seconds - stamps.offsets)
    if not _runs_to_midnight(seconds, gap_s):
        return [], USUAL
    times = np.unique(seconds)
    breaks = np.flatnonzero(np.diff(times) > gap_s)
    before, after = times[breaks] % DAY_S, times[breaks + 1] % DAY_S
    clocks_changed = (after - before == gap_s + 3600) & (after >= 7200) & (after <= 7200 + gap_s)
    runs = f"from {gap_s // 3600:02}:{gap_s // 60 % 60:02} to midnight"
    # In summer, a day of UTC hours starts at 01:00 on the London clock too.
    first = EPOCH + timedelta(seconds=int(times[0]))
    may_be_utc_days = gap_s == 3600 and first.astimezone(LONDON).dst()
    if (clocks_changed | ((before == 0) & (after == gap_s))).all() and not may_be_utc_days:
        return [Clue("end", f"each day runs {runs}")], USUAL
    if np.ptp(times) > LONG_RECORD_DAYS * DAY_S:
        return [], IN_A_LONG_RECORD
    return [], f"the times run {runs}, so they may be the ends of their periods"


def _on_london_clock(utc: Integers) -> Integers:
    """A file in UTC may hold London's days. They are worked out only if it ends as one does."""
    if utc.max() % DAY_S not in (0, DAY_S - 3600) or not 0 < (utc.min() + 3600) % DAY_S <= 7200:
        return utc
    hours, hour_of = distinct(utc // 3600)
    moments = [EPOCH + timedelta(hours=hour) for hour in hours.tolist()]
    summer = np.array([bool(each.astimezone(LONDON).dst()) for each in moments])
    local: Integers = utc + 3600 * summer[hour_of]
    return local


def _runs_to_midnight(seconds: Integers, gap_s: int) -> bool:
    return bool(seconds.min() % DAY_S == gap_s and seconds.max() % DAY_S == 0)
