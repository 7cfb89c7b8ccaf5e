"""A unit's limits. An event counts, as a whole, against the week, month and year it starts in."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple, Protocol

from flexdesk_shared.gbtime import Month, Span, local_date, london, week_of, week_span
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.dispatch import Limit
from flexdesk_shared.messages.register import Limits


class Counted(Protocol):
    @property
    def service(self) -> str: ...

    @property
    def span(self) -> Span: ...


class Run(NamedTuple):
    """As much of an event as a limit counts."""

    service: str
    span: Span


@dataclass(frozen=True)
class Allowance:
    limit: Limit
    minutes: int
    period: Span
    service: str | None = None
    """A declared limit counts only the events of its own service."""

    def __str__(self) -> str:
        return f"the {self.limit.replace('_', ' ')} limit of {self.minutes} minutes"

    def left_after(self, events: Iterable[Counted]) -> int:
        return self.minutes - sum(
            event.span.minutes
            for event in events
            if event.span.start in self.period and self.service in (None, event.service)
        )


def allowances(
    limits: Limits, declaration: Declaration | None, start: datetime
) -> Iterator[Allowance]:
    week = week_span(week_of(start))
    if declaration and declaration.weekly_limit_minutes is not None:
        yield Allowance(
            "declared_weekly", declaration.weekly_limit_minutes, week, declaration.service
        )
    if limits.weekly_limit_minutes is not None:
        yield Allowance("weekly", limits.weekly_limit_minutes, week)
    if limits.monthly_limit_minutes is not None:
        yield Allowance("monthly", limits.monthly_limit_minutes, Month.of(start).span)
    if limits.annual_limit_hours is not None:
        yield Allowance("annual", 60 * limits.annual_limit_hours, calendar_year(start))


def calendar_year(moment: datetime) -> Span:
    year = local_date(moment).year
    return Span(london(date(year, 1, 1)), london(date(year + 1, 1, 1)))


def least_run(limits: Limits, declaration: Declaration | None) -> int:
    """Where the contract and the declaration both give one, the tighter holds."""
    return max(terms.min_run_minutes or 0 for terms in (limits, declaration) if terms)


def greatest_run(limits: Limits, declaration: Declaration | None) -> int | None:
    given = (terms.max_run_minutes for terms in (limits, declaration) if terms)
    return min((minutes for minutes in given if minutes), default=None)


def has_limits(terms: Limits | Declaration) -> bool:
    return any(getattr(terms, name, None) is not None for name in _LIMIT_NAMES)


_LIMIT_NAMES = tuple(Limits.model_fields)
