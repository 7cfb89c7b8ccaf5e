from flexdesk_metering.baselines.models import Choice, Nomination
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.register import Unit


async def choice_for(tx: Tx, unit: str, month: Month) -> Choice:
    """An agreed figure; or else the last method that was chosen; or else the sampled one."""
    sql = "select power_w from agreed_baselines where unit = $1 and month = $2"
    if (agreed_w := await tx.value(sql, unit, month)) is not None:
        return Choice(unit=unit, month=month, method="agreed", power_w=agreed_w)
    begun = [choice for choice in await choices(tx, unit) if choice.month <= month]
    return begun[-1] if begun else Choice(unit=unit, month=month, method="sampled")


async def choices(tx: Tx, unit: str) -> list[Choice]:
    sql = "select body from baseline_choices where unit = $1 order by month"
    return await tx.all(Choice, sql, unit)


async def choose(tx: Tx, choice: Choice) -> None:
    sql = """insert into baseline_choices values ($1, $2, $3)
             on conflict (unit, month) do update set body = $3"""
    await tx.run(sql, choice.unit, choice.month, choice)


async def agree(tx: Tx, unit: str, month: Month, power_w: int, reason: str) -> None:
    sql = """insert into agreed_baselines values ($1, $2, $3, $4)
             on conflict (unit, month) do update set power_w = $3, reason = $4"""
    await tx.run(sql, unit, month, power_w, reason)


async def forget_agreement(tx: Tx, unit: str, month: Month) -> bool:
    sql = "delete from agreed_baselines where unit = $1 and month = $2"
    return bool(await tx.run(sql, unit, month))


async def nominate(tx: Tx, unit: str, nomination: Nomination) -> None:
    await tx.run(
        """insert into nominations
           select $1, $2::timestamptz + (number - 1) * interval '30 minutes', power_w
           from unnest($3::bigint[]) with ordinality as new (power_w, number)
           on conflict (unit, start) do update set power_w = excluded.power_w""",
        unit,
        nomination.start,
        nomination.power_w,
    )


async def nominated(tx: Tx, unit: str, span: Span) -> list[int | None]:
    sql = "select start, power_w from nominations where unit = $1 and start >= $2 and start < $3"
    given = {row[0]: row[1] for row in await tx.rows(sql, unit, span.start, span.end)}
    return [given.get(half.start) for half in span.half_hours()]


async def as_it_was(tx: Tx, unit: Unit, month: Month) -> Unit:
    """A change to a unit's kind, capacity or de-rating never reaches a month that is over."""
    terms = unit.model_dump(include={"kind", "capacity_w", "derating"})
    kept = await tx.value(
        """insert into baseline_terms as kept values ($1, $2, $3) on conflict (unit, month)
           do update set terms = case when $4 then kept.terms else $3 end returning terms""",
        unit.id,
        month,
        terms,
        month.span.end <= tx.now,
    )
    return Unit.model_validate(dict(unit) | kept)
