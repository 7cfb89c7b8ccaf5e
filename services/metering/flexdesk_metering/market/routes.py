from flexdesk_metering.market import actions, store
from flexdesk_metering.market.models import Condition, Conditions
from flexdesk_metering.readings.locks import lock_meters
from flexdesk_metering.readings.routes import own_meter
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

router = new_router("market")


@router.post("/units/{unit}/conditions", status_code=204)
@Handling(body_bytes=limits.BATCH_BYTES, audited=False)
async def send_conditions(
    unit: Id, batch: Conditions, caller: OwnerOrSettlement, tx: Transaction
) -> None:
    """What a market baseline follows. A value replaces an earlier one, which stays on record."""
    meter, seen = await own_meter(tx, unit, caller), dict[object, Condition]()
    for at, each in enumerate(batch.conditions):
        if each.at > tx.now + MINUTE:
            raise BadInput("it is in the future", where=f"conditions[{at}].at")
        if seen.setdefault((each.measure, each.at), each) != each:
            raise BadInput("a second value for that measure and time", where=f"conditions[{at}]")
    await lock_meters(tx, [meter.number])
    await actions.add_conditions(tx, meter, batch.conditions, caller)


@router.get("/units/{unit}/conditions")
async def list_conditions(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[Condition]:
    await own_meter(tx, unit, caller)
    return await store.page(tx, paging, unit, during)


@router.get("/units/{unit}/measured-positions")
async def list_measured_positions(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[MeasuredPosition]:
    """Its readings and baseline in each period of the curtailment market."""
    await own_meter(tx, unit, caller)
    return await store.measured_page(tx, paging, unit, during)
