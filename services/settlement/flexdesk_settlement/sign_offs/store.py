from collections import defaultdict
from uuid import UUID

import sqlalchemy as sa

from flexdesk_settlement.sign_offs.models import SignOff, SignOffKind
from flexdesk_settlement.sign_offs.tables import sign_offs
from flexdesk_settlement.statements.store import for_month
from flexdesk_shared.db.clauses import matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import Month

_row = sign_offs.c


async def save(tx: Tx, sign_off: SignOff) -> None:
    await tx.save(sign_offs, sign_off)


async def get(tx: Tx, key: UUID) -> SignOff | None:
    return await tx.first(SignOff, sa.select(sign_offs).where(_row.id == key))


async def of_month(tx: Tx, participant: str, month: Month, kind: SignOffKind) -> list[SignOff]:
    query = sa.select(sign_offs).where(for_month(sign_offs, participant, month), _row.kind == kind)
    return await tx.all(SignOff, query.order_by(_row.made_at, _row.id))


async def excused(tx: Tx, participant: str, month: Month) -> defaultdict[str, list[Period]]:
    """Each unit's times of force majeure that have been confirmed."""
    query = sa.select(_row.unit, _row.start, _row.end).where(
        matching(sign_offs, participant=participant, kind="force_majeure", state="confirmed"),
        overlapping(sign_offs, month.span),
    )
    found: defaultdict[str, list[Period]] = defaultdict(list)
    for unit, start, end in await tx.rows(query.order_by(_row.start, _row.end)):
        found[unit].append(Period(start=start, end=end))
    return found


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[SignOff]:
    query = sa.select(sign_offs).where(matching(sign_offs, **filters))
    return await read_page(tx, SignOff, paging, query, by=("made_at", "id"))
