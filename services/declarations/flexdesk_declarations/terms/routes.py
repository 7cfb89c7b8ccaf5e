from flexdesk_declarations.register import store as register
from flexdesk_declarations.terms import rules, store
from flexdesk_declarations.terms.models import BackdatingEffect, NewBackdating
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.web.access import OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")


@router.get("/units/{unit}/terms")
async def read_terms(unit: Id, caller: OwnerOrStaff, tx: Transaction) -> TermsHistory:
    """The terms that it had before its present ones, and what else has become of its contract."""
    return await store.history(tx, await register.unit(tx, unit, caller))


@router.post("/units/{unit}/backdatings")
async def backdate_terms(
    unit: Id, wanted: NewBackdating, caller: SettlementTeam, tx: Transaction, preview: bool = False
) -> BackdatingEffect:
    """Applies an amendment from an earlier day. Statements that it changes are revised."""
    found = await register.lock_unit(tx, unit, caller)
    history = await store.history(tx, found)
    history, changes = rules.backdated(history, found, wanted, caller.name, tx.now)
    if not preview:
        tx.note_change(changes[0].was, changes[0].becomes)
        await store.save(tx, history.but(changed_at=tx.now))
    first = max(changes[0].start, min(found.contract.span.start, tx.now))
    months = Month.overlapping(Span(first, max(first, changes[-1].end)))
    return BackdatingEffect(stored=not preview, changes=changes, months=months)
