from collections.abc import Sequence
from uuid import UUID

import numpy as np
import sqlalchemy as sa

from flexdesk_metering.homes import tables
from flexdesk_metering.homes.models import DemandReceipt
from flexdesk_metering.homes.rules import Floats
from flexdesk_metering.homes.tables import audit_parts, portfolio_uploads
from flexdesk_metering.readings.models import Sender
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import HomeAudit, PortfolioDemand


async def add_upload(tx: Tx, demand: PortfolioDemand, sender: Sender) -> None:
    await tx.run(
        sa.insert(portfolio_uploads),
        portfolio=demand.portfolio,
        month=demand.month,
        version=demand.version,
        sent_at=tx.now,
        sent_by=sender.name,
        reason=sender.reason,
        demand=demand,
        by_team=sender.in_team,
    )


async def is_the_teams(tx: Tx, demand: PortfolioDemand) -> bool:
    key = {"portfolio": demand.portfolio, "month": demand.month, "version": demand.version}
    return await tx.exists(matching(portfolio_uploads, by_team=True, **key))


async def uploads(tx: Tx, portfolio: str, month: Month) -> list[DemandReceipt]:
    row = portfolio_uploads.c
    query = sa.select(row.version, row.sent_by, row.sent_at, row.reason).order_by(row.version)
    return await tx.all(DemandReceipt, query.where(row.portfolio == portfolio, row.month == month))


async def hold_demand(tx: Tx, change: UUID, demand: PortfolioDemand) -> None:
    await tx.save(tables.held_demand, demand, change=change)


async def held_demand(tx: Tx, change: UUID) -> PortfolioDemand:
    row = tables.held_demand.c
    (found,) = await tx.all(PortfolioDemand, sa.select(row.body).where(row.change == change))
    return found


async def overdue_audits(tx: Tx) -> list[str]:
    body = copies.c.body
    query = sa.select(copies.c.id).where(
        copies.c.topic == HomeAudit.topic,
        body["state"].astext == "requested",
        body["answer_by"].astext.cast(copies.c.end.type) <= tx.now,
    )
    return await tx.column(query)


async def add_audit_part(
    tx: Tx, portfolio: str, month: Month, mpans: Sequence[str], demand_w: Floats
) -> None:
    await tx.run(
        sa.insert(audit_parts),
        portfolio=portfolio,
        month=month,
        mpans=mpans,
        demand_w=demand_w.tolist(),
    )


async def audit_so_far(tx: Tx, portfolio: str, month: Month) -> tuple[set[str], Floats]:
    """The homes that have been sent, and the sum of their demand."""
    query = sa.select(audit_parts.c.mpans, audit_parts.c.demand_w).where(
        matching(audit_parts, portfolio=portfolio, month=month)
    )
    mpans, total_w = set[str](), np.zeros(month.span.minutes // 30)
    for part, demand_w in await tx.rows(query):
        mpans.update(part)
        total_w += demand_w
    return mpans, total_w


async def forget_audit_parts(tx: Tx, portfolio: str, month: Month) -> None:
    await tx.run(
        sa.delete(audit_parts).where(matching(audit_parts, portfolio=portfolio, month=month))
    )
