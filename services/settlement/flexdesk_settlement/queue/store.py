from decimal import Decimal

import sqlalchemy as sa

from flexdesk_settlement.invoices.tables import agreements, balances, invoices
from flexdesk_settlement.review.tables import disputes
from flexdesk_settlement.statements.tables import statements
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Row, Tx
from flexdesk_shared.gbtime import DAY, local_date
from flexdesk_shared.messages.holds import (
    BillingHold,
    HoldDetails,
    MeteringHold,
    RegisterHold,
    ShownHold,
)
from flexdesk_shared.messages.settlement import ServiceFailure

_copy, _dispute = copies.c, disputes.c
_HOLDS = (
    sa.select(
        _copy.body,
        _copy.participant,
        *(_copy.body[name].astext.label(name) for name in ("kind", "subject", "month", "state")),
    )
    .where(any_of(_copy.topic, [e.topic for e in (RegisterHold, MeteringHold, BillingHold)]))
    .subquery("holds")
)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[ShownHold]:
    query = sa.select(_HOLDS).where(matching(_HOLDS, **filters))
    return await read_page(tx, ShownHold, paging, query, by=("kind", "subject"))


async def waiting(tx: Tx) -> list[HoldDetails]:
    return await tx.all(HoldDetails, sa.select(_HOLDS.c.body).where(_HOLDS.c.state == "waiting"))


async def unanswered_disputes(tx: Tx) -> list[Row]:
    """Each dispute's columns, and `worth`, which is what its line pays."""
    line = statements.c.body["lines"][_dispute.line - 1]
    fee, energy = (line[name].astext.cast(sa.Numeric) for name in ("availability", "utilisation"))
    query = sa.select(disputes, (fee + energy).label("worth")).join_from(disputes, statements)
    return await tx.rows(query.where(any_of(_dispute.state, ("open", "escalated"))))


async def flagged_failures(tx: Tx) -> list[ServiceFailure]:
    flagged = _copy.topic == ServiceFailure.topic, _copy.body["state"].astext == "flagged"
    return await tx.all(ServiceFailure, sa.select(_copy.body).where(*flagged))


async def vat_with_no_agreement(tx: Tx) -> dict[str, Decimal]:
    """By participant, the VAT on the last year's self-billed invoices that no agreement covers."""
    body, agreed = invoices.c.body, agreements.c
    day = body["day"].astext.cast(sa.Date)
    covered = sa.exists().where(
        agreed.participant == invoices.c.participant,
        agreed.start <= day,
        agreed.end.is_(None) | (day < agreed.end),
    )
    query = (
        sa.select(invoices.c.participant, sa.func.sum(body["vat"].astext.cast(sa.Numeric)))
        .where(invoices.c.due > local_date(tx.now) - 365 * DAY)
        .where(body["self_billed"].astext == "true", ~covered)
        .group_by(invoices.c.participant)
    )
    return {row[0]: row[1] for row in await tx.rows(query) if row[1]}


async def unbatched_with_vat(tx: Tx) -> list[Row]:
    """The operator's invoices that carry VAT and have yet to go to accounts."""
    query = sa.select(balances.c.number, balances.c.outstanding).where(
        balances.c.batch.is_(None),
        balances.c.gross > 0,
        balances.c.outstanding > 0,
        balances.c.body["vat"].astext.cast(sa.Numeric) != 0,
    )
    return await tx.rows(query)
