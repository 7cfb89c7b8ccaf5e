from flexdesk_lfm.constraints import needs
from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.watch import store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.market import Bar
from flexdesk_shared.web.access import ControlRoom, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("clearing")


@router.get("/bars")
async def list_bars(caller: OwnerOrStaff, tx: Transaction, paging: Paged) -> Page[Bar]:
    """The resources that are not bought from, since they did not follow a set-point."""
    return await store.bar_page(tx, paging, caller.scope)


@router.post("/resources/{unit}/reinstatement")
async def reinstate_resource(unit: Id, caller: ControlRoom, tx: Transaction) -> Bar:
    """Lets a barred resource back, from the next clearing."""
    await constraints.resource(tx, unit, caller)
    markets = await constraints.lock_markets_of(tx, [unit])
    bar = await copies.get(tx, Bar, unit)
    if bar is None or bar.lifted_at:
        raise NotAllowed(f'"{unit}" is not barred')
    await needs.watch_at_once(tx, [each.id for each in markets])
    lifted = bar.but(lifted_at=tx.now, lifted_by=caller.name)
    return await copies.publish_if_changed(tx, lifted) or lifted
