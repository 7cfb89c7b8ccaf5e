from datetime import date

import sqlalchemy as sa
from sqlalchemy import CheckConstraint, Named, TypedColumns, UniqueConstraint

from flexdesk_settlement.invoices.models import Invoice, Method, Operator
from flexdesk_settlement.schema import Money, schema
from flexdesk_settlement.statements.tables import REVISION_KEY, of_a_revision
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.gbtime import Month


class Invoices(TypedColumns):
    """Invoices and credit notes, which never change."""

    number: Named[BigInt] = column(CheckConstraint("number > 0"), primary_key=True)
    participant: Named[str]
    month: Named[Month]
    revision: Named[int]
    gross: Named[Money]
    due: Named[date]
    body: Named[Invoice]


invoices = schema.table(
    "invoices", Invoices, UniqueConstraint(*REVISION_KEY), of_a_revision(), kept=FOR_GOOD
)

balances = sa.table(
    "balances",
    *(sa.column(each.name, each.type) for each in invoices.c),
    sa.column("batch", sa.BigInteger),
    sa.column("outstanding", sa.Numeric),
)
"""A view: each invoice with its batch, and what the ledger's entries leave to be paid."""


class OperatorDetails(TypedColumns):
    """One row: the network operator, as new invoices name it."""

    single: Named[bool] = column(CheckConstraint("single"), primary_key=True, default="true")
    body: Named[Operator]


operator_details = schema.table("operator", OperatorDetails, kept="Until it is replaced.")


class BillingMethods(TypedColumns):
    """Who makes a participant's invoices. With no row, the operator does."""

    participant: Named[str] = column(primary_key=True)
    method: Named[Method]


billing_methods = schema.table("billing_methods", BillingMethods, kept="Until it is replaced.")


class Agreements(TypedColumns):
    """Each participant's self-billing agreement."""

    participant: Named[str] = column(primary_key=True)
    reference: Named[str]
    start: Named[date]
    end: Named[date | None]


agreements = schema.table("agreements", Agreements, kept="Until it is replaced.")
