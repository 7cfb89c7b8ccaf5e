from collections.abc import Collection, Sequence
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_declarations.claims.tables import claims
from flexdesk_declarations.register.tables import units
from flexdesk_shared.db.clauses import Condition, any_of
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import Claim

_row = claims.c
_TEXTS = pg.ARRAY(sa.Text)


async def lock(tx: Tx) -> None:
    """The lock that a portfolio of homes takes to claim an MPAN."""
    await tx.lock("mpans")


async def save(tx: Tx, changed: Sequence[Claim]) -> None:
    rows = [
        row_of(claims, e, earlier_unit=e.earlier.unit, later_unit=e.later.unit) for e in changed
    ]
    await tx.add_rows(claims, rows, replacing=("body",))
    await tx.publish(*changed)


async def claim(tx: Tx, claim_id: UUID) -> Claim:
    if found := await tx.first(Claim, sa.select(_row.body).where(_row.id == claim_id)):
        return found
    raise NotFound("claim", claim_id)


async def running(tx: Tx, names: Collection[str]) -> list[Claim]:
    """The claims of some units that have not ended."""
    either = any_of(_row.earlier_unit, names) | any_of(_row.later_unit, names)
    found = await tx.all(Claim, sa.select(_row.body).where(either))
    return [each for each in found if each.span.end > max(each.start, tx.now)]


async def listing_any_of(tx: Tx, these: Sequence[Unit]) -> list[Unit]:
    """The registered units that list an MPAN or an asset ID of one of these."""
    mpans = [mpan for each in these for mpan in each.mpans]
    assets = [name.upper() for each in these for name in each.asset_ids]
    wanted: Condition = units.c.mpans.op("?|", is_comparison=True)(sa.literal(mpans, _TEXTS))
    if assets:
        listed = sa.func.jsonb_array_elements_text(units.c.asset_ids).table_valued("value")
        given = sa.select(sa.func.unnest(sa.literal(assets, _TEXTS)))
        wanted |= sa.exists().select_from(listed).where(sa.func.upper(listed.c.value).in_(given))
    return await tx.all(Unit, sa.select(units).where(wanted)) if mpans or assets else []


async def page(tx: Tx, paging: Paging, unit: str | None, *, undecided: bool) -> Page[Claim]:
    query = sa.select(_row.id, _row.body)
    if unit:
        query = query.where((_row.earlier_unit == unit) | (_row.later_unit == unit))
    if undecided:
        query = query.where(_row.body["keeps"].astext.is_(None))
    return await read_page(tx, Claim, paging, query)
