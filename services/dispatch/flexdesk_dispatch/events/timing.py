"""What a product variant adds to calling a unit: its response time, and its deadline."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import MINUTE, ceil_to, show
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.variants import VARIANTS, Timing


def timing_at(windows: Sequence[Window], moment: datetime) -> Timing | None:
    """Here and below, the windows are those of one unit and service."""
    return next((each.timing for each in windows if each.start <= moment < each.end), None)


def response_at(windows: Sequence[Window], moment: datetime, usual_minutes: int) -> int:
    timing = timing_at(windows, moment)
    return (timing and VARIANTS[timing.variant].response_minutes) or usual_minutes


def soonest(windows: Sequence[Window], now: datetime, usual_minutes: int) -> datetime:
    """The first start that leaves the response time of the window that it falls in."""
    own = {VARIANTS[each.timing.variant].response_minutes for each in windows if each.timing}
    if own:
        for minutes in sorted({usual_minutes, *filter(None, own)}):
            start = ceil_to(now + minutes * MINUTE, MINUTE)
            is_covered = any(each.start <= start < each.end for each in windows)
            if is_covered and response_at(windows, start, usual_minutes) <= minutes:
                return start
    return ceil_to(now + usual_minutes * MINUTE, MINUTE)


def is_late(windows: Sequence[Window], start: datetime, now: datetime) -> bool:
    timing = timing_at(windows, start)
    deadline = timing.instruct_by(start) if timing else None
    return deadline is not None and now >= deadline


def check_in_time(windows: Sequence[Window], start: datetime, now: datetime) -> None:
    timing = timing_at(windows, start)
    if timing and (deadline := timing.instruct_by(start)) and now >= deadline:
        raise NotAllowed(
            f"{VARIANTS[timing.variant].title} had to be instructed before {show(deadline)}; to "
            "instruct it now, record that the provider agreed"
        )


def changes_of_terms(windows: Sequence[Window], start: datetime) -> Iterator[tuple[datetime, str]]:
    """An event keeps to one variant, so that it cannot pass another's deadline or response time."""
    own = timing_at(windows, start)
    for each in windows:
        if each.start > start and each.timing != own:
            yield each.start, "the end of the window"
