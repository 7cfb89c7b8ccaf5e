"""Works out and publishes baselines. The unit's meter must be locked."""

from flexdesk_metering.baselines import figures, store
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import Unit

KIND = "baseline"


async def schedule(tx: Tx, unit: Unit, month: Month) -> None:
    """Has it published as soon as its sample ends, if the contract runs in that month."""
    month = max(month, Month.of(unit.contract.span.start))
    if month.span.start < unit.contract.span.end:
        choice, tariff = await store.choice_for(tx, unit.id, month), await copies.tariff(tx, month)
        span = figures.rests_on(choice, month, tariff.baseline, tx.now)
        await measurements.want(tx, KIND, f"{unit.id}/{month}", unit.id, span)


async def current(tx: Tx, meter: Meter, month: Month) -> Baseline:
    copy_id = f"{meter.unit}/{month}"
    known = await copies.get(tx, Baseline, copy_id)
    if known is None or await measurements.is_due(tx, KIND, copy_id):
        return await refresh(tx, meter, month)
    return known


async def refresh(tx: Tx, meter: Meter, month: Month) -> Baseline:
    unit = await store.as_it_was(tx, await unit_of(tx, meter), month)
    choice, terms = (
        await store.choice_for(tx, unit.id, month),
        (await copies.tariff(tx, month)).baseline,
    )
    figure = await figures.figure(tx, unit, meter.number, choice, month, terms)
    baseline = Baseline(unit=unit.id, participant=unit.participant, month=month, **vars(figure))
    span = figures.rests_on(choice, month, terms, tx.now)
    next_at = figures.changes_next(choice, month, terms, tx.now)
    again_at = next_at and next_at + measurements.grace()
    first_time = await measurements.done(tx, KIND, baseline.copy_index.id, unit.id, span, again_at)
    if published := await copies.publish_if_changed(tx, baseline):
        await measurements.mark_stale(tx, [unit.id], month.span, but=KIND)
    if first_time and span.end <= tx.now:
        await schedule(tx, unit, month.plus(1))
    return published or await copies.get(tx, Baseline, baseline.copy_index.id) or baseline


async def refresh_since(tx: Tx, meter: Meter, month: Month) -> Baseline:
    """That month's, and any later ones that have been published."""
    for later in await copies.find(tx, Baseline, key=meter.unit):
        if later.month > month:
            await refresh(tx, meter, later.month)
    return await refresh(tx, meter, month)


async def unit_of(tx: Tx, meter: Meter) -> Unit:
    if unit := await copies.get(tx, Unit, meter.unit):
        return unit
    raise NotFound("unit", meter.unit)
