from collections import defaultdict
from collections.abc import Collection, Sequence

import sqlalchemy as sa

from flexdesk_metering.baselines.models import Choice, Nomination
from flexdesk_metering.baselines.tables import (
    agreed_baselines,
    baseline_choices,
    baseline_terms,
    nominations,
)
from flexdesk_shared.bus import copies
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HALF_HOUR, Month, Span, london
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import Terms, TermsHistory

UnitMonth = tuple[str, Month]
TERMS = {"kind", "capacity_w", "derating"}


async def choices_for(tx: Tx, wanted: Collection[UnitMonth]) -> dict[UnitMonth, Choice]:
    """For each, an agreed figure; or else the last method chosen; or else the sampled one."""
    units, row = {unit for unit, _ in wanted}, agreed_baselines.c
    query = sa.select(row.unit, row.month, row.power_w).where(any_of(row.unit, units))
    agreed_w = {(unit, Month(month)): power_w for unit, month, power_w in await tx.rows(query)}
    made = sa.select(baseline_choices.c.body).where(any_of(baseline_choices.c.unit, units))
    latest_first = defaultdict(list)
    for choice in await tx.all(Choice, made.order_by(baseline_choices.c.month.desc())):
        latest_first[choice.unit].append(choice)

    def choice_for(unit: str, month: Month) -> Choice:
        if (unit, month) in agreed_w:
            return Choice(unit=unit, month=month, method="agreed", power_w=agreed_w[unit, month])
        begun = (choice for choice in latest_first[unit] if choice.month <= month)
        return next(begun, None) or Choice(unit=unit, month=month, method="sampled")

    return {each: choice_for(*each) for each in wanted}


async def choices(tx: Tx, unit: str) -> list[Choice]:
    query = sa.select(baseline_choices.c.body).where(baseline_choices.c.unit == unit)
    return await tx.all(Choice, query.order_by(baseline_choices.c.month))


async def choose(tx: Tx, choice: Choice) -> None:
    await tx.save(baseline_choices, choice)


async def agree(tx: Tx, unit: str, month: Month, power_w: int, reason: str) -> None:
    save = upsert(agreed_baselines, "power_w", "reason")
    await tx.run(save, unit=unit, month=month, power_w=power_w, reason=reason)


async def forget_agreement(tx: Tx, unit: str, month: Month) -> bool:
    return bool(
        await tx.run(
            sa.delete(agreed_baselines).where(matching(agreed_baselines, unit=unit, month=month))
        )
    )


async def nominate(tx: Tx, unit: str, nomination: Nomination) -> None:
    rows = [
        {"unit": unit, "start": nomination.start + number * HALF_HOUR, "power_w": power_w}
        for number, power_w in enumerate(nomination.power_w)
    ]
    await tx.add_rows(nominations, rows, replacing=("power_w",))


async def nominated(tx: Tx, unit: str, span: Span) -> list[int | None]:
    """An item for each half hour of the span, None where nothing was nominated."""
    row = nominations.c
    query = sa.select(row.start, row.power_w).where(
        row.unit == unit, row.start >= span.start, row.start < span.end
    )
    given = {each["start"]: each["power_w"] for each in await tx.rows(query)}
    return [given.get(half.start) for half in span.half_hours()]


async def as_they_were(tx: Tx, units: Sequence[Unit], month: Month) -> list[Unit]:
    """The units with the kind, capacity and de-rating that they had as a month began.

    Only backdating reaches a month that is over.
    """
    histories = await copies.get_many(tx, TermsHistory, (unit.id for unit in units))
    terms, backdated = {}, {}
    for unit in units:
        dated: Unit | Terms = unit
        if history := histories.get(unit.id):
            begins = month.span.start
            dated = history.terms_at(begins, unit)
            names = {n for e in history.backdatings if london(e.start) <= begins for n in e.terms}
            backdated[unit.id] = dated.model_dump(mode="json", include=TERMS & names)
        terms[unit.id] = dated.model_dump(mode="json", include=TERMS)
    row, kept = baseline_terms.c, {}
    if month.span.end <= tx.now:
        query = sa.select(row.unit, row.terms).where(any_of(row.unit, terms), row.month == month)
        kept = {each["unit"]: each["terms"] for each in await tx.rows(query)}
    rows = [{"unit": u, "month": month, "terms": terms[u]} for u in terms if u not in kept]
    await tx.add_rows(baseline_terms, rows, replacing=("terms",))
    changed = {name: terms[name] for name in histories}
    changed |= {name: kept[name] | backdated.get(name, {}) for name in kept}
    return [
        Unit.model_validate(dict(unit) | changed[unit.id]) if unit.id in changed else unit
        for unit in units
    ]
