from datetime import date

from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.diary import Declaration, Offer


async def save_offer(tx: Tx, unit: str, service: str, week: date, offer: Offer) -> None:
    sql = """insert into offers values ($1, $2, $3, $4)
             on conflict (unit, service, week) do update set body = $4"""
    await tx.run(sql, unit, service, week, offer)


async def last_offer(tx: Tx, unit: str, service: str, week: date) -> tuple[date, Offer] | None:
    sql = """select week, body from offers where unit = $1 and service = $2 and week <= $3
             order by week desc limit 1"""
    rows = await tx.rows(sql, unit, service, week)
    return (rows[0]["week"], Offer.model_validate(rows[0]["body"])) if rows else None


async def progress(tx: Tx, unit: str) -> tuple[date, date]:
    """The last week that was locked for the unit, and the last that was decided."""
    sql = "select locked_through, decided_through from diaries where unit = $1"
    (row,) = await tx.rows(sql, unit)
    return row["locked_through"], row["decided_through"]


async def save_progress(tx: Tx, unit: str, locked: date, decided: date) -> None:
    sql = """insert into diaries values ($1, $2, $3)
             on conflict (unit) do update set locked_through = $2, decided_through = $3"""
    await tx.run(sql, unit, locked, decided)


async def units_behind(tx: Tx, locked: date, decided: date) -> list[str]:
    sql = "select unit from diaries where locked_through < $1 or decided_through < $2"
    return await tx.column(sql, locked, decided)


async def save(tx: Tx, declaration: Declaration) -> None:
    await tx.insert("declarations", declaration, replacing="unit, week, service")
    await tx.publish(declaration)


async def of_week(tx: Tx, unit: str, week: date) -> dict[str, Declaration]:
    """By service."""
    sql = "select * from declarations where unit = $1 and week = $2 order by service"
    return {each.service: each for each in await tx.all(Declaration, sql, unit, week)}


async def page(
    tx: Tx,
    paging: Paging,
    week: date,
    participant: str | None,
    zone: str | None,
    service: str | None,
) -> Page[Declaration]:
    sql = """select * from declarations where week = $1 and participant = coalesce($2, participant)
             and zone = coalesce($3, zone) and service = coalesce($4, service)"""
    filters = (week, participant, zone, service)
    return await page_of(tx, Declaration, paging, sql, *filters, by=("unit", "service"))
