from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_lfm.tenders import tables
from flexdesk_lfm.tenders.models import Bid, Tender
from flexdesk_lfm.tenders.tables import tenders
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.messages.tenders import Award


async def save(tx: Tx, each: Tender) -> None:
    await tx.save(tenders, each)


async def tender(tx: Tx, name: UUID, *, lock: bool = False) -> Tender:
    query = sa.select(tenders.c.body).where(tenders.c.id == name)
    if found := await tx.first(Tender, query.with_for_update() if lock else query):
        return found
    raise NotFound("tender", name)


async def page(tx: Tx, paging: Paging, zone: str | None, state: str | None) -> Page[Tender]:
    query = sa.select(tenders).where(matching(tenders, zone=zone, state=state))
    return await read_page(tx, Tender, paging, query, by=("closes_at", "id"))


async def has_open_tender(tx: Tx, assessment: UUID) -> bool:
    return await tx.exists(tenders.c.assessment == assessment, tenders.c.state == "open")


async def awarded_w(tx: Tx, assessment: UUID) -> int:
    """The capacity that all of an assessment's tenders have awarded."""
    query = sa.select(sa.func.sum(copies.c.body["capacity_w"].astext.cast(sa.BigInteger))).where(
        copies.c.topic == Award.topic,
        copies.c.body["tender"].astext == tenders.c.id.cast(sa.Text),
        tenders.c.assessment == assessment,
    )
    return int(await tx.value(query) or 0)


async def add_bid(tx: Tx, bid: Bid, *, withdrawn: bool = False) -> None:
    await tx.add(tables.bids, bid, withdrawn=withdrawn)


async def bids(tx: Tx, name: UUID, participant: str | None = None) -> list[Bid]:
    return await tx.all(Bid, _current_bids(name, participant))


async def bid_page(tx: Tx, paging: Paging, name: UUID, participant: str | None) -> Page[Bid]:
    return await read_page(tx, Bid, paging, _current_bids(name, participant), by=("unit",))


def _current_bids(name: UUID, participant: str | None) -> sa.Select[Any, Any]:
    every = tables.bids
    latest = (
        sa.select(every)
        .ext(pg.distinct_on(every.c.unit))
        .where(every.c.tender == name)
        .order_by(every.c.unit, every.c.number.desc())
        .subquery("latest")
    )
    return sa.select(latest.c.unit, latest.c.body).where(
        ~latest.c.withdrawn, matching(latest, participant=participant)
    )


async def award_page(tx: Tx, paging: Paging, name: UUID, participant: str | None) -> Page[Award]:
    query = sa.select(copies.c.key.label("unit"), copies.c.body).where(
        matching(copies, topic=Award.topic, participant=participant),
        copies.c.body["tender"].astext == str(name),
    )
    return await read_page(tx, Award, paging, query, by=("unit",))
