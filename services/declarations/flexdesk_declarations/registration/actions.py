"""Adding to the register, for a route, an import or an award alike."""

from collections.abc import Mapping

from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.homes import store as homes
from flexdesk_declarations.register import rules, store
from flexdesk_declarations.register.models import DatedPrices, NewUnit, NewZone, PriceChange
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import EARLIEST
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.tariff import Prices


async def add_zone(tx: Tx, new: NewZone) -> Zone:
    zone = Zone.model_validate(dict(new))
    await store.add(tx, zone)
    await _add_first_prices(tx, new.prices, zone=zone.id)
    return zone


async def add_unit(tx: Tx, new: NewUnit) -> Unit:
    await store.participant(tx, new.participant)
    await store.zone(tx, new.zone)
    unit = Unit.model_validate(dict(new))
    await homes.refuse_enrolled(tx, unit)
    await store.add(tx, unit)
    await _add_first_prices(tx, new.prices, unit=unit.id)
    await diary.start(tx, unit)
    return unit


async def change_prices(tx: Tx, change: PriceChange, caller: Caller) -> DatedPrices:
    if change.unit:
        await store.unit(tx, change.unit, caller)
    if change.zone:
        await store.zone(tx, change.zone)
    if change.unit or await store.has_units(tx, change.zone):
        rules.check_notice(change.effective, tx.now, "effective")
    rules.check_prices(change.service, change, "service")
    return await store.add_prices(tx, change)


async def _add_first_prices(
    tx: Tx, prices: Mapping[str, Prices], zone: str | None = None, unit: str | None = None
) -> None:
    for service, each in prices.items():
        rules.check_prices(service, each, f"prices.{service}")
        change = PriceChange(
            **dict(each), zone=zone, unit=unit, service=service, effective=EARLIEST.date()
        )
        await store.add_prices(tx, change)
