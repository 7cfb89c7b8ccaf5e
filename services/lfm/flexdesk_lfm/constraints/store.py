from collections.abc import Collection

from flexdesk_lfm.constraints.models import Connection, Market, Resource
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound

_SEEN_BY = """($1::text is null
               or id in (select "constraint" from connections where participant = $1))"""


async def hold(tx: Tx) -> None:
    """One lock for every constraint, since any of them may come to share a resource."""
    await tx.lock("market")


async def add(tx: Tx, market: Market) -> None:
    sql = "insert into constraints values ($1, $2) on conflict do nothing"
    if not await tx.run(sql, market.id, market):
        raise NotAllowed(f'there is a constraint "{market.id}" already', where="id")


async def save(tx: Tx, market: Market) -> None:
    await tx.run("update constraints set body = $2 where id = $1", market.id, market)


async def market(tx: Tx, name: str, participant: str | None = None) -> Market:
    """A participant sees the constraints that it has a resource behind."""
    sql = f"select body from constraints where id = $2 and {_SEEN_BY}"
    if found := await tx.first(Market, sql, participant, name):
        return found
    raise NotFound("constraint", name)


async def markets(tx: Tx, paging: Paging, participant: str | None) -> Page[Market]:
    sql = f"select * from constraints where {_SEEN_BY}"
    return await page_of(tx, Market, paging, sql, participant)


async def markets_of(tx: Tx, unit: str) -> list[Market]:
    sql = """select body from constraints join connections on "constraint" = id
             where unit = $1 order by id"""
    return await tx.all(Market, sql, unit)


async def linked(tx: Tx, name: str) -> list[Market]:
    """The constraint, and all that shared resources tie it to."""
    sql = """with recursive reached (id) as (
                 select $1::text
                 union
                 select far."constraint" from reached
                 join connections as near on near."constraint" = reached.id
                 join connections as far using (unit))
             select body from constraints join reached using (id) order by id"""
    return await tx.all(Market, sql, name)


async def save_resource(tx: Tx, resource: Resource) -> None:
    sql = "insert into resources values ($1, $2, $3) on conflict (unit) do update set body = $3"
    await tx.run(sql, resource.unit, resource.participant, resource)


async def resources(tx: Tx, units: Collection[str]) -> dict[str, Resource]:
    sql = "select body from resources where unit = any($1)"
    return {each.unit: each for each in await tx.all(Resource, sql, list(units))}


async def resource(tx: Tx, unit: str, caller: Caller) -> Resource:
    return caller.own((await resources(tx, [unit])).get(unit), "resource", unit)


async def resource_page(tx: Tx, paging: Paging, participant: str | None) -> Page[Resource]:
    sql = "select unit, body from resources where participant = coalesce($1, participant)"
    return await page_of(tx, Resource, paging, sql, participant, by=("unit",))


async def connect(tx: Tx, connection: Connection) -> None:
    await tx.insert("connections", connection, replacing='"constraint", unit')


async def disconnect(tx: Tx, name: str, unit: str) -> None:
    if not await tx.run(
        'delete from connections where "constraint" = $1 and unit = $2', name, unit
    ):
        raise NotFound("resource behind it called", unit)


async def make_firm(tx: Tx, name: str, units: Collection[str]) -> None:
    sql = """update connections set kind = 'firm' where "constraint" = $1 and unit = any($2)"""
    await tx.run(sql, name, list(units))


async def is_constrained(tx: Tx, unit: str) -> bool:
    sql = "select exists (select from connections where unit = $1 and kind = 'constrained')"
    return bool(await tx.value(sql, unit))


async def connections(tx: Tx, name: str) -> list[Connection]:
    sql = 'select * from connections where "constraint" = $1 order by unit'
    return await tx.all(Connection, sql, name)


async def connection_page(tx: Tx, paging: Paging, name: str) -> Page[Connection]:
    sql = 'select * from connections where "constraint" = $1'
    return await page_of(tx, Connection, paging, sql, name, by=("unit",))
