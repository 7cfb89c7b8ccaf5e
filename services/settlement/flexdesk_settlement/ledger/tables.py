from datetime import date, datetime
from decimal import Decimal

from sqlalchemy import CheckConstraint, ForeignKey, Index, Named, TypedColumns

from flexdesk_settlement.ledger.models import Batch, EntryKind, Schedule, Towards
from flexdesk_settlement.schema import Money, schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column, identity


class Entries(TypedColumns):
    """Payments and set-offs, each on one invoice."""

    id: Named[BigInt] = identity(primary_key=True)
    invoice: Named[BigInt] = column(ForeignKey("invoices.number"))
    kind: Named[EntryKind]
    towards: Named[Towards]
    amount: Named[Money] = column(CheckConstraint("amount > 0"))
    day: Named[date]
    reference: Named[str]
    against: Named[BigInt | None] = column(ForeignKey("invoices.number"))
    recorded_at: Named[datetime]
    recorded_by: Named[str]


ledger_entries = schema.table(
    "entries", Entries, Index("entries_by_invoice", "invoice"), kept=FOR_GOOD
)


class Reversals(TypedColumns):
    """The ledger's entries that count for nothing, and why."""

    entry: Named[BigInt] = column(ForeignKey("entries.id"), primary_key=True)
    reversed_because: Named[str]
    reversed_at: Named[datetime]
    reversed_by: Named[str]


reversals = schema.table("reversals", Reversals, kept=FOR_GOOD)


class Batches(TypedColumns):
    """What went to accounts, which never changes."""

    number: Named[BigInt] = column(primary_key=True)
    body: Named[Batch]


batches = schema.table("batches", Batches, kept=FOR_GOOD)


class Batched(TypedColumns):
    """The first batch that each invoice went in."""

    invoice: Named[BigInt] = column(ForeignKey("invoices.number"), primary_key=True)
    batch: Named[BigInt] = column(ForeignKey("batches.number"))


batched = schema.table("batched", Batched, kept=FOR_GOOD)


class ReturnedPayments(TypedColumns):
    """Batched payments that came back, each with the batch in which it went again."""

    entry: Named[BigInt] = column(ForeignKey("entries.id"), primary_key=True)
    batch: Named[BigInt | None] = column(ForeignKey("batches.number"))


returned_payments = schema.table("returned_payments", ReturnedPayments, kept=FOR_GOOD)


class InterestSent(TypedColumns):
    """The late interest that each batch carried. What came back is negative, with no batch."""

    id: Named[BigInt] = identity(primary_key=True)
    invoice: Named[BigInt] = column(ForeignKey("invoices.number"))
    batch: Named[BigInt | None] = column(ForeignKey("batches.number"))
    amount: Named[Money]


sent_interest = schema.table(
    "interest_sent", InterestSent, Index("interest_sent_by_invoice", "invoice"), kept=FOR_GOOD
)


class BatchSchedule(TypedColumns):
    """One row, if batches are made on a schedule."""

    single: Named[bool] = column(CheckConstraint("single"), primary_key=True, default="true")
    body: Named[Schedule]


batch_schedule = schema.table("batch_schedule", BatchSchedule, kept="Until it is replaced.")


class BaseRates(TypedColumns):
    """The Bank of England's base rate from a day. The last that was given for a day counts."""

    id: Named[BigInt] = identity(primary_key=True)
    day: Named[date]
    percent: Named[Decimal]


base_rates = schema.table("base_rates", BaseRates, kept=FOR_GOOD)
