from collections.abc import Collection

import sqlalchemy as sa

from flexdesk_lfm.constraints import tables
from flexdesk_lfm.constraints.models import Connection, Market, ReservedHeadroom, Resource
from flexdesk_lfm.constraints.tables import constraints
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import Condition, any_of, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound

_link = tables.connections.c
_resource = tables.resources.c


async def lock_markets(tx: Tx) -> None:
    """Locks every constraint, for a change after which any of them may share a resource."""
    await tx.lock("market")


async def lock_linked(tx: Tx, name: str) -> list[Market]:
    """Locks a constraint with all that shared resources tie it to, and returns them."""
    await tx.lock("market", shared=True)
    found = await linked(tx, name)
    await tx.lock_each("constraint", (each.id for each in found))
    return found


async def lock_markets_of(tx: Tx, units: Collection[str]) -> list[Market]:
    """Locks the constraints that some units are behind, and returns them."""
    await tx.lock("market", shared=True)
    behind = sa.select(_link.constraint).where(any_of(_link.unit, units))
    found = await tx.all(Market, sa.select(constraints.c.body).where(constraints.c.id.in_(behind)))
    await tx.lock_each("constraint", (each.id for each in found))
    return found


async def add(tx: Tx, market: Market) -> None:
    if not await tx.add(constraints, market):
        raise NotAllowed(f'there is a constraint "{market.id}" already', where="id")


async def save(tx: Tx, market: Market) -> None:
    await tx.save(constraints, market)


async def market(tx: Tx, name: str, participant: str | None = None) -> Market:
    query = sa.select(constraints.c.body).where(constraints.c.id == name, _seen_by(participant))
    if found := await tx.first(Market, query):
        return found
    raise NotFound("constraint", name)


async def markets(tx: Tx, paging: Paging, participant: str | None) -> Page[Market]:
    return await read_page(tx, Market, paging, sa.select(constraints).where(_seen_by(participant)))


def _seen_by(participant: str | None) -> Condition:
    """A participant sees the constraints that it has a resource behind."""
    if participant is None:
        return sa.true()
    return constraints.c.id.in_(sa.select(_link.constraint).where(_link.participant == participant))


async def markets_of(tx: Tx, unit: str) -> list[Market]:
    query = sa.select(constraints.c.body).join(tables.connections).where(_link.unit == unit)
    return await tx.all(Market, query.order_by(constraints.c.id))


async def linked(tx: Tx, name: str) -> list[Market]:
    """The constraint, and all that shared resources tie it to."""
    near, far = tables.connections.alias("near"), tables.connections.alias("far")
    reached = sa.select(constraints.c.id).where(constraints.c.id == name).cte(recursive=True)
    reached = reached.union(
        sa.select(far.c.constraint).where(
            near.c.constraint == reached.c.id, near.c.unit == far.c.unit
        )
    )
    query = sa.select(constraints.c.body).where(constraints.c.id == reached.c.id)
    return await tx.all(Market, query.order_by(constraints.c.id))


async def save_resource(tx: Tx, resource: Resource) -> None:
    await tx.save(tables.resources, resource)


async def resources(tx: Tx, units: Collection[str]) -> dict[str, Resource]:
    query = sa.select(_resource.body).where(any_of(_resource.unit, units))
    return {each.unit: each for each in await tx.all(Resource, query)}


async def resource(tx: Tx, unit: str, caller: Caller) -> Resource:
    return caller.own((await resources(tx, [unit])).get(unit), "resource", unit)


async def resource_page(tx: Tx, paging: Paging, participant: str | None) -> Page[Resource]:
    query = sa.select(_resource.unit, _resource.body).where(
        matching(tables.resources, participant=participant)
    )
    return await read_page(tx, Resource, paging, query, by=("unit",))


async def connect(tx: Tx, connection: Connection) -> None:
    await tx.save(tables.connections, connection)


async def disconnect(tx: Tx, name: str, unit: str) -> None:
    delete = sa.delete(tables.connections).where(_link.constraint == name, _link.unit == unit)
    if not await tx.run(delete):
        raise NotFound("resource behind it called", unit)


async def make_firm(tx: Tx, name: str, units: Collection[str]) -> None:
    await tx.run(
        sa.update(tables.connections)
        .where(_link.constraint == name, any_of(_link.unit, units))
        .values(kind="firm")
    )


async def reserve_headroom(tx: Tx, reserved: ReservedHeadroom) -> None:
    await tx.save(tables.reserved_headroom, reserved)


async def reserved_headroom(tx: Tx, names: Collection[str]) -> list[ReservedHeadroom]:
    table = tables.reserved_headroom
    return await tx.all(ReservedHeadroom, sa.select(table).where(any_of(table.c.constraint, names)))


async def is_constrained(tx: Tx, unit: str) -> bool:
    return await tx.exists(_link.unit == unit, _link.kind == "constrained")


async def connections(tx: Tx, name: str) -> list[Connection]:
    query = sa.select(tables.connections).where(_link.constraint == name)
    return await tx.all(Connection, query.order_by(_link.unit))


async def connection_page(tx: Tx, paging: Paging, name: str) -> Page[Connection]:
    query = sa.select(tables.connections).where(_link.constraint == name)
    return await read_page(tx, Connection, paging, query, by=("unit",))
