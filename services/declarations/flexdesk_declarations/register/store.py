from collections.abc import Collection
from typing import Any

import sqlalchemy as sa

from flexdesk_declarations.register import tables
from flexdesk_declarations.register.models import DatedPrices, PriceChange, Termination
from flexdesk_declarations.register.rules import PriceList
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone

Registered = Participant | Zone | Unit
TABLES: dict[type[Registered], "sa.Table[Any]"] = {
    Participant: tables.participants,
    Zone: tables.zones,
    Unit: tables.units,
}

_unit, _price = tables.units.c, tables.prices.c


async def add(tx: Tx, new: Registered) -> None:
    if not await tx.add(TABLES[type(new)], new):
        kind = type(new).__name__.lower()
        raise NotAllowed(f'there is a {kind} "{new.id}" already', where="id")
    await tx.publish(new)


async def save(tx: Tx, amended: Registered) -> None:
    await tx.save(TABLES[type(amended)], amended)
    await tx.publish(amended)


async def participant(tx: Tx, name: str) -> Participant:
    query = sa.select(tables.participants).where(tables.participants.c.id == name)
    if found := await tx.first(Participant, query):
        return found
    raise NotFound("participant", name)


async def participants(tx: Tx, paging: Paging, only: str | None) -> Page[Participant]:
    query = sa.select(tables.participants).where(matching(tables.participants, id=only))
    return await read_page(tx, Participant, paging, query)


async def zone(tx: Tx, name: str) -> Zone:
    if found := await tx.first(Zone, sa.select(tables.zones).where(tables.zones.c.id == name)):
        return found
    raise NotFound("zone", name)


async def zones(tx: Tx, paging: Paging) -> Page[Zone]:
    return await read_page(tx, Zone, paging, sa.select(tables.zones))


async def unit(tx: Tx, name: str, caller: Caller) -> Unit:
    found = await tx.first(Unit, sa.select(tables.units).where(_unit.id == name))
    return caller.own(found, "unit", name)


async def lock_units(tx: Tx, names: Collection[str]) -> dict[str, Unit]:
    """Reads units, and locks them. Every change to a unit's diary starts here."""
    query = sa.select(tables.units).where(any_of(_unit.id, names)).order_by(_unit.id)
    return {each.id: each for each in await tx.all(Unit, query.with_for_update(key_share=True))}


async def lock_unit(tx: Tx, name: str, caller: Caller) -> Unit:
    return caller.own((await lock_units(tx, [name])).get(name), "unit", name)


async def units(tx: Tx, paging: Paging, participant: str | None, zone: str | None) -> Page[Unit]:
    wanted = matching(tables.units, participant=participant, zone=zone)
    return await read_page(tx, Unit, paging, sa.select(tables.units).where(wanted))


async def unit_names(tx: Tx, zone: str) -> list[str]:
    return await tx.column(sa.select(_unit.id).where(_unit.zone == zone).order_by(_unit.id))


async def has_units(tx: Tx, zone: str | None = None) -> bool:
    query = sa.select(_unit.id).where(matching(tables.units, zone=zone)).limit(1)
    return await tx.value(query) is not None


async def add_termination(tx: Tx, termination: Termination) -> None:
    await tx.save(tables.terminations, termination)


async def terminations(tx: Tx, unit: str) -> list[Termination]:
    table = tables.terminations
    return await tx.all(
        Termination, sa.select(table).where(table.c.unit == unit).order_by(table.c.given_at)
    )


_ADD_PRICES = sa.insert(tables.prices).returning(_price.id)


async def add_prices(tx: Tx, change: PriceChange) -> DatedPrices:
    number = await tx.value(_ADD_PRICES, **row_of(tables.prices, change, notified_at=tx.now))
    return DatedPrices(**dict(change), id=number, notified_at=tx.now)


async def prices(
    tx: Tx, paging: Paging, participant: str | None, zone: str | None, unit: str | None
) -> Page[DatedPrices]:
    """A participant sees every zone's prices, and those of its own units."""
    query = sa.select(tables.prices).where(matching(tables.prices, zone=zone, unit=unit))
    if participant:
        own = sa.select(_unit.id).where(_unit.participant == participant)
        query = query.where(_price.unit.is_(None) | _price.unit.in_(own))
    return await read_page(tx, DatedPrices, paging, query)


async def price_list(tx: Tx, unit: Unit) -> PriceList:
    query = sa.select(tables.prices).where((_price.unit == unit.id) | (_price.zone == unit.zone))
    return PriceList(await tx.all(DatedPrices, query), await tariffs(tx))


_TARIFFS = sa.select(tables.tariffs.c.body).order_by(tables.tariffs.c.month)


async def tariffs(tx: Tx) -> list[PublishedTariff]:
    return await tx.all(PublishedTariff, _TARIFFS)


async def save_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    await tx.save(tables.tariffs, tariff)
    await tx.publish(tariff)
