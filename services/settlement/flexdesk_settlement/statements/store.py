from typing import Any

import sqlalchemy as sa

from flexdesk_settlement.payments.facts import FIRST_RULES, RULES
from flexdesk_settlement.statements.inputs import Inputs
from flexdesk_settlement.statements.models import Revision, Statement, StatementSummary
from flexdesk_settlement.statements.tables import (
    REVISION_KEY,
    reviews,
    statement_inputs,
    statements,
)
from flexdesk_shared.db.clauses import (
    Condition,
    any_of,
    constant,
    json_without,
    matching,
)
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month

_row, _review, _later = statements.c, reviews.c, reviews.alias("later").c
_REVIEW_AS_JSON = sa.func.to_jsonb(reviews.table_valued())
_SUMMARIES = sa.select(
    _row.month,
    _row.participant,
    json_without(_row.body, "lines", "changes", "left_out").concat(_REVIEW_AS_JSON).label("body"),
).join_from(statements, reviews)
_IS_LATEST = ~sa.exists().where(
    _later.participant == _review.participant,
    _later.month == _review.month,
    _later.revision > _review.revision,
)


def for_month(table: "sa.Table[Any]", participant: str, month: Month) -> Condition:
    """Picks a table's rows for one participant's month."""
    return sa.and_(table.c.participant == participant, table.c.month == month)


async def lock_participant(tx: Tx, participant: str) -> None:
    """Whatever changes a participant's statements, invoices or payments takes this lock first."""
    await tx.lock("billing", participant)


async def add(tx: Tx, statement: Revision, inputs: Inputs) -> None:
    key = {name: getattr(statement, name) for name in REVISION_KEY}
    await tx.add_all(statements, [statement])
    await tx.add_all(statement_inputs, [inputs], **key)


async def statement(
    tx: Tx, participant: str, month: Month, revision: int | None = None
) -> Statement | None:
    """A month's statement, at its latest revision unless one is named."""
    latest = sa.select(sa.func.max(_later.revision)).where(
        _later.participant == participant, _later.month == month
    )
    query = (
        sa.select(_row.body.concat(_REVIEW_AS_JSON).label("body"))
        .join_from(statements, reviews)
        .where(for_month(statements, participant, month))
        .where(_row.revision == (latest.scalar_subquery() if revision is None else revision))
    )
    return await tx.first(Statement, query)


async def rules_version(tx: Tx, participant: str, month: Month) -> int:
    """The version of the rules by which a month was last issued, or today's if it never was."""
    stated = sa.func.coalesce(_row.body["rules_version"].astext.cast(sa.Integer), FIRST_RULES)
    query = sa.select(stated).where(for_month(statements, participant, month))
    return int(await tx.value(query.order_by(_row.revision.desc()).limit(1)) or RULES)


async def inputs(tx: Tx, statement: Revision) -> Inputs:
    query = sa.select(statement_inputs.c.body).where(
        for_month(statement_inputs, statement.participant, statement.month),
        statement_inputs.c.revision == statement.revision,
    )
    (found,) = await tx.all(Inputs, query)
    return found


async def revisions(tx: Tx, participant: str, month: Month) -> list[StatementSummary]:
    query = _SUMMARIES.where(for_month(statements, participant, month)).order_by(_row.revision)
    return await tx.all(StatementSummary, query)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[StatementSummary]:
    query = _SUMMARIES.where(matching(reviews, **filters), _IS_LATEST)
    return await read_page(tx, StatementSummary, paging, query, by=("month", "participant"))


async def retry_invoicing(tx: Tx, participant: str | None) -> None:
    """Has the invoices that wait for details tried again; everyone's, if no one is named."""
    waiting = sa.update(reviews).where(
        _review.state == constant("approved"),
        _review.invoice_waits_for.is_not(None),
        matching(reviews, participant=participant),
    )
    await tx.run(waiting.values(invoice_waits_for=None))


async def unbilled_by_other_vat_status(
    tx: Tx, participant: str, *, registered: bool
) -> list[Month]:
    """The months not yet invoiced whose statements take the participant's VAT status otherwise."""
    stated = sa.func.coalesce(_row.body["vat_registered"].astext.cast(sa.Boolean), sa.true())
    query = sa.select(_row.month).join_from(statements, reviews)
    query = query.where(
        _row.participant == participant,
        any_of(_review.state, ("issued", "disputed", "approved")),
        stated != registered,
    )
    return [Month(each) for each in await tx.column(query)]
