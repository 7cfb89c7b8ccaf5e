from uuid import UUID

from flexdesk_lfm.tenders.models import Bid, Tender
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.messages.tenders import Award

_STANDING = """select * from (
                   select distinct on (unit) * from bids where tender = $1
                   order by unit, number desc
               ) as latest where not withdrawn and participant = coalesce($2, participant)"""


async def save(tx: Tx, each: Tender) -> None:
    sql = """insert into tenders values ($1, $2, $3, $4, $5, $6)
             on conflict (id) do update set state = $5, body = $6"""
    await tx.run(sql, each.id, each.assessment, each.zone, each.closes_at, each.state, each)


async def tender(tx: Tx, name: UUID, *, held: bool = False) -> Tender:
    sql = f"select body from tenders where id = $1 {'for update' if held else ''}"
    if found := await tx.first(Tender, sql, name):
        return found
    raise NotFound("tender", name)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Tender]:
    narrowed, values = matching(filters)
    sql = f"select * from tenders where {narrowed}"
    return await page_of(tx, Tender, paging, sql, *values, by=("closes_at", "id"))


async def has_open_tender(tx: Tx, assessment: UUID) -> bool:
    sql = "select exists (select from tenders where assessment = $1 and state = 'open')"
    return bool(await tx.value(sql, assessment))


async def awarded_w(tx: Tx, assessment: UUID) -> int:
    sql = """select coalesce(sum((copies.body ->> 'capacity_w')::bigint), 0)
             from copies join tenders on tenders.id::text = copies.body ->> 'tender'
             where topic = $1 and assessment = $2"""
    return int(await tx.value(sql, Award.topic, assessment))


async def add_bid(tx: Tx, bid: Bid, *, withdrawn: bool = False) -> None:
    sql = (
        "insert into bids (tender, unit, participant, withdrawn, body) values ($1, $2, $3, $4, $5)"
    )
    await tx.run(sql, bid.tender, bid.unit, bid.participant, withdrawn, bid)


async def bids(tx: Tx, name: UUID, participant: str | None = None) -> list[Bid]:
    return await tx.all(Bid, _STANDING, name, participant)


async def bid_page(tx: Tx, paging: Paging, name: UUID, participant: str | None) -> Page[Bid]:
    return await page_of(tx, Bid, paging, _STANDING, name, participant, by=("unit",))


async def award_page(tx: Tx, paging: Paging, name: UUID, participant: str | None) -> Page[Award]:
    sql = """select key as unit, body from copies where topic = $1 and body ->> 'tender' = $2
             and participant = coalesce($3, participant)"""
    return await page_of(tx, Award, paging, sql, Award.topic, str(name), participant, by=("unit",))
