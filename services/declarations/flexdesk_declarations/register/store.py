from collections.abc import Collection

from flexdesk_declarations.register.models import DatedPrices, PriceChange, Termination
from flexdesk_declarations.register.rules import PriceList
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone

TABLES = {Participant: "participants", Zone: "zones", Unit: "units"}


async def add(tx: Tx, entry: Participant | Zone | Unit) -> None:
    if not await tx.insert(TABLES[type(entry)], entry):
        kind = type(entry).__name__.lower()
        raise NotAllowed(f'there is a {kind} "{entry.id}" already', where="id")
    await tx.publish(entry)


async def save(tx: Tx, entry: Participant | Zone | Unit) -> None:
    await tx.insert(TABLES[type(entry)], entry, replacing="id")
    await tx.publish(entry)


async def participant(tx: Tx, name: str) -> Participant:
    if found := await tx.first(Participant, "select * from participants where id = $1", name):
        return found
    raise NotFound("participant", name)


async def participants(tx: Tx, paging: Paging, only: str | None) -> Page[Participant]:
    sql = "select * from participants where id = coalesce($1, id)"
    return await page_of(tx, Participant, paging, sql, only)


async def zone(tx: Tx, name: str) -> Zone:
    if found := await tx.first(Zone, "select * from zones where id = $1", name):
        return found
    raise NotFound("zone", name)


async def zones(tx: Tx, paging: Paging) -> Page[Zone]:
    return await page_of(tx, Zone, paging, "select * from zones")


async def unit(tx: Tx, name: str, caller: Caller) -> Unit:
    return caller.own(await tx.first(Unit, "select * from units where id = $1", name), "unit", name)


async def held_units(tx: Tx, names: Collection[str]) -> dict[str, Unit]:
    """Holds them until the transaction ends. Every change to a unit's diary starts here."""
    sql = "select * from units where id = any($1) order by id for no key update"
    return {each.id: each for each in await tx.all(Unit, sql, list(names))}


async def held_unit(tx: Tx, name: str, caller: Caller) -> Unit:
    return caller.own((await held_units(tx, [name])).get(name), "unit", name)


async def units(tx: Tx, paging: Paging, participant: str | None, zone: str | None) -> Page[Unit]:
    sql = """select * from units
             where ($1::text is null or participant = $1) and ($2::text is null or zone = $2)"""
    return await page_of(tx, Unit, paging, sql, participant, zone)


async def unit_names(tx: Tx, zone: str) -> list[str]:
    return await tx.column("select id from units where zone = $1 order by id", zone)


async def has_units(tx: Tx, zone: str | None = None) -> bool:
    sql = "select exists (select from units where zone = coalesce($1, zone))"
    return bool(await tx.value(sql, zone))


async def add_termination(tx: Tx, termination: Termination) -> None:
    await tx.insert("terminations", termination, replacing="unit, for_cause")


async def terminations(tx: Tx, unit: str) -> list[Termination]:
    sql = "select * from terminations where unit = $1 order by given_at"
    return await tx.all(Termination, sql, unit)


async def add_prices(tx: Tx, change: PriceChange) -> DatedPrices:
    number = await tx.value(
        """insert into prices
           (zone, unit, service, effective, fee_per_mw_h, fee_per_mw_day, price_per_mwh,
            notified_at)
           values ($1, $2, $3, $4, $5, $6, $7, $8) returning id""",
        change.zone,
        change.unit,
        change.service,
        change.effective,
        change.fee_per_mw_h,
        change.fee_per_mw_day,
        change.price_per_mwh,
        tx.now,
    )
    return DatedPrices(**dict(change), id=number, notified_at=tx.now)


async def prices(
    tx: Tx, paging: Paging, participant: str | None, zone: str | None, unit: str | None
) -> Page[DatedPrices]:
    sql = """select * from prices
             where ($1::text is null or unit is null
                    or unit in (select id from units where participant = $1))
             and ($2::text is null or zone = $2) and ($3::text is null or unit = $3)"""
    return await page_of(tx, DatedPrices, paging, sql, participant, zone, unit)


async def price_list(tx: Tx, unit: Unit) -> PriceList:
    sql = "select * from prices where unit = $1 or zone = $2"
    return PriceList(await tx.all(DatedPrices, sql, unit.id, unit.zone), await tariffs(tx))


async def tariffs(tx: Tx) -> list[PublishedTariff]:
    return await tx.all(PublishedTariff, "select body from tariffs order by month")


async def save_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    sql = "insert into tariffs values ($1, $2) on conflict (month) do update set body = $2"
    await tx.run(sql, tariff.month, tariff)
    await tx.publish(tariff)
