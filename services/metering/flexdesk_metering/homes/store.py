from collections.abc import Sequence

import numpy as np
import sqlalchemy as sa

from flexdesk_metering.homes.rules import Floats
from flexdesk_metering.homes.tables import audit_parts, portfolio_uploads
from flexdesk_metering.readings.models import Sender
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PortfolioDemand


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
    )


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
