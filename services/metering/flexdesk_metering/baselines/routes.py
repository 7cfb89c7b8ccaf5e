from flexdesk_metering.baselines import actions, store
from flexdesk_metering.readings import store as readings
from flexdesk_metering.readings.routes import own_meter
from flexdesk_shared.bus import copies
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id, Reason, Watts
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.web.access import OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("baselines")


class Agreement(Reason):
    power_w: Watts
    """Export is positive and import negative. It is not de-rated."""


@router.get("/units/{unit}/baselines/{month}")
async def read_baseline(unit: Id, month: Month, caller: OwnerOrStaff, tx: Transaction) -> Baseline:
    """It is there as soon as its sample has ended."""
    await own_meter(tx, unit, caller)
    return caller.own(await copies.get(tx, Baseline, f"{unit}/{month}"), "baseline for", month)


@router.put("/units/{unit}/baselines/{month}/agreed")
async def agree_baseline(
    unit: Id, month: Month, agreement: Agreement, caller: SettlementTeam, tx: Transaction
) -> Baseline:
    """Replaces the month's baseline with a figure. Its events close again."""
    meter = await own_meter(tx, unit, caller)
    await readings.hold(tx, [meter.number])
    await store.agree(tx, unit, month, agreement.power_w, agreement.reason)
    return await actions.refresh(tx, meter, month)


@router.delete("/units/{unit}/baselines/{month}/agreed")
async def drop_agreed_baseline(
    unit: Id, month: Month, caller: SettlementTeam, tx: Transaction
) -> Baseline:
    meter = await own_meter(tx, unit, caller)
    await readings.hold(tx, [meter.number])
    if not await store.forget_agreement(tx, unit, month):
        raise NotFound("agreed baseline for", month)
    return await actions.refresh(tx, meter, month)
