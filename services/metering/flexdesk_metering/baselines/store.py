import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_metering.baselines.models import Choice, Nomination
from flexdesk_metering.baselines.tables import (
    agreed_baselines,
    baseline_choices,
    baseline_terms,
    nominations,
)
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HALF_HOUR, Month, Span
from flexdesk_shared.messages.register import Unit


async def choice_for(tx: Tx, unit: str, month: Month) -> Choice:
    """An agreed figure; or else the last method that was chosen; or else the sampled one."""
    agreed = sa.select(agreed_baselines.c.power_w).where(
        matching(agreed_baselines, unit=unit, month=month)
    )
    if (agreed_w := await tx.value(agreed)) is not None:
        return Choice(unit=unit, month=month, method="agreed", power_w=agreed_w)
    begun = [choice for choice in await choices(tx, unit) if choice.month <= month]
    return begun[-1] if begun else Choice(unit=unit, month=month, method="sampled")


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


_insert = pg.insert(baseline_terms)
_KEEP_TERMS = _insert.on_conflict_do_update(
    index_elements=baseline_terms.primary_key,
    set_={
        "terms": sa.case(
            (sa.bindparam("is_over", type_=sa.Boolean), baseline_terms.c.terms),
            else_=_insert.excluded.terms,
        )
    },
).returning(baseline_terms.c.terms)


async def as_it_was(tx: Tx, unit: Unit, month: Month) -> Unit:
    """The unit with a month's kind, capacity and de-rating. No change reaches one that is over."""
    terms = unit.model_dump(include={"kind", "capacity_w", "derating"})
    is_over = month.span.end <= tx.now
    kept = await tx.value(_KEEP_TERMS, unit=unit.id, month=month, terms=terms, is_over=is_over)
    return Unit.model_validate(dict(unit) | kept)
