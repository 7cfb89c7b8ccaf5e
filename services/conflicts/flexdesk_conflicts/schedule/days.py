"""Schedules are checked a day at a time. A day starts at 05:00, as the week does."""

from datetime import date, datetime

from flexdesk_shared.gbtime import DAY, DAY_STARTS, MINUTE, Span, local_date, london


def day_of(moment: datetime) -> date:
    day = local_date(moment)
    return day if moment >= london(day, DAY_STARTS) else day - DAY


def span_of(day: date) -> Span:
    return Span(london(day, DAY_STARTS), london(day + DAY, DAY_STARTS))


def days_in(span: Span) -> list[date]:
    first, last = day_of(span.start), day_of(max(span.start, span.end - MINUTE))
    return [first + count * DAY for count in range((last - first).days + 1)]
