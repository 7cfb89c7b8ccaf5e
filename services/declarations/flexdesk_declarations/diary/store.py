from datetime import date

import sqlalchemy as sa

from flexdesk_declarations.diary.tables import declarations, diaries, offers
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.diary import Declaration, Offer

_BEHIND = sa.select(diaries.c.unit).where(
    (diaries.c.locked_through < sa.bindparam("locked"))
    | (diaries.c.decided_through < sa.bindparam("decided"))
)


async def save_offer(tx: Tx, unit: str, service: str, week: date, offer: Offer) -> None:
    await tx.save(offers, offer, unit=unit, service=service, week=week)


async def last_offer(tx: Tx, unit: str, service: str, week: date) -> tuple[date, Offer] | None:
    """The latest offer for that week or an earlier one, with its week."""
    row = offers.c
    query = sa.select(row.week, row.body).where(
        row.unit == unit, row.service == service, row.week <= week
    )
    rows = await tx.rows(query.order_by(row.week.desc()).limit(1))
    return (rows[0]["week"], Offer.model_validate(rows[0]["body"])) if rows else None


async def progress(tx: Tx, unit: str) -> tuple[date, date]:
    """The last week that was locked for the unit, and the last that was decided."""
    (row,) = await tx.rows(sa.select(diaries).where(diaries.c.unit == unit))
    return row["locked_through"], row["decided_through"]


async def save_progress(tx: Tx, unit: str, locked: date, decided: date) -> None:
    save = upsert(diaries, "locked_through", "decided_through")
    await tx.run(save, unit=unit, locked_through=locked, decided_through=decided)


async def units_behind(tx: Tx, locked: date, decided: date) -> list[str]:
    return await tx.column(_BEHIND, locked=locked, decided=decided)


async def save(tx: Tx, declaration: Declaration) -> None:
    await tx.save(declarations, declaration)
    await tx.publish(declaration)


async def of_week(tx: Tx, unit: str, week: date) -> dict[str, Declaration]:
    """A unit's declarations for a week, by service."""
    row = declarations.c
    query = sa.select(declarations).where(row.unit == unit, row.week == week).order_by(row.service)
    return {each.service: each for each in await tx.all(Declaration, query)}


async def page(
    tx: Tx,
    paging: Paging,
    week: date,
    participant: str | None,
    zone: str | None,
    service: str | None,
) -> Page[Declaration]:
    wanted = matching(declarations, week=week, participant=participant, zone=zone, service=service)
    return await read_page(
        tx, Declaration, paging, sa.select(declarations).where(wanted), by=("unit", "service")
    )
