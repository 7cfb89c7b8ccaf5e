from collections.abc import Collection, Iterable, Mapping, Sequence
from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.auction.book import Book
from flexdesk_lfm.results.models import Commitment
from flexdesk_lfm.results.tables import commitments, trade_books, trade_results
from flexdesk_lfm.trades.tables import trades
from flexdesk_shared.db.clauses import any_of, json_text, matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.trades import TradeResult

_trade, _result = trades.c, trade_results.c
_DUE = sa.select(_trade.id).where(_trade.due_at <= sa.bindparam("now"))
_TO_CLEAR = _DUE.where(_trade.state == "scheduled").order_by(
    _trade.closes_at,
    _trade.body["terms"]["order"].astext.cast(sa.Integer),
    _trade.market,
    _trade.zone,
    _trade.name,
)
_TO_ANNOUNCE = _DUE.where(_trade.state != "scheduled").order_by(_trade.due_at, _trade.zone)

ANNOUNCED = sa.select(_result.trade, _result.unit, _result.body).where(_result.announced).subquery()


async def lock_clearing(tx: Tx) -> None:
    """Trades clear one after another, so that each sees what the earlier ones took."""
    await tx.lock("clearing trades")


async def to_clear(tx: Tx) -> list[UUID]:
    """In the order in which they clear."""
    return await tx.column(_TO_CLEAR, now=tx.now)


async def to_announce(tx: Tx) -> list[UUID]:
    return await tx.column(_TO_ANNOUNCE, now=tx.now)


async def forget(tx: Tx, trade: UUID) -> None:
    """Deletes results that were never announced."""
    for table in (trade_results, trade_books, commitments):
        await tx.run(sa.delete(table).where(table.c.trade == trade))


async def add(
    tx: Tx, results: Sequence[TradeResult], won: Sequence[Commitment], books: Mapping[UUID, Book]
) -> None:
    await tx.add_all(trade_results, results, announced=False)
    await tx.add_all(commitments, won)
    await tx.add_rows(
        trade_books, [{"trade": trade, "body": each} for trade, each in books.items()]
    )


async def announce(tx: Tx, ids: Iterable[UUID]) -> None:
    update = sa.update(trade_results).where(any_of(_result.trade, ids), ~_result.announced)
    told = await tx.all(
        TradeResult, update.values(announced=True).returning(json_text(_result.body))
    )
    await tx.publish(*told)


async def commitments_of(tx: Tx, units: Collection[str], during: Span) -> list[Commitment]:
    wanted = any_of(commitments.c.unit, units), overlapping(commitments, during)
    return await tx.all(Commitment, sa.select(commitments).where(*wanted))


async def book(tx: Tx, trade: UUID) -> Book | None:
    return await tx.first(Book, sa.select(trade_books.c.body).where(trade_books.c.trade == trade))


async def page(tx: Tx, paging: Paging, during: Span, **filters: object) -> Page[TradeResult]:
    query = sa.select(trade_results).where(
        overlapping(trade_results, during), matching(trade_results, **filters)
    )
    return await read_page(tx, TradeResult, paging, query, by=("start", "trade", "unit"))
