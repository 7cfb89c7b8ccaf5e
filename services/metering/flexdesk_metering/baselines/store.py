from decimal import Decimal

from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Unit, UnitKind


async def agreed_w(tx: Tx, unit: str, month: Month) -> int | None:
    sql = "select power_w from agreed_baselines where unit = $1 and month = $2"
    power_w: int | None = await tx.value(sql, unit, month)
    return power_w


async def agree(tx: Tx, unit: str, month: Month, power_w: int, reason: str) -> None:
    sql = """insert into agreed_baselines values ($1, $2, $3, $4)
             on conflict (unit, month) do update set power_w = $3, reason = $4"""
    await tx.run(sql, unit, month, power_w, reason)


async def forget_agreement(tx: Tx, unit: str, month: Month) -> bool:
    sql = "delete from agreed_baselines where unit = $1 and month = $2"
    return bool(await tx.run(sql, unit, month))


async def terms_for(tx: Tx, unit: Unit, month: Month) -> tuple[UnitKind, Decimal]:
    """The unit's kind and de-rating factor. A change to them never reaches a month that is over."""
    (row,) = await tx.rows(
        """insert into baseline_terms as kept values ($1, $2, $3, $4) on conflict (unit, month)
           do update set kind = case when $5 then kept.kind else $3 end,
                         derating = case when $5 then kept.derating else $4 end
           returning kind, derating""",
        unit.id,
        month,
        unit.kind,
        unit.derating,
        month.span.end <= tx.now,
    )
    return row["kind"], row["derating"]
