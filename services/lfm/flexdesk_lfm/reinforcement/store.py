from datetime import datetime
from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.periods.tables import positions
from flexdesk_lfm.reinforcement.models import Estimate, Reinforcement, YearOfCurtailment
from flexdesk_lfm.reinforcement.tables import estimates, reinforcements
from flexdesk_shared.db.clauses import constant
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import local_date, london, months_after


async def save_estimate(tx: Tx, constraint: str, estimate: Estimate) -> None:
    await tx.save(estimates, estimate, constraint=constraint, look_at=tx.now)


async def estimate(tx: Tx, constraint: str) -> Estimate:
    query = sa.select(estimates.c.body).where(estimates.c.constraint == constraint)
    if found := await tx.first(Estimate, query):
        return found
    raise NotFound("estimate for the constraint", constraint)


_DUE = sa.select(estimates.c.constraint).where(
    estimates.c.look_at <= sa.bindparam("now"),
    ~sa.exists().where(
        reinforcements.c.constraint == estimates.c.constraint,
        reinforcements.c.state.in_([constant("proposed"), constant("committed")]),
    ),
)


async def due(tx: Tx) -> list[str]:
    return await tx.column(_DUE, now=tx.now)


async def look_again(tx: Tx, constraint: str, moment: datetime | None) -> None:
    await tx.run(
        sa.update(estimates).where(estimates.c.constraint == constraint).values(look_at=moment)
    )


async def last_year(tx: Tx, constraint: str) -> list[YearOfCurtailment]:
    """Each resource's sums. A period that several constraints cleared together counts for each."""
    each, total = positions.c, sa.func.sum
    minutes = sa.extract("epoch", each.end - each.start).cast(sa.Integer) // 60
    unpaid = minutes * sa.case((each.buyer == "market", each.curtailed_w - each.sold_w), else_=0)
    query = (
        sa.select(
            each.unit,
            total(each.bau_w * minutes).label("bau"),
            total(each.payment).label("payments"),
            total(each.charge).label("charges"),
            sa.func.avg(each.quoted_price).label("mean_price"),
            sa.func.coalesce(total(unpaid * each.worth_per_mwh), 0).label("unpaid_worth"),
            sa.func.coalesce(total(unpaid).filter(each.worth_per_mwh.is_(None)), 0).label(
                "unpriced"
            ),
        )
        .where(
            sa.any_(each.constraints) == constraint,
            each.end > london(months_after(local_date(tx.now), -12)),
            each.buyer != "eso",
        )
        .group_by(each.unit)
    )
    return await tx.all(YearOfCurtailment, query)


async def save(tx: Tx, plan: Reinforcement, look_at: datetime | None) -> None:
    await tx.save(reinforcements, plan, look_at=look_at)


_TO_FOLLOW_UP = sa.select(reinforcements.c.id).where(
    reinforcements.c.look_at <= sa.bindparam("now")
)


async def to_follow_up(tx: Tx) -> list[UUID]:
    """Those whose consultation has ended, or of which a part has fallen due."""
    return await tx.column(_TO_FOLLOW_UP, now=tx.now)


async def locked(tx: Tx, name: UUID) -> Reinforcement:
    query = sa.select(reinforcements.c.body).where(reinforcements.c.id == name).with_for_update()
    if found := await tx.first(Reinforcement, query):
        return found
    raise NotFound("reinforcement", name)


async def plan(tx: Tx, name: UUID) -> Reinforcement | None:
    return await tx.first(
        Reinforcement, sa.select(reinforcements).where(reinforcements.c.id == name)
    )


async def page(tx: Tx, paging: Paging, constraint: str) -> Page[Reinforcement]:
    query = sa.select(reinforcements).where(reinforcements.c.constraint == constraint)
    return await read_page(tx, Reinforcement, paging, query, by=("proposed_at", "id"))
