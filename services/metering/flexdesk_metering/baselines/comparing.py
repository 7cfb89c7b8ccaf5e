"""Compares the methods on a unit's own days without events."""

from flexdesk_metering.baselines import figures, methods, store
from flexdesk_metering.baselines.models import Choice, Comparison
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_metering.readings.series import by_half_hour
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span, local_date
from flexdesk_shared.messages.metering import Baseline, BaselineMethod
from flexdesk_shared.messages.register import Unit

ALWAYS: tuple[BaselineMethod, ...] = (
    "sampled",
    "zero",
    "asset_capacity",
    "nominated",
    "recent_history",
)


async def compare(tx: Tx, unit: Unit, meter: int, span: Span, fixed_w: int | None) -> Comparison:
    """A fixed figure or a profile is weighed if it is given here, or was ever chosen."""
    first = Month.of(span.start)
    choices = {method: Choice(unit=unit.id, month=first, method=method) for method in ALWAYS}
    choices |= {choice.method: choice for choice in await store.choices(tx, unit.id)}
    if fixed_w is not None:
        choices["fixed"] = Choice(unit=unit.id, month=first, method="fixed", power_w=fixed_w)
    called_on = methods.days_with_events(await figures.called_during(tx, unit.id, span))
    counting = await Counting.of(tx, [unit.id])
    starts = [half.start for half in span.half_hours()]
    halves = zip(starts, *by_half_hour(await counting.read(tx, unit.id, meter, span)), strict=True)
    mean_w = [
        total / n if n and local_date(at) not in called_on else None for at, n, total in halves
    ]
    results = []
    for method, choice in choices.items():
        known = {}
        for month in Month.overlapping(span):
            terms = (await copies.tariff(tx, month)).baseline
            figure = await figures.figure(tx, counting, unit, meter, choice, month, terms)
            known[month] = Baseline(
                unit=unit.id, participant=unit.participant, month=month, **vars(figure)
            )
        results.append(
            methods.accuracy(method, [known[Month.of(at)].at(at) for at in starts], mean_w)
        )
    return Comparison(
        unit=unit.id,
        start=span.start,
        end=span.end,
        days_without_events=len({local_date(at) for at in starts} - called_on),
        methods=sorted(
            results, key=lambda each: (not each.half_hours, each.mean_absolute_error_w or 0)
        ),
    )
