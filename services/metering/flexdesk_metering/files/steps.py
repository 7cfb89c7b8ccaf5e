"""How long each reading of a file lasts."""

import numpy as np

from flexdesk_metering.files.evidence import STEP, Clue, Findings
from flexdesk_metering.files.models import Marks
from flexdesk_metering.readings.series import STEPS
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import at_minute, show

SURE_RUN = 12
"""So many equal gaps in a row are a step, and not rows that happen to be missing."""
DOUBTFUL_RUN = 3
DOUBTFUL_RUN_OFF_THE_STEPS = 8


def lengths_of(
    minutes: Integers, every_row: Integers, marks: Marks, findings: Findings, *, is_energy: bool
) -> int | Integers:
    """One length for the readings at `minutes`, or one for each where the step changes."""
    given, gaps = findings.options.step, np.diff(every_row)
    if len(gaps) > SURE_RUN and gaps.min() == gaps.max():
        gaps = gaps[:SURE_RUN]
    usual = _usual_gap(gaps, minutes, is_energy=is_energy)
    runs = _steady_runs(gaps, usual if is_energy else None)
    steps = sorted({*runs, *filter(None, [usual])})
    if len(steps) > 1 and not isinstance(given, int):
        changes = f"the times are {' and '.join(map(str, steps))} minutes apart in different parts"
        if not given and min(runs.get(step, 0) for step in steps) < SURE_RUN:
            choices = f"varies, or {steps[0]} if rows are missing"
            raise findings.unclear(STEP, f"{changes}, so the step may change", choices=choices)
        findings.note(STEP, Clue("varies", changes))
        return _each_own(every_row, steps, marks)[np.searchsorted(every_row, minutes)]
    clues = [
        Clue(step, f"the times are {STEP.worded(step)} apart")
        for step in steps
        if len(steps) == 1 or runs.get(step, 0) >= SURE_RUN
    ]
    otherwise: Clue[int] | str = "the times do not show how long each reading lasts"
    if len(gaps) and gaps.min() > max(STEPS):
        otherwise = (
            "a reading may last an hour at most, so these can be read only if rows are missing"
        )
    if findings.context.step and not (is_energy and len(gaps) > 1):
        otherwise = Clue(findings.context.step, "the times do not show a step")
    if not is_energy and not clues and (minutes % 5).any():
        otherwise = Clue(1, "the times show no step, and fall on any minute")
    return findings.decide(
        STEP, given if isinstance(given, int) else None, clues, otherwise=otherwise
    )


def _usual_gap(gaps: Integers, minutes: Integers, *, is_energy: bool) -> int | None:
    """Energy needs surer evidence than power, as its length also sets its size."""
    counts = np.bincount(gaps[gaps <= max(STEPS)], minlength=2)
    usual = int(counts.argmax())
    share = counts[usual] / max(1, counts.sum())
    if usual in STEPS and (
        share >= 0.5 or not is_energy or (not (minutes % usual).any() and usual > 1)
    ):
        return usual
    if usual and share >= 0.8 and not counts[:usual].any() and (is_energy or counts[usual] >= 3):
        return usual
    return 1 if counts[1] and not is_energy else None


def _steady_runs(gaps: Integers, energy_step: int | None) -> dict[int, int]:
    """The longest run of each gap that comes too often in a row to be chance.

    Energy that is read at the wrong step is the wrong size, so there two long gaps are enough.
    """
    starts = np.flatnonzero(np.diff(gaps, prepend=0))
    sizes, counts = gaps[starts], np.diff(starts, append=len(gaps))
    least = np.where(np.isin(sizes, STEPS), DOUBTFUL_RUN, DOUBTFUL_RUN_OFF_THE_STEPS)
    least[np.isin(sizes, STEPS) & (sizes >= 5 * (energy_step or max(STEPS)))] = 2
    steady = (counts >= least) & (sizes <= max(STEPS))
    return {size: int(counts[sizes == size].max()) for size in set(sizes[steady].tolist())}


def _each_own(times: Integers, steps: list[int], marks: Marks) -> Integers:
    """A reading lasts until the next. Before a hole it lasts as long as the one before it did."""
    if marks == "end":
        return _each_own(-times[::-1], steps, "start")[::-1]
    gaps = np.append(np.diff(times), max(STEPS) + 1)
    repeated = (gaps == np.roll(gaps, 1)) | (gaps == np.roll(gaps, -1))
    known = np.isin(gaps, steps) & (repeated | (gaps == steps[0]))
    latest = np.maximum.accumulate(np.where(known, np.arange(len(gaps)), known.argmax()))
    lengths: Integers = np.minimum(gaps[latest], gaps)
    return lengths


def common_step(starts: Integers, lengths: int | Integers) -> int:
    """The longest of the platform's steps on which every reading starts and ends."""
    fitting = (step for step in STEPS if not np.any(lengths % step))
    return next(step for step in fitting if step == 1 or not (starts % step).any())


def first_overlap(starts: Integers, lengths: int | Integers) -> tuple[int, str, bool] | None:
    """The reading that is out of step, what is wrong, and whether it is one of only a few."""
    overlaps = starts[1:] < (starts + lengths)[:-1]
    if not overlaps.any():
        return None
    at = int(overlaps.argmax())
    length = lengths if isinstance(lengths, int) else int(lengths[at])
    at += not starts[at] % length
    cause = f"the reading for {show(at_minute(starts[at]))} is off the file's {length}-minute steps"
    return at, cause, bool(overlaps.mean() < 0.1)
