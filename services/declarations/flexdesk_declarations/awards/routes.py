from flexdesk_declarations.awards import store
from flexdesk_declarations.awards.models import AwardOnRecord
from flexdesk_declarations.register import store as register
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")


@router.get("/units/{unit}/awards")
async def list_awards(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[AwardOnRecord]:
    """What it has won in tenders, and when each is written into its contract."""
    await register.unit(tx, unit, caller)
    return await store.page(tx, paging, unit)
