from typing import Annotated

from fastapi import Query

from flexdesk_settlement.invoices.routes import Accounts, OwnerOrAccounts
from flexdesk_settlement.queue import gathering, store, worth
from flexdesk_settlement.queue.models import Queue
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import HoldState, ShownHold
from flexdesk_shared.money import NOTHING, total
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("controls")


@router.get("/queue")
async def read_queue(
    caller: Accounts,
    tx: Transaction,
    participant: Id | None = None,
    kind: Id | None = None,
    limit: Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)] = 100,
) -> Queue:
    """All that waits for the operator's staff, with what each item is worth."""
    items = [
        await worth.valued(tx, each)
        for each in await gathering.all_that_waits(tx)
        if each.waits_for != "participant"
        and participant in (None, each.participant)
        and kind in (None, each.kind)
    ]
    items.sort(
        key=lambda each: (each.in_effect, -abs(each.worth or NOTHING), each.kind, each.subject)
    )
    held = total(abs(each.worth) for each in items if each.worth and not each.in_effect)
    return Queue(items=items[:limit], count=len(items), worth=held)


@router.get("/holds")
async def list_holds(
    caller: OwnerOrAccounts,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
    kind: Id | None = None,
    state: HoldState | None = None,
) -> Page[ShownHold]:
    """What waits for a person, or has waited, with its reason and who must act."""
    participant = caller.narrowed(participant)
    found = await store.page(
        tx, paging, participant=participant, month=month, kind=kind, state=state
    )
    items = [await worth.valued(tx, each) for each in found.items]
    return Page(items=items, next_cursor=found.next_cursor)
