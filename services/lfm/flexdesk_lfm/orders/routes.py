from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.orders import rules, store
from flexdesk_lfm.orders.models import NewOrders, Order
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.web.access import Owner, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("orders")


@router.post("/resources/{unit}/orders", status_code=201)
async def place_orders(unit: Id, new: NewOrders, caller: Owner, tx: Transaction) -> list[Order]:
    """Each overrides earlier orders in its window. One with no prices leaves the market."""
    resource = await constraints.resource(tx, unit, caller)
    markets = await constraints.markets_of(tx, unit)
    if not markets:
        raise NotAllowed(f'"{unit}" is behind no constraint')
    rules.check_orders(new.orders, tx.now, constrained=await constraints.is_constrained(tx, unit))
    await tx.lock("orders", unit)
    wait = max(market.price_change_minutes for market in markets) * MINUTE
    repriced = rules.changes_prices(new.orders, await store.last_repriced(tx, unit), wait, tx.now)
    return await store.add(tx, resource, new.orders, repriced=repriced)


@router.get("/resources/{unit}/orders")
async def list_orders(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[Order]:
    await constraints.resource(tx, unit, caller)
    return await store.page(tx, paging, unit, during)
