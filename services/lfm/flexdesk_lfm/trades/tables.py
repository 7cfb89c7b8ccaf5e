from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text

from flexdesk_lfm.schema import schema
from flexdesk_lfm.trades.models import StandingNeed, Trade, TradeState
from flexdesk_shared.db.schema import FOR_GOOD, Json, column


class Trades(TypedColumns):
    """One zone's need under a market."""

    id: Named[UUID] = column(primary_key=True)
    name: Named[str]
    market: Named[str] = column(ForeignKey("markets.id"))
    zone: Named[str]
    start: Named[datetime]
    end: Named[datetime]
    opens_at: Named[datetime]
    closes_at: Named[datetime]
    state: Named[TradeState]
    due_at: Named[datetime | None]
    body: Named[Trade]


trades = schema.table(
    "trades",
    Trades,
    Index(
        "trades_by_name", "name", "zone", unique=True, postgresql_where=text("state <> 'cancelled'")
    ),
    Index("trades_by_gate", "closes_at", "id"),
    Index("trades_by_zone", "zone", "closes_at"),
    Index("trades_by_time", "end"),
    Index("trades_due", "due_at", postgresql_where=text("due_at is not null")),
    kept=FOR_GOOD,
)


class TradeNeeds(TypedColumns):
    """A trade's needs, which lists of trades do without."""

    trade: Named[UUID] = column(ForeignKey("trades.id"), primary_key=True)
    needs: Named[Json]


trade_needs = schema.table("trade_needs", TradeNeeds, kept=FOR_GOOD)


class StandingNeeds(TypedColumns):
    """What a zone needs each week from a market, which opens its trades by itself."""

    market: Named[str] = column(ForeignKey("markets.id"), primary_key=True)
    zone: Named[str] = column(primary_key=True)
    opens_at: Named[datetime | None]
    body: Named[StandingNeed]


standing_needs = schema.table(
    "standing_needs",
    StandingNeeds,
    Index("standing_needs_due", "opens_at"),
    kept="Until it is replaced or removed.",
)
