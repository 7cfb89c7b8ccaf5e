"""Works out and publishes baselines. The unit's meter must be held."""

from flexdesk_metering.baselines import rules, store
from flexdesk_metering.measuring import store as measurements
from flexdesk_metering.readings import store as readings
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import Unit

KIND = "baseline"


async def schedule(tx: Tx, unit: Unit, month: Month) -> None:
    """Has it published as soon as its sample ends, if the contract runs in that month."""
    month = max(month, Month.of(unit.contract.span.start))
    if month.span.start < unit.contract.span.end:
        sample = rules.sample_span(month, (await copies.tariff(tx, month)).baseline)
        await measurements.want(tx, KIND, f"{unit.id}/{month}", unit.id, sample)


async def current(tx: Tx, meter: Meter, month: Month) -> Baseline:
    filed_as = f"{meter.unit}/{month}"
    known = await copies.get(tx, Baseline, filed_as)
    if known is None or await measurements.is_due(tx, KIND, filed_as):
        return await refresh(tx, meter, month)
    return known


async def refresh(tx: Tx, meter: Meter, month: Month) -> Baseline:
    unit = await copies.get(tx, Unit, meter.unit)
    if unit is None:
        raise NotFound("unit", meter.unit)
    terms = (await copies.tariff(tx, month)).baseline
    sample = rules.sample_span(month, terms)
    if (agreed_w := await store.agreed_w(tx, unit.id, month)) is not None:
        figure = rules.Figure("agreed", agreed_w)
    else:
        kind, derating = await store.terms_for(tx, unit, month)
        called = [e.span for e in await copies.find(tx, Event, sample, key=unit.id) if e.is_called]
        watts = await readings.read(tx, meter.number, sample)
        figure = rules.default_baseline(kind, derating, month, terms, watts, called)
    baseline = Baseline(unit=unit.id, participant=unit.participant, month=month, **vars(figure))
    again_at = sample.end + measurements.grace() if tx.now < sample.end else None
    first_time = await measurements.done(tx, KIND, baseline.filing.id, unit.id, sample, again_at)
    if again_at and figure.method == "sampled":
        baseline = baseline.but(power_w=None, cause="its sample has not ended")
    if published := await copies.publish_if_changed(tx, baseline):
        await measurements.touch(tx, [unit.id], month.span, but=KIND)
    if first_time and not again_at:
        await schedule(tx, unit, month.plus(1))
    return published or await copies.get(tx, Baseline, baseline.filing.id) or baseline
