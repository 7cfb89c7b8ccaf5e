"""A unit's limits. An event counts, as a whole, against the week, month and year it starts in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from flexdesk_shared.gbtime import (
    DAY,
    Month,
    Span,
    local_date,
    london,
    months_after,
    week_of,
    week_span,
)
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.dispatch import Event, Limit, SpentLimit
from flexdesk_shared.messages.register import Contract

WORDS: dict[Limit, str] = {
    "declared_weekly": "declared weekly",
    "weekly": "weekly",
    "monthly": "monthly",
    "annual": "annual",
}


@dataclass(frozen=True)
class Allowance:
    limit: Limit
    minutes: int
    period: Span
    service: str | None = None
    """A declared limit counts only the events of its own service."""

    def __str__(self) -> str:
        return f"the {WORDS[self.limit]} limit of {self.minutes} minutes"

    def left_after(self, events: Sequence[Event]) -> int:
        return self.minutes - sum(
            event.span.minutes
            for event in events
            if event.start in self.period and self.service in (None, event.service)
        )


def allowances(
    contract: Contract, declaration: Declaration | None, start: datetime
) -> Iterator[Allowance]:
    week = week_span(week_of(start))
    if declaration and declaration.weekly_limit_minutes is not None:
        yield Allowance(
            "declared_weekly", declaration.weekly_limit_minutes, week, declaration.service
        )
    if contract.weekly_limit_minutes is not None:
        yield Allowance("weekly", contract.weekly_limit_minutes, week)
    if contract.monthly_limit_minutes is not None:
        yield Allowance("monthly", contract.monthly_limit_minutes, Month.of(start).span)
    if contract.annual_limit_hours is not None:
        yield Allowance("annual", 60 * contract.annual_limit_hours, contract_year(contract, start))


def reach(contract: Contract, declarations: Sequence[Declaration]) -> timedelta:
    """How far back an event can lie and still count against one of the limits."""
    if contract.annual_limit_hours is not None:
        return 367 * DAY
    if contract.monthly_limit_minutes is not None:
        return 32 * DAY
    weekly = {contract.weekly_limit_minutes, *(each.weekly_limit_minutes for each in declarations)}
    return 8 * DAY if weekly != {None} else timedelta()


def contract_year(contract: Contract, moment: datetime) -> Span:
    years = local_date(moment).year - contract.start.year
    if months_after(contract.start, 12 * years) > local_date(moment):
        years -= 1
    return Span(*(london(months_after(contract.start, 12 * count)) for count in (years, years + 1)))


def spent_by(
    event: Event, others: Sequence[Event], contract: Contract, declaration: Declaration | None
) -> list[SpentLimit]:
    """The limits that are used up once the event has ended."""
    so_far = [event, *(other for other in others if other.start < event.start)]
    return [
        SpentLimit(limit=each.limit, until=each.period.end, service=each.service)
        for each in allowances(contract, declaration, event.start)
        if each.left_after(so_far) <= 0
    ]


def least_run(contract: Contract, declaration: Declaration | None) -> int:
    """Where the contract and the declaration both give one, the tighter holds."""
    return max(terms.min_run_minutes or 0 for terms in (contract, declaration) if terms)


def greatest_run(contract: Contract, declaration: Declaration | None) -> int | None:
    given = (terms.max_run_minutes for terms in (contract, declaration) if terms)
    return min((minutes for minutes in given if minutes), default=None)
