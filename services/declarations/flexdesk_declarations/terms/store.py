import sqlalchemy as sa

from flexdesk_declarations.register import store as register
from flexdesk_declarations.terms.tables import units_to_review
from flexdesk_shared.bus import copies
from flexdesk_shared.db.clauses import any_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory

_WAITING = sa.select(units_to_review.c.unit).order_by(units_to_review.c.unit)


async def history(tx: Tx, unit: Unit) -> TermsHistory:
    found = await copies.get(tx, TermsHistory, unit.id) or TermsHistory(**unit.belonging)
    return found.but(terminated=bool(await register.terminations(tx, unit.id)))


async def save(tx: Tx, changed: TermsHistory) -> TermsHistory:
    """The unit must be locked."""
    return await copies.publish_if_changed(tx, changed) or changed


async def to_review(tx: Tx) -> list[str]:
    return await tx.column(_WAITING)


async def mark_reviewed(tx: Tx, names: list[str]) -> None:
    await tx.run(sa.delete(units_to_review).where(any_of(units_to_review.c.unit, names)))
