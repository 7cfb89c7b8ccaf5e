from collections.abc import Sequence

import numpy as np

from flexdesk_metering.homes.rules import Floats
from flexdesk_metering.readings.models import Sender
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PortfolioDemand


async def add_upload(tx: Tx, demand: PortfolioDemand, sender: Sender) -> None:
    await tx.run(
        "insert into portfolio_uploads values ($1, $2, $3, $4, $5, $6, $7)",
        demand.portfolio,
        demand.month,
        demand.version,
        tx.now,
        sender.name,
        sender.reason,
        demand,
    )


async def add_audit_part(
    tx: Tx, portfolio: str, month: Month, mpans: Sequence[str], demand_w: Floats
) -> None:
    sql = "insert into audit_parts values ($1, $2, $3, $4)"
    await tx.run(sql, portfolio, month, mpans, demand_w.tolist())


async def audit_so_far(tx: Tx, portfolio: str, month: Month) -> tuple[set[str], Floats]:
    """The homes that have been sent, and the sum of their demand."""
    sql = "select mpans, demand_w from audit_parts where portfolio = $1 and month = $2"
    mpans, total_w = set[str](), np.zeros(month.span.minutes // 30)
    for part, demand_w in await tx.rows(sql, portfolio, month):
        mpans.update(part)
        total_w += demand_w
    return mpans, total_w


async def forget_audit_parts(tx: Tx, portfolio: str, month: Month) -> None:
    await tx.run("delete from audit_parts where portfolio = $1 and month = $2", portfolio, month)
