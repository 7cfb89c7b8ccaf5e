from datetime import date, datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, Named, TypedColumns

from flexdesk_conflicts.schedule.models import Rules
from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Json, column, identity


class OperatorRules(TypedColumns):
    """One row: the operator's policy, matrix and prices."""

    single: Named[bool] = column(CheckConstraint("single"), primary_key=True, default="true")
    body: Named[Rules]


rules = schema.table("rules", OperatorRules, kept="Until it is replaced.")


class MarginNotices(TypedColumns):
    """An Electricity Margin Notice that was given by itself, and not in a file's rows."""

    id: Named[UUID] = column(primary_key=True)
    start: Named[datetime]
    end: Named[datetime]
    reference: Named[str | None]
    given_by: Named[str]
    given_at: Named[datetime]
    cancelled_at: Named[datetime | None]


margin_notices = schema.table("margin_notices", MarginNotices, kept=FOR_GOOD)


class Days(TypedColumns):
    """The DSO's rows for a day, as the ESO was last sent them."""

    day: Named[date] = column(primary_key=True)
    planned: Named[Json]


days = schema.table("days", Days, kept=FOR_GOOD)


class StaleDays(TypedColumns):
    """A zone's part of a day, or with no zone the whole day, that must be worked out again."""

    number: Named[BigInt] = identity(primary_key=True)
    day: Named[date]
    must_check: Named[bool] = column(default="true")
    zone: Named[str | None]


stale_days = schema.table("touches", StaleDays, kept="Until the day has been checked.")
