from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_lfm.auction.book import Book
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Expiry, column
from flexdesk_shared.messages.trades import TradeResult
from flexdesk_shared.products import Direction
from flexdesk_shared.variants import VariantName


class TradeResults(TypedColumns):
    """How each unit's offers fared in a trade."""

    trade: Named[UUID] = column(ForeignKey("trades.id"), primary_key=True)
    unit: Named[str] = column(primary_key=True)
    participant: Named[str]
    start: Named[datetime]
    end: Named[datetime]
    announced: Named[bool]
    body: Named[TradeResult]


trade_results = schema.table(
    "trade_results",
    TradeResults,
    Index("trade_results_by_participant", "participant", "start"),
    Index("trade_results_by_time", "start", "trade", "unit"),
    kept=FOR_GOOD,
)


class TradeBooks(TypedColumns):
    """The anonymous book from which a trade's results came."""

    trade: Named[UUID] = column(ForeignKey("trades.id"), primary_key=True)
    body: Named[Book]


trade_books = schema.table("trade_books", TradeBooks, kept=FOR_GOOD)


class Commitments(TypedColumns):
    """The power that each unit has won, which a later trade cannot have."""

    trade: Named[UUID] = column(primary_key=True)
    unit: Named[str] = column(primary_key=True)
    start: Named[datetime] = column(primary_key=True)
    end: Named[datetime]
    variant: Named[VariantName]
    direction: Named[Direction]
    capacity_w: Named[BigInt]


commitments = schema.table(
    "commitments",
    Commitments,
    Index("commitments_by_unit", "unit", "end"),
    Index("commitments_age", "end", postgresql_using="brin"),
    kept=Expiry("end"),
)
