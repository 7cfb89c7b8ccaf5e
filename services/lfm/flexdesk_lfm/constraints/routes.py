from flexdesk_lfm.constraints import actions, needs, store
from flexdesk_lfm.constraints.models import (
    Connection,
    ConnectionInUse,
    ConnectionTerms,
    ConstraintTerms,
    Market,
    Resource,
    ResourceDetails,
)
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.web.access import Admin, Anyone, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("constraints")


@router.post("/constraints", status_code=201)
async def add_constraint(market: Market, caller: Admin, tx: Transaction) -> Market:
    await store.lock_markets(tx)
    await store.add(tx, market)
    await actions.announce(tx, market)
    return market


@router.get("/constraints")
async def list_constraints(caller: Anyone, tx: Transaction, paging: Paged) -> Page[Market]:
    return await store.markets(tx, paging, caller.scope)


@router.get("/constraints/{constraint}")
async def read_constraint(constraint: Id, caller: Anyone, tx: Transaction) -> Market:
    return await store.market(tx, constraint, caller.scope)


@router.put("/constraints/{constraint}")
async def amend_constraint(
    constraint: Id, terms: ConstraintTerms, caller: Admin, tx: Transaction
) -> Market:
    """Holds from the next clearing."""
    await store.lock_markets(tx)
    before, market = await store.market(tx, constraint), Market(**dict(terms), id=constraint)
    if before.period_minutes != market.period_minutes and await needs.managed(
        tx, constraint, tx.now
    ):
        raise NotAllowed("cannot change while relief is asked for", where="period_minutes")
    await store.save(tx, market)
    await actions.check(tx, market)
    await actions.announce(tx, market)
    return market


@router.put("/resources/{unit}")
async def save_resource(
    unit: Id, details: ResourceDetails, caller: Admin, tx: Transaction
) -> Resource:
    """Makes a registered unit a resource, or amends it."""
    await store.lock_markets(tx)
    known = caller.own(await copies.get(tx, Unit, unit), "unit", unit)
    resource = Resource(**dict(details), unit=unit, participant=known.participant)
    await store.save_resource(tx, resource)
    for market in await store.markets_of(tx, unit):
        await actions.check(tx, market)
    return resource


@router.get("/resources")
async def list_resources(caller: OwnerOrStaff, tx: Transaction, paging: Paged) -> Page[Resource]:
    return await store.resource_page(tx, paging, caller.scope)


@router.put("/constraints/{constraint}/resources/{unit}")
async def connect_resource(
    constraint: Id, unit: Id, terms: ConnectionTerms, caller: Admin, tx: Transaction
) -> Connection:
    """Puts a resource behind a constraint, or amends its terms there."""
    await store.lock_markets(tx)
    market, resource = await store.market(tx, constraint), await store.resource(tx, unit, caller)
    connection = Connection(
        **dict(terms), constraint=constraint, unit=unit, participant=resource.participant
    )
    await store.connect(tx, connection)
    await actions.check(tx, market)
    await actions.announce(tx, market)
    return connection


@router.delete("/constraints/{constraint}/resources/{unit}", status_code=204)
async def disconnect_resource(constraint: Id, unit: Id, caller: Admin, tx: Transaction) -> None:
    await store.lock_markets(tx)
    market = await store.market(tx, constraint)
    await store.disconnect(tx, constraint, unit)
    await actions.announce(tx, market)


@router.get("/constraints/{constraint}/resources")
async def list_connections(
    constraint: Id, caller: Anyone, tx: Transaction, paging: Paged
) -> Page[ConnectionInUse]:
    """Who is behind it. Everyone in a market sees this, and it holds no prices."""
    market = await store.market(tx, constraint, caller.scope)
    page = await store.connection_page(tx, paging, constraint)
    return Page(items=await actions.in_use(tx, market, page.items), next_cursor=page.next_cursor)
