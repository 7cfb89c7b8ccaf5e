from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns, text

from flexdesk_settlement.eso_bills.models import EsoBill
from flexdesk_settlement.schema import Money, schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.gbtime import Month


class EsoPurchases(TypedColumns):
    """An offer that the ESO bought, and when its bill must next be looked at."""

    id: Named[UUID] = column(primary_key=True)
    unit: Named[str]
    month: Named[Month]
    due_at: Named[datetime | None]


eso_purchases = schema.table(
    "eso_purchases",
    EsoPurchases,
    Index("eso_purchases_by_month", "month"),
    Index("eso_purchases_due", "due_at", postgresql_where=text("due_at is not null")),
    kept=FOR_GOOD,
)


class EsoBills(TypedColumns):
    """Bills to the ESO, which never change."""

    number: Named[BigInt] = column(primary_key=True)
    month: Named[Month]
    gross: Named[Money]
    body: Named[EsoBill]


eso_bills = schema.table("eso_bills", EsoBills, kept=FOR_GOOD)
