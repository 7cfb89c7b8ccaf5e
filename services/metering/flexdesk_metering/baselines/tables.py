from datetime import datetime

from sqlalchemy import Named, TypedColumns

from flexdesk_metering.baselines.models import Choice
from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Json, column
from flexdesk_shared.gbtime import Month


class AgreedBaselines(TypedColumns):
    """A figure that was agreed in place of a month's baseline."""

    unit: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    power_w: Named[BigInt]
    reason: Named[str]


agreed_baselines = schema.table("agreed_baselines", AgreedBaselines, kept=FOR_GOOD)


class BaselineTerms(TypedColumns):
    """A unit's kind, capacity and de-rating, as they were for a month's baseline."""

    unit: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    terms: Named[Json]


baseline_terms = schema.table("baseline_terms", BaselineTerms, kept=FOR_GOOD)


class BaselineChoices(TypedColumns):
    """A unit's method, from a month until its next choice."""

    unit: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    body: Named[Choice]


baseline_choices = schema.table("baseline_choices", BaselineChoices, kept=FOR_GOOD)


class Nominations(TypedColumns):
    """The baseline that a participant nominated for a half hour."""

    unit: Named[str] = column(primary_key=True)
    start: Named[datetime] = column(primary_key=True)
    power_w: Named[BigInt]


nominations = schema.table("nominations", Nominations, kept=FOR_GOOD)
