from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import StringConstraints, model_validator

from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.statements.models import Amount, OfRevision
from flexdesk_shared.fields import Day, Exact, Id, Model, Name, Pounds, Text
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import ParticipantDetails, Party

Method = Literal["self_billing", "invoicing"]
Side = Literal["operator", "participant"]


class Operator(Party):
    """The network operator, as invoices name it."""

    address: Text
    invoice_prefix: Annotated[str, StringConstraints(pattern=r"^[A-Z0-9-]{0,10}$")] = "FD-"


class BillingMethod(Model):
    method: Method
    """`self_billing`: the operator makes the invoice. `invoicing`: the participant sends it."""


class Agreement(Model):
    """A self-billing agreement, by which a participant lets the operator make its invoices."""

    reference: Name
    """Where the signed agreement can be found."""
    start: Day
    end: Day | None = None
    """The first day on which it no longer holds."""

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end and self.end <= self.start:
            raise ValueError("end must be after start")
        return self

    def covers(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class Submission(OfRevision):
    """A participant's own invoice."""

    reference: Name
    """Its number in the participant's books."""
    gross: Amount
    """It must be all that is still to be invoiced for the month, with VAT."""


class InvoiceLine(Model):
    unit: Id
    site: str
    mpans: list[str] = []
    service: str
    adjustment: bool
    """Whether it corrects an earlier invoice."""
    stated: Pounds
    """The line on the statement."""
    amount: Pounds
    """That, less what was invoiced before."""


class InvoiceHeading(Totals):
    """Amounts are positive where the operator pays, and negative where the participant does."""

    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"]
    self_billed: bool
    participant: Id
    month: Month
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Side
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""


class Invoice(InvoiceHeading):
    """An invoice or a credit note, which never changes."""

    operator_details: ParticipantDetails
    participant_details: ParticipantDetails
    vat_rate: Exact
    interest_margin_percent: Exact
    lines: list[InvoiceLine]

    @property
    def payee(self) -> ParticipantDetails:
        return self.participant_details if self.payer == "operator" else self.operator_details


class InvoiceSummary(InvoiceHeading):
    outstanding: Pounds
    """What the payer has yet to pay, less any interest. Never negative."""
    batch: int | None
