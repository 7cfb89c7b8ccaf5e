from datetime import date, datetime, time
from typing import Annotated, Literal

from pydantic import Field, field_validator

from flexdesk_settlement.invoices.models import InvoiceSummary
from flexdesk_settlement.statements.models import Amount
from flexdesk_shared.fields import Day, Exact, Model, Name, Pounds, Reason
from flexdesk_shared.messages.register import BankAccount
from flexdesk_shared.money import NOTHING

Positive = Annotated[Amount, Field(gt=0)]
InvoiceNumber = Annotated[int, Field(ge=1, lt=2**63)]
Towards = Literal["principal", "interest"]
EntryKind = Literal["made", "received", "set_off"]


class Rate(Model):
    percent: Annotated[Exact, Field(ge=-10, le=100, decimal_places=4)]
    """A year's, such as 4.25."""


class BaseRate(Rate):
    day: date
    """The first day on which it holds."""


class Payment(Model):
    amount: Positive
    day: Day
    """The day on which the money moved."""
    reference: Name
    """The bank's."""
    towards: Towards = "principal"


class NewEntry(Payment):
    invoice: int
    kind: EntryKind
    """A payment is `made` or `received` by the operator."""
    against: int | None = None
    """The other invoice of a set-off."""
    recorded_at: datetime
    recorded_by: str


class Entry(NewEntry):
    id: int
    reversed_because: str | None = None
    """One that is reversed counts for nothing."""
    reversed_at: datetime | None = None
    reversed_by: str | None = None


class SetOff(Model):
    invoice: InvoiceNumber
    against: InvoiceNumber
    """One of the same participant's that the other side pays."""
    amount: Positive | None = None
    """Left out, it is as much as can be."""


class InterestPeriod(Model):
    first_day: date
    days: int
    owed: Pounds
    percent: Exact
    """The base rate and the margin."""
    amount: Exact
    """To a millionth. The periods are added exactly, and then rounded."""


class Interest(Model):
    up_to: date
    periods: list[InterestPeriod] = []
    accrued: Pounds | None
    paid: Pounds
    outstanding: Pounds | None
    unknown_because: str | None = None


class Account(InvoiceSummary):
    """An invoice with all that has happened to it."""

    entries: list[Entry]
    interest: Interest


class NewBatch(Model):
    set_off: bool = True
    """Whether what a participant owes is first set off against its invoices in the batch."""


class BatchItem(InvoiceSummary):
    """As it stood when the batch was made. `outstanding` is what accounts must pay or collect."""

    payee: str
    payee_account: BankAccount | None
    set_off: Pounds
    set_off_against: list[str]
    interest: Pounds = NOTHING
    """Late interest, which is paid or collected on top of `outstanding`."""
    first_batch: int | None = None
    """Set if it has gone before: its payment came back, or only its interest goes now."""


class HeldInvoice(InvoiceSummary):
    """One that a batch left for a later one."""

    code: str
    reason: str


class BatchSummary(Model):
    number: int
    made_at: datetime
    made_by: str
    count: int
    to_pay: Pounds
    to_collect: Pounds


class Batch(BatchSummary):
    """What went to accounts, which never changes."""

    items: list[BatchItem]
    held: list[HeldInvoice] = []
    warnings: list[str] = []


class Reversal(Reason):
    batch_again: bool = True
    """Whether a batched payment goes in the next batch. Give false for one that did not come
    back, and was only recorded wrongly."""


class NewSchedule(NewBatch):
    weekdays: Annotated[list[Annotated[int, Field(ge=1, le=7)]], Field(min_length=1, max_length=7)]
    """1 is Monday."""
    at: time
    """On the London clock."""

    @field_validator("at")
    @classmethod
    def _is_a_clock_time(cls, at: time) -> time:
        if at.tzinfo or at.second or at.microsecond:
            raise ValueError("give a London clock time in whole minutes")
        return at


class Schedule(NewSchedule):
    next_at: datetime
