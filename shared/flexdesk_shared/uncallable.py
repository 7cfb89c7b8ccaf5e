"""The accepted time in which a unit's own limits or run lengths rule out a call.

Acceptance warns by these rules, and settlement pays by them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Literal, NamedTuple

from flexdesk_shared.allowances import Run, allowances, greatest_run, least_run
from flexdesk_shared.gbtime import (
    FOREVER,
    MINUTE,
    Month,
    Span,
    ceil_to,
    floor_to,
    merged,
    week_of,
    week_span,
)
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.dispatch import Limit
from flexdesk_shared.messages.register import Limits
from flexdesk_shared.products import PRODUCTS

Cause = Literal[Limit, "least_run", "greatest_run"]
Loss = tuple[Span, Cause]

BECAUSE: dict[Cause, str] = {
    "declared_weekly": "the declared weekly limit left no room for a call",
    "weekly": "the weekly limit left no room for a call",
    "monthly": "the monthly limit left no room for a call",
    "annual": "the annual limit left no room for a call",
    "least_run": "the unit's least run did not fit",
    "greatest_run": "the unit's greatest run ruled it out",
}


class Room(NamedTuple):
    """How long an event could last, and what would end it. 0 if none could start."""

    minutes: int
    cause: Cause


@dataclass(frozen=True)
class Bounds:
    """All that limits the calls on one unit."""

    limits: Sequence[tuple[datetime, Limits]]
    """Each with the time until which it held, oldest first. The last holds for ever."""
    declarations: Sequence[Declaration]
    runs: Sequence[Run]
    """Its events of every service, from as far back as a limit counts them."""

    def room(self, service: str, start: datetime) -> Room | None:
        """For an event that starts then. None if nothing but its window would end it."""
        limits, declaration = self._terms(service, start)
        before = [run for run in self.runs if run.span.start < start]
        ends = [Room(e.left_after(before), e.limit) for e in allowances(limits, declaration, start)]
        if greatest := greatest_run(limits, declaration):
            ends.append(Room(greatest, "greatest_run"))
        tightest = min(ends, key=lambda each: each.minutes, default=None)
        if tightest and tightest.minutes < max(1, least_run(limits, declaration)):
            return Room(0, tightest.cause)
        return tightest

    def least(self, service: str, start: datetime) -> int:
        return least_run(*self._terms(service, start))

    def _terms(self, service: str, moment: datetime) -> tuple[Limits, Declaration | None]:
        wanted = service, week_of(moment)
        declared = (each for each in self.declarations if (each.service, each.week) == wanted)
        return next(each for until, each in self.limits if moment < until), next(declared, None)

    def cut(self, span: Span) -> Iterator[Span]:
        """The span, cut wherever the room for a call may change."""
        cuts = {until for until, _ in self.limits}
        cuts |= {moment for run in self.runs for moment in (run.span.start, run.span.end)}
        cuts |= {month.span.end for month in Month.overlapping(span)}
        moment = span.start
        while moment < span.end:
            cuts.add(moment := week_span(week_of(moment)).end)
        inside = sorted(each for each in cuts if span.start < each < span.end)
        return (Span(*ends) for ends in pairwise([span.start, *inside, span.end]))


def unchanging(limits: Limits) -> list[tuple[datetime, Limits]]:
    return [(FOREVER, limits)]


def lost(
    bounds: Bounds,
    service: str,
    accepted: Sequence[Span],
    blocked: Sequence[Span] = (),
    called_off: Sequence[datetime] = (),
) -> list[Loss]:
    """`accepted` is a service's windows, joined where they touch. In `blocked` time no event could
    run for another cause. `called_off` are the starts of events that the control room cancelled."""
    found: list[Loss] = []
    for span in accepted:
        short = [free for free in span.without(blocked) if _too_short(bounds, service, free)]
        if PRODUCTS[service].dispatch == "scheduled":
            others = _lost_when_scheduled(bounds, service, span, called_off)
        else:
            others = _lost_when_instructed(bounds, service, span)
        found += [(part, "least_run") for part in short]
        found += [(part, cause) for whole, cause in others for part in whole.without(short)]
    return _joined(found)


def in_whole_minutes(span: Span) -> Span:
    """A recovery period may end inside a minute, and no event starts before the next."""
    return Span(floor_to(span.start, MINUTE), ceil_to(span.end, MINUTE))


def _joined(losses: Sequence[Loss]) -> list[Loss]:
    causes = {cause for _, cause in losses}
    return sorted(
        (span, cause) for cause in causes for span in merged(s for s, c in losses if c == cause)
    )


def _too_short(bounds: Bounds, service: str, free: Span) -> bool:
    """Whether no run fits in a stretch of accepted time. One that had an event was long enough."""
    if free.minutes >= bounds.least(service, free.start):
        return False
    return not any(run.span.overlaps(free) for run in bounds.runs)


def _lost_when_instructed(bounds: Bounds, service: str, accepted: Span) -> Iterator[Loss]:
    running = [run.span for run in bounds.runs if run.span.overlaps(accepted)]
    for part in bounds.cut(accepted):
        room = bounds.room(service, part.start)
        if room and not room.minutes and not any(span.covers(part) for span in running):
            yield part, room.cause


def _lost_when_scheduled(
    bounds: Bounds, service: str, accepted: Span, called_off: Sequence[datetime]
) -> Iterator[Loss]:
    """What the events of a window could not cover, had the control room stopped none of them.

    Events start where the window does, or where one really did or was called off. Were others
    imagined, a notice given afterwards could cut a window into pieces that each earned a fee.
    """
    own = [r.span for r in bounds.runs if r.service == service and r.span.overlaps(accepted)]
    starts = {accepted.start, *(span.start for span in own), *called_off}
    rooms = {start: bounds.room(service, start) for start in sorted(starts) if start in accepted}
    covered = [
        Span(start, start + room.minutes * MINUTE if room else accepted.end)
        for start, room in rooms.items()
    ]
    for part in accepted.without([*own, *covered]):
        ended_by = [room.cause for start, room in rooms.items() if room and start <= part.start]
        yield part, ended_by[-1]
