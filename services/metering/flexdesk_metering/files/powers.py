"""From values and their times to the mean power of each period."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from flexdesk_metering.files import steps, timing
from flexdesk_metering.files.evidence import STEP, Clue, Findings, counted
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import MeterUnit
from flexdesk_metering.files.timing import Timeline
from flexdesk_metering.files.values import Floats, Numbers
from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.money import round_half_away
from flexdesk_shared.tables.grid import Cells

WATTS = {"W": 1, "kW": 10**3, "MW": 10**6}


@dataclass(frozen=True)
class Powers:
    """Periods of one length, in order."""

    starts: Integers
    step: int
    watts: Integers
    rows: Integers
    mean_w: float
    """Before any rounding."""

    def at_step(self, step: int, lengths: Integers | None = None) -> "Powers":
        """A longer reading stands for each of the shorter periods in it."""
        counts = (
            np.full(len(self.starts), self.step) // step if lengths is None else lengths // step
        )
        within = np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)
        starts = self.starts.repeat(counts) + within * step
        return Powers(
            starts, step, self.watts.repeat(counts), self.rows.repeat(counts), self.mean_w
        )


def scale_of(unit: MeterUnit, findings: Findings) -> Fraction:
    """Watts, or watt-hours, in a value of 1."""
    return WATTS[unit.removesuffix("h")] * Fraction(findings.options.multiplier)


def check_span(minutes: int, file: str) -> None:
    if minutes > limits.FILE_MINUTES:
        raise TooLarge(f"a file may cover {limits.FILE_MINUTES:,} minutes; split it", where=file)


def of_periods(
    listing: Listing, numbers: Numbers, unit: MeterUnit, times: Timeline, findings: Findings
) -> Powers:
    is_energy, kept, stated = unit.endswith("h"), times.kept, times.lengths
    values, minutes, every_row = numbers.values[kept], times.seconds // 60, times.every_row // 60
    averaged = bool((minutes * 60 != times.seconds).any()) or len(kept) > len(every_row)
    if averaged:
        firsts, minutes, values = _by_minute(listing, values, times, findings, is_energy=is_energy)
        kept, every_row = kept[firsts], minutes
        stated = stated and Clue(stated.value[firsts], stated.because)
        if len(minutes) == 1 < len(times.kept):
            stated = Clue(np.ones(1, np.int64), "the times are less than a minute apart")
    elif len(every_row) > len(minutes):
        every_row = every_row[np.append(True, np.diff(every_row) > 0)]
    if stated:
        is_even = stated.value.min() == stated.value.max()
        lengths = int(stated.value[0]) if is_even else stated.value
        findings.note(STEP, Clue(lengths if is_even else "varies", stated.because))
    else:
        lengths = steps.lengths_of(minutes, every_row, times.marks, findings, is_energy=is_energy)
    starts, rows = minutes - lengths if times.marks == "end" else minutes, numbers.cells.rows[kept]
    if overlap := steps.first_overlap(starts, lengths):
        at, cause, is_stray = overlap
        if is_stray or stated:
            raise BadInput(f"{cause}; correct or remove it", where=numbers.cells.place(kept[at]))
        raise findings.unclear(STEP, cause, numbers.cells.place(kept[at]))
    check_span(len(starts) * lengths if isinstance(lengths, int) else lengths.sum(), findings.file)
    scale = scale_of(unit, findings)
    with np.errstate(over="ignore", invalid="ignore"):
        exact_w = values * (float(scale) * (60 / lengths if is_energy else 1))
    watts = whole_watts(exact_w, numbers.cells, kept)
    if not averaged:
        _round_halves_exactly(
            watts, exact_w, numbers.cells, kept, scale, lengths if is_energy else 60
        )
    step = steps.common_step(starts, lengths)
    if isinstance(lengths, int) and lengths == step:
        return Powers(starts, step, watts, rows, float(exact_w.mean()))
    each = np.broadcast_to(lengths, starts.shape)
    return Powers(starts, step, watts, rows, float(np.average(exact_w, weights=each))).at_step(
        step, each
    )


def _by_minute(
    listing: Listing, values: Floats, times: Timeline, findings: Findings, *, is_energy: bool
) -> tuple[Integers, Integers, Floats]:
    """Where each minute's first value is, the minute, and the minute's own value."""
    gaps_s = np.diff(times.seconds)
    gap_s = float(np.median(gaps_s)) if len(gaps_s) else 60
    minutes = (
        (times.seconds - int(max(1, min(gap_s, 60)))) // 60 + 1
        if times.marks == "end"
        else times.seconds // 60
    )
    starts, firsts, counts = np.unique(minutes, return_index=True, return_counts=True)
    if counts.max() > 1:
        timing.refuse_mixed_series(listing, listing.values.rows[times.kept], findings)
    findings.warn(
        f"some times fall between whole minutes, so {counted(len(values), 'value')} became "
        f"readings for {counted(len(starts), 'minute')}"
    )
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.add.reduceat(values, firsts)
    if not is_energy:
        return firsts, starts, sums / counts
    is_regular = gap_s and len(gaps_s) and (np.abs(gaps_s - gap_s) <= 1 + gap_s / 10).mean() >= 0.8
    if not is_regular or (gap_s > 90 and abs((gap_s + 30) % 60 - 30) < 5):
        return firsts, starts, sums
    # A minute's energy is scaled up for values that are missing, unless most of them are.
    enough = 2 * counts * gap_s >= 60
    return firsts[enough], starts[enough], (sums / counts * 60 / gap_s)[enough]


def whole_watts(exact_w: Floats, cells: Cells, places: Integers) -> Integers:
    """Halves go away from zero. `places` says which cell each power came from."""
    sizes_w = np.abs(exact_w)
    if not sizes_w.max() <= limits.POWER_W:
        at = places[np.argmin(sizes_w <= limits.POWER_W)]
        cause = f"{cells.quoted(at)} comes to over {limits.POWER_W // 10**9} GW; check the unit"
        raise BadInput(cause, where=cells.place(at))
    watts: Integers = np.copysign(sizes_w + 0.500001, exact_w).astype(np.int64)
    return watts


def _round_halves_exactly(
    watts: Integers,
    exact_w: Floats,
    cells: Cells,
    places: Integers,
    scale: Fraction,
    minutes: int | Integers,
) -> None:
    """A float is no use near a half, so those are worked out again from their text."""
    near_half = np.flatnonzero(np.abs(exact_w - watts) > 0.499)
    if not len(near_half):
        return
    texts = cells.text.gather(places[near_half]).to_list()
    cases = list(zip(texts, np.broadcast_to(minutes, watts.shape)[near_half].tolist(), strict=True))
    exact = {(text, n): round_half_away(Fraction(text) * scale * 60 / n) for text, n in set(cases)}
    watts[near_half] = [exact[case] for case in cases]
