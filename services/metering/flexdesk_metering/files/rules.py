"""How a file's readings compare with what is known of their unit."""

from collections.abc import Iterator

import numpy as np

from flexdesk_metering.files.evidence import counted
from flexdesk_metering.readings.series import MISSING, Series
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import WEEK, Span, at_minute
from flexdesk_shared.money import show_mw

FAR_SMALLER = 200
FAR_LARGER = 10
"""Than the unit's size. The wrong unit is out by 1,000, or by 60."""
UNLIKE = 20
LEAST_MINUTES = 30
SHIFTS_MINUTES = (1, 5, 10, 15, 30, 60, 90)


def check_step(step_minutes: int, registered_minutes: int, file: str) -> None:
    if step_minutes != registered_minutes:
        raise BadInput(
            f"its readings last {step_minutes} minutes, and the unit is registered for "
            f"{registered_minutes}; send readings of that length, or ask the operator to change it",
            where=file,
        )


def history_span(series: Series) -> Span:
    """The week on either side of its start, which is what it is compared with."""
    start = at_minute(series.minutes[0])
    return Span(start - WEEK, start + WEEK)


def misfits(series: Series, size_w: int, stored_w: Integers) -> Iterator[str]:
    """Warnings. `stored_w` has an item for each minute of the history span."""
    peak_w = int(max(series.watts.max(), -series.watts.min()))
    sizes = f"its highest reading is {show_mw(peak_w)}, and the unit's size is {show_mw(size_w)}"
    if peak_w > FAR_LARGER * size_w or (0 < peak_w * FAR_SMALLER < size_w):
        yield f"{sizes}; check the unit, the multiplier and whether it is a running total"
    if (stored_w != MISSING).sum() >= LEAST_MINUTES:
        yield from _against_history(series.over(history_span(series)), stored_w)


def _against_history(sent_w: Integers, stored_w: Integers) -> Iterator[str]:
    if _match(sent_w, stored_w):
        return
    for shift in SHIFTS_MINUTES:
        for way, pair in (
            ("later", (sent_w[shift:], stored_w[:-shift])),
            ("earlier", (sent_w[:-shift], stored_w[shift:])),
        ):
            if _match(*pair):
                yield (
                    f"its readings are the stored ones, {counted(shift, 'minute')} {way}; check "
                    "the time zone and which end of its period a time marks"
                )
                return
    sent, stored = (each[(each != MISSING) & (each != 0)] for each in (sent_w, stored_w))
    if min(len(sent), len(stored)) < LEAST_MINUTES:
        return
    ours, theirs = (int(np.abs(each).max()) for each in (sent, stored))
    if max(ours, theirs) > UNLIKE * min(ours, theirs):
        yield (
            f"its first week peaks at {show_mw(ours)}, and the stored readings around then at "
            f"{show_mw(theirs)}; check the unit and the multiplier"
        )
    elif abs(np.sign(sent).mean() - np.sign(stored).mean()) > 1.8:
        ways = ("exports", "imports") if sent.mean() > 0 else ("imports", "exports")
        yield f"it {ways[0]}, and the unit {ways[1]} in its stored readings; check the sign"


def _match(sent_w: Integers, stored_w: Integers) -> bool:
    """Whether they agree wherever both have a reading, and vary enough for that to mean much."""
    both = (sent_w != MISSING) & (stored_w != MISSING)
    sent, stored = sent_w[both], stored_w[both]
    return bool(len(sent) and (sent == stored).all() and np.count_nonzero(np.diff(sent)) >= 5)
