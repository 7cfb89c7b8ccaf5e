"""Running totals: telling one from each period's own energy, and turning it into power."""

import re

import numpy as np

from flexdesk_metering.files import headings
from flexdesk_metering.files.evidence import STAMP, STEP, TOTAL, UNIT, Clue, Findings
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import MeterUnit
from flexdesk_metering.files.powers import Powers, check_span, scale_of, whole_watts
from flexdesk_metering.files.steps import common_step
from flexdesk_metering.files.timing import Timeline
from flexdesk_metering.files.values import Floats, Mask, Numbers
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.money import show_mw
from flexdesk_shared.tables.grid import quoted

MOST_LIKELY_W = 20 * 10**6
"""For a unit of unknown size: more than this, never falling, is likelier a counter at rest."""
TIMES_ITS_SIZE = {"demand": 10, "generator": 2, "standby": 2}
"""A demand unit's size is what it can shed, which may be far less than it draws."""
LONGEST_SPREAD_STEPS = 12


def is_a_total(listing: Listing, numbers: Numbers, unit: MeterUnit, findings: Findings) -> bool:
    given, is_energy = findings.options.cumulative, unit.endswith("h")
    headed = []
    if headings.says(listing.heading, headings.RUNNING_TOTAL) or re.search(
        r"(?i)to[ _]date", listing.heading
    ):
        headed = [Clue(True, f"the values are headed {quoted(listing.heading)}")]
    if not (is_energy or given or findings.is_assumed(UNIT)):
        return findings.note(TOTAL, Clue(False, f"they are power, in {unit}"))
    values, gap_s = _in_order(listing, numbers)
    if _falls_often(values):
        falling = [Clue(False, "the values rise and fall")]
        if given:
            raise BadInput(
                "the values often fall, so they are not a running total", where=findings.file
            )
        return findings.decide(TOTAL, given, headed + falling, otherwise="")
    value_w = float(scale_of(unit, findings)) * (3600 / gap_s if is_energy else 1)
    shown, otherwise = _by_values(values, value_w, findings, is_energy=is_energy)
    found = findings.decide(TOTAL, given, headed, shown, otherwise=otherwise)
    if found and not is_energy:
        raise findings.unclear(
            UNIT, f"a running total is energy, and not {unit}", choices="Wh, kWh or MWh"
        )
    return found


def _in_order(listing: Listing, numbers: Numbers) -> tuple[Floats, float]:
    """Near enough to judge by, before the time zone is known. Also gives their usual gap."""
    clock = listing.clock
    seconds = clock.stamps.seconds
    if clock.periods is not None and clock.lengths:
        seconds = seconds + clock.periods * clock.lengths.value * 60
    seconds, values = seconds[numbers.valued], numbers.values[numbers.valued]
    gaps_s = np.diff(seconds)
    forward, back = np.count_nonzero(gaps_s > 0), np.count_nonzero(gaps_s < 0)
    if 10 * min(forward, back) > len(gaps_s):
        values = values[np.argsort(seconds, kind="stable")]
        gaps_s = np.diff(np.sort(seconds))
    elif back > forward:
        values = values[::-1]
    gaps_s = np.abs(gaps_s[:1000])
    return np.abs(values) if values.max() <= 0 else values, float(
        np.median(gaps_s[gaps_s > 0])
    ) if gaps_s.any() else 1800


def _falls_often(values: Floats) -> bool:
    """Falls to 0 are not counted, as they may be drop-outs or resets."""
    changes = np.diff(values[values != 0])
    return bool(np.count_nonzero(changes < 0) > max(2, np.count_nonzero(changes > 0) / 8))


def _by_values(
    values: Floats, value_w: float, findings: Findings, *, is_energy: bool
) -> tuple[list[Clue[bool]], Clue[bool] | str]:
    """What they show surely, and what to do if that is nothing."""
    own = Clue(False, "nothing shows a running total")
    kept = values[~_drop_outs(values)]
    before, after = kept[:-1], kept[1:]
    rises = (after - before)[after > before]
    slips = np.count_nonzero((after < before) & (2 * after > before))
    if len(kept) < 3 or kept.min() < 0 or not kept.any() or slips > len(rises) // 20:
        return [], own
    level, rise = float(np.median(kept)), float(np.median(rises)) if len(rises) else 0
    context = findings.context
    most_w = (
        context.size_w * TIMES_ITS_SIZE[context.kind]
        if context.size_w and context.kind
        else MOST_LIKELY_W
    )
    never_fall = "the values never fall, and are large beside their steps"
    if is_energy and len(rises) >= 10 and level >= 100 * rise:
        return [Clue(True, never_fall)], own
    # Power may well ramp up, so it needs more to be doubted, when only its unit is in doubt.
    climbs = is_energy and kept.max() >= 5 * rise and _climbs_steadily(kept, len(rises))
    too_large = level * value_w > most_w * (1 if is_energy else 10)
    if len(rises) >= 5 and (climbs or (level >= 10 * rise and too_large)):
        return [], f"{never_fall}, like a running total"
    if len(rises) >= (2 if is_energy else 10) and level >= 100 * rise:
        return [], f"{never_fall}, like a running total"
    at_rest = kept.min() > 0 and 10 * rise <= level and 4 * len(kept) >= 3 * len(values)
    if at_rest and too_large:
        power = show_mw(int(min(level * value_w, 1e15)))
        return [], f"the values never fall and would be {power}, so they may be a running total"
    if (
        at_rest
        and is_energy
        and findings.options.cumulative is None
        and len(kept) >= 10
        and np.ptp(kept) == 0
    ):
        findings.warn("every value is the same, as a running total's is while the unit is idle")
    return [], own


def _climbs_steadily(values: Floats, rises: int) -> bool:
    """Whether it rises several times for each reset."""
    return bool(rises >= 4 * np.count_nonzero(values[1:] < values[:-1]))


def _drop_outs(values: Floats) -> Mask:
    """Zeros and wild values, after which the total goes on from where it was."""
    places = np.arange(len(values))
    read: Mask = values != 0
    if not read.any():
        return read
    last = np.maximum.accumulate(np.where(read, places, 0))
    following = np.minimum.accumulate(np.where(read, places, len(values) - 1)[::-1])[::-1]
    before, after = values[last], values[following]
    changes = np.diff(values[read])
    # At either end of the file, only the size of the jump tells a drop-out from a true 0.
    far = 20 * changes.max(initial=0)
    dropped: Mask = ~read & np.where(
        before == 0, after > far, np.where(after == 0, before > far, after >= before)
    )
    before, own, after = values[:-2], values[1:-1], values[2:]
    dropped[1:-1] |= (before > 0) & (before <= after) & ((2 * own < before) | (own > 2 * after))
    return dropped


def _out_of_line(values: Floats) -> Mask:
    """Single values that lie outside the two beside them."""
    before, own, after = values[:-2], values[1:-1], values[2:]
    found = np.zeros(len(values), bool)
    found[1:-1] = (before <= after) & ((own < before) | (own > after))
    return found


def powers_of(
    listing: Listing, numbers: Numbers, unit: MeterUnit, times: Timeline, findings: Findings
) -> Powers:
    """The energy between two readings of a total belongs to the time between them."""
    values, seconds = numbers.values[times.kept], _instants(listing, times, findings)
    sign = -1 if values.max() <= 0 else 1
    sound = np.flatnonzero(~_drop_outs(sign * values) & np.append(True, np.diff(seconds) > 0))
    sound = sound[~_out_of_line(sign * values[sound])]
    kept, totals, seconds = times.kept[sound], sign * values[sound], seconds[sound]
    if len(kept) < 2:
        raise BadInput("a running total needs at least two readings", where=findings.file)
    step = _step(seconds, findings)
    gaps_s, gains = np.diff(seconds), np.diff(totals)
    usual_s = min(float(np.median(gaps_s)), 3600)
    known = (gains >= 0) & (gaps_s <= max(3600, LONGEST_SPREAD_STEPS * usual_s))
    check_span(int(np.ptp(seconds)) // 60, findings.file)
    edges = np.arange(-(-seconds[0] // (60 * step)), seconds[-1] // (60 * step) + 1) * 60 * step
    energy = np.diff(np.interp(edges, seconds, np.append(0, np.where(known, gains, 0).cumsum())))
    whole = np.diff(np.interp(edges, seconds, np.append(0, (~known).cumsum()))) == 0
    if not whole.any():
        raise BadInput(
            "the running total is read too seldom to give any power", where=findings.file
        )
    rows = numbers.cells.rows
    after_gap = (gaps_s > 1.5 * usual_s) & (gaps_s > 60 * step) & (gains > 0)
    findings.warn_of(rows[np.setdiff1d(times.kept, kept)], "left out as a drop-out of the total")
    for found, fate in (
        (gains < 0, "read after a reset, so the period before has no reading"),
        (known & after_gap, "read after a gap, over which the energy was spread evenly"),
        (~known & (gains >= 0), "read after a gap that is too long to spread the energy over"),
    ):
        findings.warn_of(rows[kept[1:][found]], fate)
    starts_s = edges[:-1][whole]
    places = kept[np.searchsorted(seconds, starts_s, "right")]
    exact_w = sign * energy[whole].round(9) * float(scale_of(unit, findings)) * 60 / step
    watts = whole_watts(exact_w, numbers.cells, places)
    return Powers(starts_s // 60, step, watts, rows[places], float(exact_w.mean()))


def _instants(listing: Listing, times: Timeline, findings: Findings) -> Integers:
    """When each total was read. In a row that stands for a period, that is one of its ends."""
    if not times.lengths:
        findings.note(STAMP, Clue("when the total was read", "the values are a running total"))
        return times.seconds
    headed = [
        Clue(marks, f"the values are headed {quoted(listing.heading)}")
        for marks, words in (("start", headings.START), ("end", headings.END - {"to"}))
        if headings.says(listing.heading, words)
    ]
    usual = Clue("end", "a period's total is usually read as it ends")
    marks = findings.decide(STAMP, findings.options.stamp, headed, otherwise=usual)
    return times.seconds + (60 * times.lengths.value if marks == "end" else 0)


def _step(seconds: Integers, findings: Findings) -> int:
    if isinstance(given := findings.options.step, int):
        return findings.note(STEP, Clue(given, findings.by_option(STEP)))
    step = 1 if (seconds % 60).any() else common_step(seconds // 60, 60)
    return findings.note(STEP, Clue(step, "it is the longest on which the total is read"))
