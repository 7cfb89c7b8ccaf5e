"""Works out and publishes baselines. The units' meters must be locked."""

from collections.abc import Collection, Iterable, Sequence

from flexdesk_metering.baselines import dated, figures, store
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.measurements.publishing import publish_changed
from flexdesk_metering.measurements.store import Subject
from flexdesk_metering.readings.changes import plausible, screening
from flexdesk_metering.readings.changes import store as changes
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import Unit

KIND = "baseline"


def name_of(unit: str, month: Month) -> str:
    """The ID of a baseline's copy, and of its measurement."""
    return f"{unit}/{month}"


async def schedule(tx: Tx, units: Iterable[Unit], months: Sequence[Month]) -> None:
    """Has each published as soon as its sample ends, if the contract runs in that month."""
    wanted = set()
    for unit in units:
        contract = unit.contract.span
        first = Month.of(contract.start)
        begun = (max(month, first) for month in months)
        wanted |= {(unit.id, month) for month in begun if month.span.start < contract.end}
    if not wanted:
        return
    terms = {each: (await copies.tariff(tx, each)).baseline for each in {m for _, m in wanted}}
    subjects = [
        Subject(name_of(unit, month), unit, figures.rests_on(choice, month, terms[month], tx.now))
        for (unit, month), choice in (await store.choices_for(tx, wanted)).items()
    ]
    await measurements.want(tx, KIND, subjects)


async def current(tx: Tx, wanted: Iterable[tuple[Meter, Month]]) -> dict[str, Baseline]:
    """The baselines, by `name_of`. Any that is missing or due is worked out first."""
    by_name = {name_of(meter.unit, month): (meter, month) for meter, month in wanted}
    known = await copies.get_many(tx, Baseline, by_name)
    stale = (by_name.keys() - known.keys()) | await measurements.due_among(tx, KIND, known)
    if not stale:
        return known
    await refresh_all(tx, [by_name[name] for name in sorted(stale)])
    return known | await copies.get_many(tx, Baseline, stale)


async def refresh(tx: Tx, meter: Meter, month: Month) -> Baseline:
    await refresh_all(tx, [(meter, month)])
    (baseline,) = (await copies.get_many(tx, Baseline, [name_of(meter.unit, month)])).values()
    return baseline


async def refresh_since(tx: Tx, meter: Meter, month: Month) -> Baseline:
    """That month's, and any later ones that have been published."""
    published = await copies.find(tx, Baseline, key=meter.unit)
    await refresh_all(tx, [(meter, later.month) for later in published if later.month > month])
    return await refresh(tx, meter, month)


async def refresh_all(tx: Tx, wanted: Collection[tuple[Meter, Month]]) -> None:
    for month in sorted({month for _, month in wanted}):
        await _refresh_month(tx, [meter for meter, its in wanted if its == month], month)


async def _refresh_month(tx: Tx, meters: Sequence[Meter], month: Month) -> None:
    registered = await copies.get_many(tx, Unit, (meter.unit for meter in meters))
    units = await store.as_they_were(tx, [registered[meter.unit] for meter in meters], month)
    choices = await store.choices_for(tx, [(unit.id, month) for unit in units])
    terms, grace = (await copies.tariff(tx, month)).baseline, measurements.grace()
    cases = [(u, m.number, choices[u.id, month]) for u, m in zip(units, meters, strict=True)]
    counting = await Counting.of(tx, registered)
    if flagged := [meter for meter in meters if counting.flagged(meter.unit)]:
        for meter in flagged:
            await _unflag_by_sample(tx, meter, month)
        counting = await Counting.of(tx, registered)
    found = await dated.figure_each(tx, counting, cases, month, terms)

    baselines, subjects, again_at = [], [], {}
    for (unit, _, choice), figure in zip(cases, found, strict=True):
        name = name_of(unit.id, month)
        baselines.append(
            Baseline(unit=unit.id, participant=unit.participant, month=month, **vars(figure))
        )
        subjects.append(Subject(name, unit.id, figures.rests_on(choice, month, terms, tx.now)))
        if next_at := figures.changes_next(choice, month, terms, tx.now):
            again_at[name] = next_at + grace

    first_time = await measurements.done(tx, KIND, subjects, again_at)
    published = await publish_changed(tx, baselines)
    await measurements.mark_stale(tx, [(each.unit, month.span) for each in published], but=KIND)
    if changed := {layer.change.unit for layer in counting.layers}:
        await changes.assess_again_for(tx, changed & {each.unit for each in published})
    ended = (each for each in subjects if each.name in first_time and each.span.end <= tx.now)
    await schedule(tx, (registered[each.unit] for each in ended), [month.plus(1)])


async def _unflag_by_sample(tx: Tx, meter: Meter, month: Month) -> None:
    """A site may draw far more than it is contracted for. Until its baseline has a figure, the
    sample as it was sent says what is plausible, and a few wild readings cannot sway that."""
    known = await copies.get(tx, Baseline, name_of(meter.unit, month))
    if not (known and plausible.size_w(known)):
        as_sent = await worked_out(tx, Counting(), meter, month)
        await screening.unflag_within_limits(tx, meter, {month: plausible.size_w(as_sent)})


async def worked_out(tx: Tx, counting: Counting, meter: Meter, month: Month) -> Baseline:
    """What the baseline would be on these readings. Nothing is published."""
    (unit,) = await store.as_they_were(tx, [await unit_of(tx, meter)], month)
    (choice,) = (await store.choices_for(tx, [(unit.id, month)])).values()
    terms = (await copies.tariff(tx, month)).baseline
    (figure,) = await dated.figure_each(tx, counting, [(unit, meter.number, choice)], month, terms)
    return Baseline(unit=unit.id, participant=unit.participant, month=month, **vars(figure))


async def unit_of(tx: Tx, meter: Meter) -> Unit:
    if unit := await copies.get(tx, Unit, meter.unit):
        return unit
    raise NotFound("unit", meter.unit)
