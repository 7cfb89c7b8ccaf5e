"""Electricity Margin Notices that are given by themselves."""

from uuid import UUID, uuid4

from flexdesk_conflicts.schedule import store
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_conflicts.schedule.models import MarginNotice, NewMarginNotice
from flexdesk_conflicts.transfers import ControlRoomOrEso, StaffOrEso
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound
from flexdesk_shared.gbtime import HOUR
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

LONGEST_HOURS = 48
"""A notice stops events, so a mistyped date must not make one last for weeks."""

router = new_router("margin notices")


@router.post("/margin-notices", status_code=201)
async def give_margin_notice(
    new: NewMarginNotice, caller: ControlRoomOrEso, tx: Transaction
) -> MarginNotice:
    """Every half hour that it touches is treated as if the ESO's rows said `EMN`."""
    if new.end <= tx.now:
        raise BadInput("that time has passed", where="end")
    if new.end - new.start > LONGEST_HOURS * HOUR:
        raise BadInput(f"a notice may last {LONGEST_HOURS} hours at most", where="end")
    notice = MarginNotice(**dict(new), id=uuid4(), given_by=caller.name, given_at=tx.now)
    return await _saved(tx, notice)


@router.get("/margin-notices")
async def list_margin_notices(
    caller: StaffOrEso, tx: Transaction, paging: Paged, during: During
) -> Page[MarginNotice]:
    return await store.margin_notice_page(tx, paging, during)


@router.post("/margin-notices/{notice}/cancellation")
async def cancel_margin_notice(
    notice: UUID, caller: ControlRoomOrEso, tx: Transaction
) -> MarginNotice:
    """What was decided under it stays decided."""
    if (found := await store.margin_notice(tx, notice)) is None:
        raise NotFound("margin notice", notice)
    if found.cancelled_at:
        return found
    if found.end <= tx.now:
        raise NotAllowed("the notice is over")
    return await _saved(tx, found.but(cancelled_at=tx.now))


async def _saved(tx: Tx, notice: MarginNotice) -> MarginNotice:
    await store.save_margin_notice(tx, notice)
    await store.mark_stale(tx, days_in(notice.span))
    return notice
