from datetime import datetime
from uuid import UUID

from flexdesk_lfm.reinforcement.models import Estimate, Reinforcement, YearOfCurtailment
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import local_date, london, months_after


async def save_estimate(tx: Tx, constraint: str, estimate: Estimate) -> None:
    sql = """insert into estimates values ($1, $2, $3)
             on conflict ("constraint") do update set look_at = $2, body = $3"""
    await tx.run(sql, constraint, tx.now, estimate)


async def estimate(tx: Tx, constraint: str) -> Estimate:
    sql = 'select body from estimates where "constraint" = $1'
    if found := await tx.first(Estimate, sql, constraint):
        return found
    raise NotFound("estimate for the constraint", constraint)


async def due(tx: Tx) -> list[str]:
    sql = """select "constraint" from estimates where look_at <= $1 and "constraint" not in (
                 select "constraint" from reinforcements
                 where state in ('proposed', 'committed'))"""
    return await tx.column(sql, tx.now)


async def look_again(tx: Tx, constraint: str, moment: datetime | None) -> None:
    await tx.run('update estimates set look_at = $2 where "constraint" = $1', constraint, moment)


async def last_year(tx: Tx, constraint: str) -> list[YearOfCurtailment]:
    """A period that several constraints cleared together counts for each of them."""
    return await tx.all(
        YearOfCurtailment,
        """select unit, sum(bau_w * minutes) as bau, sum(payment) as payments,
                  sum(charge) as charges, avg(quoted_price) as mean_price,
                  coalesce(sum(unpaid_w * minutes * worth_per_mwh), 0) as unpaid_worth,
                  coalesce(sum(unpaid_w * minutes) filter (where worth_per_mwh is null), 0)
                      as unpriced
           from positions, lateral (
               select extract(epoch from "end" - start)::integer / 60 as minutes,
                      case when buyer = 'market' then curtailed_w - sold_w else 0 end as unpaid_w
           ) as sized
           where $1 = any(constraints) and "end" > $2 and buyer <> 'eso' group by unit""",
        constraint,
        london(months_after(local_date(tx.now), -12)),
    )


async def save(tx: Tx, plan: Reinforcement) -> None:
    sql = """insert into reinforcements values ($1, $2, $3, $4, $5)
             on conflict (id) do update set state = $4, body = $5"""
    await tx.run(sql, plan.id, plan.constraint, plan.proposed_at, plan.state, plan)


async def held(tx: Tx, name: UUID) -> Reinforcement:
    sql = "select body from reinforcements where id = $1 for update"
    if found := await tx.first(Reinforcement, sql, name):
        return found
    raise NotFound("reinforcement", name)


async def page(tx: Tx, paging: Paging, constraint: str) -> Page[Reinforcement]:
    sql = 'select * from reinforcements where "constraint" = $1'
    return await page_of(tx, Reinforcement, paging, sql, constraint, by=("proposed_at", "id"))
