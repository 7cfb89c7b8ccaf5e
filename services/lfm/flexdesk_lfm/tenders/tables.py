from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_lfm.schema import schema
from flexdesk_lfm.tenders.models import Bid, Tender, TenderState
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column, identity


class Tenders(TypedColumns):
    """A call for bids, on an approved assessment."""

    id: Named[UUID] = column(primary_key=True)
    assessment: Named[UUID] = column(ForeignKey("assessments.id"))
    zone: Named[str]
    closes_at: Named[datetime]
    state: Named[TenderState]
    body: Named[Tender]


tenders = schema.table("tenders", Tenders, kept=FOR_GOOD)


class Bids(TypedColumns):
    """Every bid and withdrawal. A unit's latest row is its bid."""

    number: Named[BigInt] = identity(primary_key=True)
    tender: Named[UUID] = column(ForeignKey("tenders.id"))
    unit: Named[str]
    participant: Named[str]
    withdrawn: Named[bool]
    body: Named[Bid]


bids = schema.table(
    "bids", Bids, Index("bids_by_tender", "tender", "unit", "number"), kept=FOR_GOOD
)
