from collections.abc import Collection, Iterable, Sequence
from typing import Literal
from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.trades.models import StandingNeed, Trade, TradeInFull
from flexdesk_lfm.trades.tables import standing_needs, trade_needs, trades
from flexdesk_shared.db.clauses import any_of, constant, json_text, matching, overlapping, unnest
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Span

Lock = Literal["share", "update"]
"""Offers share a trade's lock, and whatever changes its state takes it for an update."""

_row, _standing = trades.c, standing_needs.c
_IN_FULL = sa.select(
    json_text(_row.body.concat(sa.func.jsonb_build_object(sa.text("'needs'"), trade_needs.c.needs)))
).join_from(trades, trade_needs)
_STANDING_DUE = (
    sa.select(_standing.market, _standing.zone)
    .where(_standing.opens_at <= sa.bindparam("now"))
    .order_by(_standing.opens_at)
)


def brief(trade: Trade) -> Trade:
    """Without its needs."""
    return Trade.model_construct(**{name: getattr(trade, name) for name in Trade.model_fields})


async def lock_names(tx: Tx) -> None:
    """Held from asking which names are taken until the new trades are stored."""
    await tx.lock("trade names")


async def add(tx: Tx, new: Sequence[TradeInFull]) -> None:
    await save(tx, *new)
    await tx.add_rows(trade_needs, [{"trade": each.id, "needs": each.needs} for each in new])


async def save(tx: Tx, *changed: Trade) -> None:
    if rows := [row_of(trades, brief(each), due_at=each.due_at) for each in changed]:
        await tx.add_rows(trades, rows, replacing=("state", "due_at", "body"))


async def named(tx: Tx, wanted: Collection[tuple[str, str]]) -> dict[tuple[str, str], UUID]:
    """The IDs of the trades that have these names in these zones, and are not cancelled."""
    given = unnest({_row.name: [e[0] for e in wanted], _row.zone: [e[1] for e in wanted]}).c
    query = sa.select(_row.name, _row.zone, _row.id).where(_row.state != constant("cancelled"))
    rows = await tx.rows(query.where(_row.name == given.name, _row.zone == given.zone))
    return {(name, zone): trade for name, zone, trade in rows}


async def in_full(tx: Tx, ids: Iterable[UUID], lock: Lock | None = None) -> dict[UUID, TradeInFull]:
    query = _IN_FULL.where(any_of(_row.id, ids)).order_by(_row.id)
    if lock:
        query = query.with_for_update(read=lock == "share", key_share=lock == "update", of=trades)
    return {each.id: each for each in await tx.all(TradeInFull, query)}


async def trade(tx: Tx, name: UUID, lock: Lock | None = None) -> TradeInFull:
    if found := (await in_full(tx, [name], lock)).get(name):
        return found
    raise NotFound("trade", name)


async def page(
    tx: Tx, paging: Paging, during: Span, *, only_open: bool, **filters: str | None
) -> Page[Trade]:
    query = sa.select(_row.id, _row.closes_at, _row.body)
    query = query.where(overlapping(trades, during), matching(trades, **filters))
    if only_open:
        is_open = (_row.opens_at <= tx.now) & (_row.closes_at > tx.now)
        query = query.where(_row.state == "scheduled", is_open)
    return await read_page(tx, Trade, paging, query, by=("closes_at", "id"))


async def save_standing(tx: Tx, *needs: StandingNeed) -> None:
    await tx.save(standing_needs, *needs)


async def remove_standing(tx: Tx, market: str, zone: str) -> bool:
    wanted = matching(standing_needs, market=market, zone=zone)
    return bool(await tx.run(sa.delete(standing_needs).where(wanted)))


async def standing_page(tx: Tx, paging: Paging, market: str) -> Page[StandingNeed]:
    query = sa.select(standing_needs).where(_standing.market == market)
    return await read_page(tx, StandingNeed, paging, query, by=("zone",))


async def standing_due(tx: Tx) -> list[tuple[str, str]]:
    return [(market, zone) for market, zone in await tx.rows(_STANDING_DUE, now=tx.now)]


async def lock_due_standing(tx: Tx, wanted: Sequence[tuple[str, str]]) -> list[StandingNeed]:
    markets, zones = zip(*wanted, strict=True)
    given = unnest({_standing.market: markets, _standing.zone: zones}).c
    query = sa.select(_standing.body).where(
        _standing.market == given.market, _standing.zone == given.zone, _standing.opens_at <= tx.now
    )
    return await tx.all(StandingNeed, query.with_for_update(of=standing_needs))
