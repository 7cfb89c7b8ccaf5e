from flexdesk_declarations.register import rules, store
from flexdesk_declarations.register.models import DatedPrices, PriceChange
from flexdesk_declarations.registration import actions, price_notices
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Day, Id
from flexdesk_shared.gbtime import Month, london
from flexdesk_shared.messages.register import PublishedTariff
from flexdesk_shared.products import ServiceName
from flexdesk_shared.tariff import Prices, Tariff, in_force
from flexdesk_shared.web.access import Admin, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("prices")


@router.post("/prices", status_code=201)
async def change_prices(change: PriceChange, caller: Admin, tx: Transaction) -> DatedPrices:
    """Needs a month's notice, unless it is for a zone with no units.

    A price that is left out stays as it would have been. The participants are told.
    """
    return await actions.change_prices(tx, change)


@router.get("/prices")
async def list_price_changes(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    zone: Id | None = None,
    unit: Id | None = None,
) -> Page[DatedPrices]:
    """Past and coming changes. A participant sees the zones' and its own units'."""
    return await store.prices(tx, paging, caller.scope, zone, unit)


@router.get("/units/{unit}/prices")
async def read_unit_prices(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, day: Day | None = None
) -> dict[ServiceName, Prices | None]:
    """What each of its zone's services pays the unit on a day (today, if left out)."""
    found = await store.unit(tx, unit, caller)
    prices, zone = await store.price_list(tx, found), await store.zone(tx, found.zone)
    return {
        service: prices.at(service, london(day) if day else tx.now) for service in zone.services
    }


@router.post("/tariffs", status_code=201)
async def publish_tariff(tariff: Tariff, caller: Admin, tx: Transaction) -> Tariff:
    """The contract's numbers from a month onward. What is left out has its default.

    Needs a month's notice, unless there are no units yet.
    """
    if await store.has_units(tx):
        rules.check_notice(tariff.month.first_day, tx.now, "month")
    await tx.lock("tariffs")
    published = await store.tariffs(tx)
    tx.note_change(in_force(published, tariff.month), tariff)
    await price_notices.of_tariff(tx, in_force(published, tariff.month), tariff)
    versions = [each.version for each in published if each.month == tariff.month]
    await store.save_tariff(tx, PublishedTariff(**dict(tariff), version=sum(versions) + 1))
    return tariff


@router.get("/tariffs/{month}")
async def read_tariff(month: Month, caller: OwnerOrStaff, tx: Transaction) -> Tariff:
    """The one in force in that month."""
    return in_force(await store.tariffs(tx), month)
