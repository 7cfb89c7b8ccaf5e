from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import asyncpg
import sqlalchemy as sa

from flexdesk_declarations.register import tables
from flexdesk_declarations.register.models import DatedPrices, PriceChange, PriceName, Termination
from flexdesk_declarations.register.prices import PriceList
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
        raise already_registered(new)
    await tx.publish(new)


async def add_all(tx: Tx, new: Sequence[Registered]) -> None:
    """Stores things of one kind, whose IDs have been found to be free."""
    try:
        await tx.add_all(TABLES[type(new[0])], new)
    except asyncpg.UniqueViolationError as error:
        cause = "another request has just taken one of the IDs, so nothing was added"
        raise NotAllowed(cause) from error
    await tx.publish(*new)


def already_registered(new: Registered) -> NotAllowed:
    return NotAllowed(f'there is a {type(new).__name__.lower()} "{new.id}" already', where="id")


async def existing(tx: Tx, kind: type[Registered], names: Iterable[str]) -> set[str]:
    """Those of the IDs that are registered."""
    key = TABLES[kind].c.id
    return set(await tx.column(sa.select(key).where(any_of(key, set(names)))))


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


async def zones_called(tx: Tx, names: Iterable[str]) -> dict[str, Zone]:
    query = sa.select(tables.zones).where(any_of(tables.zones.c.id, set(names)))
    return {each.id: each for each in await tx.all(Zone, query)}


async def zones(tx: Tx, paging: Paging) -> Page[Zone]:
    return await read_page(tx, Zone, paging, sa.select(tables.zones))


async def unit(tx: Tx, name: str, caller: Caller) -> Unit:
    found = await tx.first(Unit, sa.select(tables.units).where(_unit.id == name))
    return caller.own(found, "unit", name)


async def lock_units(
    tx: Tx, names: Collection[str], participant: str | None = None
) -> dict[str, Unit]:
    """Reads units, and locks them. Every change to a unit's diary starts here."""
    query = (
        sa.select(tables.units)
        .where(any_of(_unit.id, names), matching(tables.units, participant=participant))
        .order_by(_unit.id)
    )
    return {each.id: each for each in await tx.all(Unit, query.with_for_update(key_share=True))}


async def lock_unit(tx: Tx, name: str, caller: Caller) -> Unit:
    return caller.own((await lock_units(tx, [name])).get(name), "unit", name)


async def units(tx: Tx, paging: Paging, participant: str | None, zone: str | None) -> Page[Unit]:
    wanted = matching(tables.units, participant=participant, zone=zone)
    return await read_page(tx, Unit, paging, sa.select(tables.units).where(wanted))


async def unit_names(tx: Tx, zones: Iterable[str], participant: str | None = None) -> list[str]:
    query = sa.select(_unit.id).where(
        any_of(_unit.zone, zones), matching(tables.units, participant=participant)
    )
    return await tx.column(query.order_by(_unit.id))


async def zones_with_units(tx: Tx, zones: Iterable[str]) -> set[str]:
    return set(await tx.column(sa.select(_unit.zone).distinct().where(any_of(_unit.zone, zones))))


async def participants_with_units(tx: Tx) -> list[str]:
    return await tx.column(sa.select(_unit.participant).distinct())


async def owners(
    tx: Tx, zones: Collection[str], units: Collection[str]
) -> defaultdict[tuple[str | None, str | None], set[str]]:
    """Who has a unit in each zone, under `(zone, None)`, and who owns each unit, `(None, unit)`."""
    query = sa.select(_unit.id, _unit.zone, _unit.participant)
    found: defaultdict[tuple[str | None, str | None], set[str]] = defaultdict(set)
    for name, place, owner in await tx.rows(
        query.where(any_of(_unit.zone, zones) | any_of(_unit.id, units))
    ):
        found[place, None].add(owner)
        found[None, name].add(owner)
    return found


async def has_units(tx: Tx) -> bool:
    return await tx.value(sa.select(_unit.id).limit(1)) is not None


async def add_termination(tx: Tx, termination: Termination) -> None:
    await tx.save(tables.terminations, termination)


async def terminations(tx: Tx, unit: str) -> list[Termination]:
    table = tables.terminations
    return await tx.all(
        Termination, sa.select(table).where(table.c.unit == unit).order_by(table.c.given_at)
    )


async def terminated(tx: Tx, units: Iterable[str]) -> list[str]:
    key = tables.terminations.c.unit
    return await tx.column(sa.select(key).distinct().where(any_of(key, units)))


_ending = tables.price_ends.c
_PRICES = sa.select(tables.prices, _ending.until, _ending.awarded_w).outerjoin_from(
    tables.prices, tables.price_ends, _ending.price == _price.id
)
_ADD_PRICES = sa.insert(tables.prices).returning(_price.id)


async def add_prices(
    tx: Tx, change: PriceChange, named: list[PriceName] | None = None
) -> DatedPrices:
    row = row_of(tables.prices, change, notified_at=tx.now, named=named)
    number = await tx.value(_ADD_PRICES, **row)
    return DatedPrices(**dict(change), id=number, notified_at=tx.now, named=named)


async def add_awarded_prices(tx: Tx, won: PriceChange, until: date, awarded_w: int) -> None:
    number = (await add_prices(tx, won)).id
    await tx.add_rows(
        tables.price_ends, [{"price": number, "until": until, "awarded_w": awarded_w}]
    )


async def add_all_prices(tx: Tx, changes: Sequence[PriceChange]) -> None:
    await tx.add_all(tables.prices, changes, notified_at=tx.now)


async def prices(
    tx: Tx, paging: Paging, participant: str | None, zone: str | None, unit: str | None
) -> Page[DatedPrices]:
    """A participant sees every zone's prices, and those of its own units."""
    query = _PRICES.where(matching(tables.prices, zone=zone, unit=unit))
    if participant:
        own = sa.select(_unit.id).where(_unit.participant == participant)
        query = query.where(_price.unit.is_(None) | _price.unit.in_(own))
    return await read_page(tx, DatedPrices, paging, query)


async def price_list(tx: Tx, unit: Unit) -> PriceList:
    return (await price_lists(tx, [unit]))[unit.id]


async def zone_price_list(tx: Tx, zone: str) -> PriceList:
    query = _PRICES.where(_price.zone == zone)
    return PriceList(await tx.all(DatedPrices, query), await tariffs(tx))


async def price_lists(tx: Tx, units: Collection[Unit]) -> dict[str, PriceList]:
    """Each unit's prices, by its ID. Units with none of their own share their zone's list."""
    names, zones = {each.id for each in units}, {each.zone for each in units}
    query = _PRICES.where(any_of(_price.unit, names) | any_of(_price.zone, zones))
    changes: dict[tuple[str | None, str | None], list[DatedPrices]] = defaultdict(list)
    for each in await tx.all(DatedPrices, query):
        changes[each.zone, each.unit].append(each)
    plain = PriceList([], await tariffs(tx))
    of_zones = {zone: plain.with_changes(changes[zone, None]) for zone in zones}
    return {each.id: of_zones[each.zone].with_changes(changes[None, each.id]) for each in units}


_TARIFFS = sa.select(tables.tariffs.c.body).order_by(tables.tariffs.c.month)


async def tariffs(tx: Tx) -> list[PublishedTariff]:
    return await tx.all(PublishedTariff, _TARIFFS)


async def save_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    await tx.save(tables.tariffs, tariff)
    await tx.publish(tariff)
