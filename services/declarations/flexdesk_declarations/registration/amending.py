"""Every change to a registered unit goes through `save`, which dates it and reviews its claims."""

from collections.abc import Sequence

from flexdesk_declarations.claims import actions as claims
from flexdesk_declarations.register import store
from flexdesk_declarations.terms import rules
from flexdesk_declarations.terms import store as terms
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, floor_to
from flexdesk_shared.jobs import in_batches
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import Terms, TermsHistory


async def save(tx: Tx, before: Unit, after: Unit, history: TermsHistory | None = None) -> None:
    """The unit must be locked. Pass `history` if the change adds something of its own to that."""
    tx.note_change(before, after)
    await store.save(tx, after)
    if history or Terms.of(before) != Terms.of(after) or before.contract != after.contract:
        history = rules.amended(history or await terms.history(tx, before), before, after, tx.now)
        await terms.save(tx, history.but(changed_at=tx.now))
    if before.mpans or before.asset_ids or after.mpans or after.asset_ids:
        await claims.review(tx, [after], floor_to(tx.now, MINUTE))


async def _review(tx: Tx, names: Sequence[str]) -> None:
    units = list((await store.lock_units(tx, names)).values())
    for name in await store.terminated(tx, names):
        await terms.save(tx, await terms.history(tx, next(e for e in units if e.id == name)))
    await claims.review(tx, units, floor_to(tx.now, MINUTE), by_contract_start=True)
    await terms.mark_reviewed(tx, list(names))


review_earlier_units = in_batches("review_earlier_units", terms.to_review, _review, batch=500)
