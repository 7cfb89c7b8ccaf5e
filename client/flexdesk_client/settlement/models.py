# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk settlement."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class Adjustment(Model):
    """A sum that no data can give. Only another adjustment undoes it."""

    reason: str
    unit: str
    amount: Decimal
    """In pounds before VAT. Negative where the participant is paid less."""
    participant: str
    month: str
    made_at: datetime
    made_by: str
    waiting: bool = False
    """True while it waits for a second member of staff, and so is on no statement."""
    sign_off: UUID | None = None
    """Where it takes two people, the sign-off by which the second decides it."""
    confirmed_by: str | None = None


class Agreement(Model):
    """A self-billing agreement, by which a participant lets the operator make its invoices."""

    reference: str
    """Where the signed agreement can be found."""
    start: date
    end: date | None = None
    """The first day on which it no longer holds."""


class Answer(Model):
    reason: str
    outcome: Literal["upheld", "rejected"] | str
    adjustment: Decimal | None = None
    """For one that is upheld and that corrected data cannot mend: pounds before VAT."""


class BankAccount(Model):
    name: str
    sort_code: str
    number: str


class BaseRate(Model):
    percent: Decimal
    """A year's, such as 4.25."""
    day: date
    """The first day on which it holds."""


class BatchItem(Model):
    """As it stood when the batch was made. `outstanding` is what accounts must pay or collect."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"] | str
    self_billed: bool
    participant: str
    month: str
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Literal["operator", "participant"] | str
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""
    outstanding: Decimal
    """What the payer has yet to pay, less any interest. Never negative."""
    batch: int | None
    payee: str
    payee_account: BankAccount | None
    set_off: Decimal
    set_off_against: list[str]
    interest: Decimal = Decimal("0.00")
    """Late interest, which is paid or collected on top of `outstanding`."""
    first_batch: int | None = None
    """Set if it has gone before: its payment came back, or only its interest goes now."""


class BatchSummary(Model):
    number: int
    made_at: datetime
    made_by: str
    count: int
    to_pay: Decimal
    to_collect: Decimal


class BillingMethod(Model):
    method: Literal["self_billing", "invoicing"] | str
    """`self_billing`: the operator makes the invoice. `invoicing`: the participant sends it."""


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class Change(Model):
    """How a line differs from the revision before."""

    unit: str
    service: str
    was: Decimal
    now: Decimal
    details: list[str]


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Decision(Model):
    reason: str
    outcome: Literal["confirmed", "declined"] | str


class Dispute(Model):
    revision: int
    """The one that was read. It is refused if a later one has come."""
    reason: str
    line: int
    """Its place on the statement, from 1."""
    event: UUID | None = None
    """One of the line's events, if the dispute is about that alone."""
    id: UUID
    participant: str
    month: str
    unit: str
    service: str
    raised_at: datetime
    raised_by: str
    answer_by: datetime
    state: Literal["open", "upheld", "rejected", "withdrawn", "escalated"] | str = "open"
    answer: str | None = None
    closed_at: datetime | None = None
    closed_by: str | None = None


class Entry(Model):
    amount: Decimal
    day: date
    """The day on which the money moved."""
    reference: str
    """The bank's."""
    towards: Literal["principal", "interest"] | str = "principal"
    invoice: int
    kind: Literal["made", "received", "set_off"] | str
    """A payment is `made` or `received` by the operator."""
    against: int | None = None
    """The other invoice of a set-off."""
    recorded_at: datetime
    recorded_by: str
    id: int
    reversed_because: str | None = None
    """One that is reversed counts for nothing."""
    reversed_at: datetime | None = None
    reversed_by: str | None = None


class EsoBillHeading(Model):
    """Amounts are positive where the ESO pays."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Bills count from 1, with no gaps."""
    reference: str
    month: str
    issued_at: datetime
    due: date
    corrects: list[str]
    """The references of the month's earlier bills."""


class EventLine(Model):
    start: datetime
    end: datetime
    id: UUID
    revision: int
    """The version of the closed event that it was worked out from."""
    baseline_w: float
    """The mean over the event."""
    missing_minutes: int
    delivery: float
    payment: Decimal


class FailureStep(Model):
    at: datetime
    by: str | None
    """Null where the platform took the step."""
    step: (
        Literal[
            "flagged", "cleared", "notice_served", "plan", "lower_capacity", "termination", "closed"
        ]
        | str
        | Literal["response"]
    )
    note: str
    respond_by: date | None = None
    capacity_w: int | None = None


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FeePeriod(Model):
    """Half hours that follow each other with the same fee and the same outcome; or one day."""

    start: datetime
    end: datetime
    capacity_w: int
    fee: Decimal
    """In pounds for a MW, by the hour or the day as the service pays."""
    amount: Decimal
    """What they earn before the month's scaling and rounding; 0 if they are unpaid."""
    unpaid_because: str | None = None


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class Health(Model):
    status: Literal["ok"] = "ok"


class HeldInvoice(Model):
    """One that a batch left for a later one."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"] | str
    self_billed: bool
    participant: str
    month: str
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Literal["operator", "participant"] | str
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""
    outstanding: Decimal
    """What the payer has yet to pay, less any interest. Never negative."""
    batch: int | None
    code: str
    reason: str


class HoldDetails(Model):
    kind: str
    """What waits, such as `adjustment` or `readings`. More kinds may be added."""
    subject: str
    """Tells it from the others of its kind."""
    participant: str
    unit: str | None = None
    month: str | None = None
    code: str
    """Why it waits, for a program."""
    reason: str
    """Why it waits and what to do, for a person. The participant reads it too."""
    waits_for: Literal["settlement", "admin", "control_room", "participant"] | str
    route: str | None = None
    """The path in the API at which it is decided."""
    page: str | None = None
    """The page of the portal, after `/portal/`, on which it is decided."""
    worth: Decimal | None = None
    """The pounds that turn on the decision, if that is known."""
    in_effect: bool = False
    """True for a change that has taken effect, and waits only to be looked at."""
    state: Literal["waiting", "released", "declined", "lapsed"] | str = "waiting"
    since: datetime | None = None
    decided_at: datetime | None = None
    decided_by: str | None = None
    decision: str | None = None
    """The reason that was given for the decision."""


class InterestPeriod(Model):
    first_day: date
    days: int
    owed: Decimal
    percent: Decimal
    """The base rate and the margin."""
    amount: Decimal
    """To a millionth. The periods are added exactly, and then rounded."""


class InvoiceLine(Model):
    unit: str
    site: str
    mpans: list[str] = []
    service: str
    adjustment: bool
    """Whether it corrects an earlier invoice."""
    stated: Decimal
    """The line on the statement."""
    amount: Decimal
    """That, less what was invoiced before."""


class InvoiceSummary(Model):
    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"] | str
    self_billed: bool
    participant: str
    month: str
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Literal["operator", "participant"] | str
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""
    outstanding: Decimal
    """What the payer has yet to pay, less any interest. Never negative."""
    batch: int | None


class Item(Model):
    """A part of a line that is neither an event nor a fee, such as a day's score."""

    start: datetime
    end: datetime
    description: str
    quantity: Decimal | None = None
    measure: str | None = None
    """What the quantity counts, such as `MWh`."""
    price: Decimal | None = None
    amount: Decimal | None = None
    """In pounds. Negative where the participant pays."""
    marginal_price: Decimal | None = None
    """Beside an offer in the curtailment market: the lowest bid that was accepted."""


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class LeftOut(Model):
    """A line that a later revision may add."""

    unit: str
    service: str | None = None
    code: Literal["blocked", "withheld"] | str
    """`blocked`: it cannot be worked out yet. `withheld`: the operator has chosen not to pay it."""
    reason: str


class Line(Model):
    """What one unit earned from one service. In a market it may be negative."""

    unit: str
    service: str
    delivery: float | None = None
    """The month's figure, where the service has one."""
    availability: Decimal = Decimal("0.00")
    utilisation: Decimal = Decimal("0.00")
    in_full: Decimal | None = None
    """What full delivery would have paid, where the service asks for delivery."""
    events: list[EventLine] = Field(default=[], validate_default=True)
    periods: list[FeePeriod] = Field(default=[], validate_default=True)
    items: list[Item] = Field(default=[], validate_default=True)
    workings: list[str] = []
    """Anything else that is needed to follow the sum."""
    offer_periods: int | None = None
    """In the curtailment market: in how many periods its offer was accepted."""
    bid_periods: int | None = None
    """And in how many it was spared curtailment."""


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class MinuteDelivery(Model):
    start: datetime
    reading_w: int | None
    """Null where it is missing, which counts as no delivery."""
    baseline_w: int | None
    called_w: int
    """Negative for demand turn-up."""
    target_w: int | None
    """The reading that delivers in full."""
    delivered_percent: float | None


class MinutePay(Model):
    start: datetime
    reading_w: int | None
    baseline_w: int
    called_w: int
    """Negative for demand turn-up."""
    delivered_percent: float
    paid_percent: float
    price_per_mwh: Decimal
    amount: Decimal
    """In pounds, to a millionth. An event's minutes are added exactly and then rounded."""


class NewAdjustment(Model):
    reason: str
    unit: str
    amount: Decimal
    """In pounds before VAT. Negative where the participant is paid less."""


class NewBatch(Model):
    set_off: bool = True
    """Whether what a participant owes is first set off against its invoices in the batch."""


class NewDispute(Model):
    revision: int
    """The one that was read. It is refused if a later one has come."""
    reason: str
    line: int
    """Its place on the statement, from 1."""
    event: UUID | None = None
    """One of the line's events, if the dispute is about that alone."""


class NewExcuse(Model):
    reason: str
    event: UUID | None = None
    window: UUID | None = None


class NewRestatement(Model):
    revision: int
    """The one that was read. It is refused if a later one has come."""
    reason: str
    gross: Decimal
    """The preview's new total. It is refused if the month no longer comes to that."""
    with_vat_status: bool = False
    """Whether a month that was invoiced takes the participant's VAT status as it is today."""


class NewSchedule(Model):
    set_off: bool = True
    """Whether what a participant owes is first set off against its invoices in the batch."""
    weekdays: list[int]
    """1 is Monday."""
    at: time
    """On the London clock."""


class NewWithholding(Model):
    reason: str
    line: int | None = None
    """Its place on the statement, from 1. Left out, the whole statement is withheld."""
    revision: int | None = None
    """With `line`: the one that was read, since lines may move."""


class Notice(Model):
    note: str
    """What the participant must do."""
    respond_by: date


class OfRevision(Model):
    revision: int
    """The one that was read. It is refused if a later one has come."""


class Operator(Model):
    """The network operator, as invoices name it."""

    name: str
    address: str
    vat_number: str | None = None
    bank_account: BankAccount | None = None
    invoice_prefix: str = "FD-"


class Outcome(Model):
    outcome: Literal["plan", "lower_capacity", "termination", "closed"] | str
    note: str
    capacity_w: int | None = None


class ParticipantDetails(Model):
    name: str
    address: str | None = None
    vat_number: str | None = None
    bank_account: BankAccount | None = None
    vat_registered: bool = True
    """One that is not is paid no VAT. Left out of an amendment, it stays as it is."""


class Payment(Model):
    amount: Decimal
    day: date
    """The day on which the money moved."""
    reference: str
    """The bank's."""
    towards: Literal["principal", "interest"] | str = "principal"


class Pending(Model):
    """A statement, or a revision of one, that is still to be made."""

    participant: str
    month: str
    touched_at: datetime
    due_at: datetime | None
    """Null while it waits."""
    waiting_for: list[str]
    waits_until: datetime | None = None
    """When it is next worked out, even if what it waits for has not come."""


class PerformanceReport(Model):
    """Delivery against target. It holds no money, so that it can go to a site's staff."""

    start: datetime
    end: datetime
    event: UUID
    revision: int
    participant: str
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str
    missing_minutes: int
    held_because: str | None
    """Why there is no delivery, and no earnings report."""
    delivery: float | None
    """From 0 to 1."""
    changes: list[str] = []
    """Since the revision before."""
    minutes: list[MinuteDelivery]


class Period(Model):
    """From `start` up to, and not including, `end`."""

    start: datetime
    end: datetime


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], validate_default=True)
    correlation_id: str


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


class PurchaseLine(Model):
    start: datetime
    end: datetime
    purchase: UUID
    unit: str
    bought_mwh: Decimal
    delivered_mwh: Decimal
    price: Decimal | None
    """In pounds for a MWh."""
    charge: Decimal
    """For what was delivered."""
    amount: Decimal
    """That, less what was billed before."""


class Queue(Model):
    items: list[HoldDetails]
    """Those that hold money first, and the most valuable first."""
    count: int
    """It is more than the items if `limit` cut them short."""
    worth: Decimal
    """All that is held and has a figure, whichever way it would go."""


class Rate(Model):
    percent: Decimal
    """A year's, such as 4.25."""


class Reason(Model):
    reason: str


class RefusedMessage(Model):
    id: int
    topic: str
    key: str
    reason: str
    whole_topic: bool
    """The bus refused its topic. It is sent again, unasked, once the topic is allowed."""
    refused_at: datetime
    """By the real clock."""
    size_bytes: int
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Reply(Model):
    note: str
    """The plan, or whatever else the participant puts forward."""
    capacity_w: int | None = None
    """A lower capacity that it proposes."""


class ReportLinks(Model):
    """The reports of an event, at the revision on which the statement rests."""

    line: int
    event: UUID
    performance: str
    earnings: str


class ReportSummary(Model):
    """An event's two reports at one revision. Corrected data makes the next."""

    start: datetime
    end: datetime
    event: UUID
    revision: int
    participant: str
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str
    missing_minutes: int
    held_because: str | None
    """Why there is no delivery, and no earnings report."""
    delivery: float | None
    """From 0 to 1."""


class Republished(Model):
    messages: int


class Republishing(Model):
    since: datetime | None = None
    """By the real clock."""
    topics: list[str] | None = None


class Restated(Model):
    by: str
    reason: str


class Reversal(Model):
    reason: str
    batch_again: bool = True
    """
    Whether a batched payment goes in the next batch. Give false for one that did not come
    back, and was only recorded wrongly.
    """


class Schedule(Model):
    set_off: bool = True
    """Whether what a participant owes is first set off against its invoices in the batch."""
    weekdays: list[int]
    """1 is Monday."""
    at: time
    """On the London clock."""
    next_at: datetime


class SetOff(Model):
    invoice: int
    against: int
    """One of the same participant's that the other side pays."""
    amount: Decimal | None = None
    """Left out, it is as much as can be."""


class ShownHold(Model):
    """A hold, as a notification or a list gives it."""

    kind: str
    """What waits, such as `adjustment` or `readings`. More kinds may be added."""
    subject: str
    """Tells it from the others of its kind."""
    participant: str
    unit: str | None = None
    month: str | None = None
    code: str
    """Why it waits, for a program."""
    reason: str
    """Why it waits and what to do, for a person. The participant reads it too."""
    waits_for: Literal["settlement", "admin", "control_room", "participant"] | str
    route: str | None = None
    """The path in the API at which it is decided."""
    page: str | None = None
    """The page of the portal, after `/portal/`, on which it is decided."""
    worth: Decimal | None = None
    """The pounds that turn on the decision, if that is known."""
    in_effect: bool = False
    """True for a change that has taken effect, and waits only to be looked at."""
    state: Literal["waiting", "released", "declined", "lapsed"] | str = "waiting"
    since: datetime | None = None
    decided_at: datetime | None = None
    decided_by: str | None = None
    decision: str | None = None
    """The reason that was given for the decision."""
    version: int


class SignOff(Model):
    """An adjustment, an excuse for force majeure or a sum of interest that takes two people."""

    reason: str
    id: UUID | None = None
    kind: Literal["adjustment", "force_majeure", "interest"] | str
    participant: str
    month: str
    unit: str | None = None
    amount: Decimal | None = None
    """Before VAT. For force majeure, what it was worth when it was asked for."""
    start: datetime | None = None
    """With `end`, the time that force majeure excuses."""
    end: datetime | None = None
    invoice: int | None = None
    """The one on which interest is owed."""
    made_at: datetime
    made_by: str
    state: Literal["waiting", "confirmed", "declined"] | str = "waiting"
    decided_at: datetime | None = None
    decided_by: str | None = None
    decision: str | None = None


class Statement(Model):
    """One revision, and where it stands."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    participant: str
    participant_name: str
    month: str
    revision: int
    issued_at: datetime
    rules_version: int = 1
    """The version of the payment rules that made it. It changes only by a restatement."""
    vat_registered: bool = True
    """False where the participant was not registered for VAT, and so is paid none."""
    lines: list[Line]
    """A line's number is its place here, from 1."""
    changes: list[Change] = Field(default=[], validate_default=True)
    left_out: list[LeftOut] = Field(default=[], validate_default=True)
    restated: Restated | None = None
    """Set where the settlement team had the month worked out again under newer rules."""
    state: Literal["issued", "disputed", "approved", "invoiced", "settled", "superseded"] | str
    review_until: datetime
    """When silence approves it, unless a dispute is open."""
    approved_at: datetime | None = None
    approved_by: str | None = None
    """Null if silence approved it."""
    invoice_waits_for: str | None = None
    reports: list[ReportLinks] = Field(default=[], validate_default=True)
    invoices: list[int] = []
    """The numbers of the month's invoices and credit notes, up to this revision."""
    revision_pending: bool = False
    """
    New data is about to be worked in, or a lower figure waits for staff. If that makes a
    revision, this one is not invoiced or batched.
    """


class StatementSummary(Model):
    net: Decimal
    vat: Decimal
    gross: Decimal
    participant: str
    participant_name: str
    month: str
    revision: int
    issued_at: datetime
    rules_version: int = 1
    """The version of the payment rules that made it. It changes only by a restatement."""
    vat_registered: bool = True
    """False where the participant was not registered for VAT, and so is paid none."""
    state: Literal["issued", "disputed", "approved", "invoiced", "settled", "superseded"] | str
    review_until: datetime
    """When silence approves it, unless a dispute is open."""
    approved_at: datetime | None = None
    approved_by: str | None = None
    """Null if silence approved it."""
    invoice_waits_for: str | None = None


class Submission(Model):
    """A participant's own invoice."""

    revision: int
    """The one that was read. It is refused if a later one has come."""
    reference: str
    """Its number in the participant's books."""
    gross: Decimal
    """It must be all that is still to be invoiced for the month, with VAT."""


class Totals(Model):
    net: Decimal
    vat: Decimal
    gross: Decimal


class UnitPerformance(Model):
    """A unit's month, as the tests for service failure see it."""

    month: str
    in_full: Decimal
    """What full delivery would have paid."""
    deducted: Decimal
    expected_half_hours: int
    unavailable_half_hours: int
    unavailable: list[Period]
    windows_expected: int | None = None
    """Null for a month that was judged by its half hours, as release 0.1.0 did."""
    windows_unavailable: int | None = None


class WeeklySlot(Model):
    """The same London clock times on some days of every week."""

    weekdays: list[int]
    """1 is Monday."""
    from_time: time
    to_time: time
    """At or before `from_time`, it is on the next day."""


class Withholding(Model):
    reason: str
    id: UUID | None = None
    kind: Literal["statement", "line", "invoice"] | str
    participant: str
    month: str
    unit: str | None = None
    service: str | None = None
    invoice: int | None = None
    amount: Decimal
    """What it was worth when it was withheld."""
    made_at: datetime
    made_by: str
    released_at: datetime | None = None
    released_by: str | None = None
    released_because: str | None = None


class AdjustmentEffect(Model):
    """The month as it stands now, without a sum and with it."""

    before: Totals
    after: Totals
    needs_second_person: bool


class Assessment(Model):
    month: str
    in_full: Decimal
    """What full delivery would have paid."""
    deducted: Decimal
    expected_half_hours: int
    unavailable_half_hours: int
    unavailable: list[Period]
    windows_expected: int | None = None
    """Null for a month that was judged by its half hours, as release 0.1.0 did."""
    windows_unavailable: int | None = None
    unit: str
    participant: str
    expected_windows: list[WeeklySlot] | None
    """As the contract had them when the month was first assessed."""


class AuditEntry(Model):
    id: int
    at: datetime
    actor: str
    role: str
    participant: str | None
    action: str
    method: str
    path: str
    request: Any
    """The JSON that was sent, less its secrets; for anything else, its size and SHA-256."""
    correlation_id: str
    changes: list[FieldChange] = Field(default=[], validate_default=True)
    """For a write that replaced something: what changed, from what and to what."""


class Batch(Model):
    """What went to accounts, which never changes."""

    number: int
    made_at: datetime
    made_by: str
    count: int
    to_pay: Decimal
    to_collect: Decimal
    items: list[BatchItem]
    held: list[HeldInvoice] = Field(default=[], validate_default=True)
    warnings: list[str] = []


class Draft(Model):
    """The month so far. It leaves out any line that is blocked."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    participant: str
    month: str
    lines: list[Line]
    waiting_for: list[str]


class EarningsReport(Model):
    start: datetime
    end: datetime
    event: UUID
    revision: int
    participant: str
    unit: str
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str
    missing_minutes: int
    held_because: str | None
    """Why there is no delivery, and no earnings report."""
    delivery: float | None
    """From 0 to 1."""
    payment: Decimal
    """Before VAT. Any fee is settled by the month, on the statement."""
    in_full: Decimal
    """What full delivery would have paid."""
    workings: list[str]
    changes: list[str] = []
    """Since the revision before."""
    minutes: list[MinutePay]


class EsoBill(Model):
    """A bill never changes. A corrected reading gives another, for the difference."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Bills count from 1, with no gaps."""
    reference: str
    month: str
    issued_at: datetime
    due: date
    corrects: list[str]
    """The references of the month's earlier bills."""
    operator_details: ParticipantDetails | None
    """Null if they had not been entered."""
    vat_rate: Decimal
    lines: list[PurchaseLine]


class Explanation(Model):
    participant: str
    month: str
    revision: int
    number: int
    line: Line
    net: Decimal
    sums: list[str]
    """How the parts come to the line's amounts."""
    events: list[EarningsReport]
    fees: list[FeePeriod]
    """Each half hour, or each day, with the reason for any that is unpaid."""


class Interest(Model):
    up_to: date
    periods: list[InterestPeriod] = Field(default=[], validate_default=True)
    accrued: Decimal | None
    paid: Decimal
    outstanding: Decimal | None
    unknown_because: str | None = None


class Invoice(Model):
    """An invoice or a credit note, which never changes."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"] | str
    self_billed: bool
    participant: str
    month: str
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Literal["operator", "participant"] | str
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""
    operator_details: ParticipantDetails
    participant_details: ParticipantDetails
    vat_rate: Decimal
    interest_margin_percent: Decimal
    lines: list[InvoiceLine]


class Restatement(Model):
    """What a month would come to under today's rules. Nothing has been done."""

    participant: str
    month: str
    revision: int
    """The latest, which it would replace."""
    rules_version_was: int
    rules_version_now: int
    was: Totals
    now: Totals
    changes: list[Change]


class ServiceFailure(Model):
    """A unit's failure in a month, with its evidence and all that has followed."""

    version: int = 1
    unit: str
    participant: str
    month: str
    state: (
        Literal[
            "flagged", "cleared", "notice_served", "plan", "lower_capacity", "termination", "closed"
        ]
        | str
    )
    causes: list[str]
    """Empty if corrected data has since taken them away."""
    evidence: list[UnitPerformance]
    steps: list[FailureStep]


class Account(Model):
    """An invoice with all that has happened to it."""

    net: Decimal
    vat: Decimal
    gross: Decimal
    number: int
    """Invoices and credit notes count from 1 together, with no gaps."""
    reference: str
    participant_reference: str | None = None
    kind: Literal["invoice", "credit_note"] | str
    self_billed: bool
    participant: str
    month: str
    revision: int
    issued_at: datetime
    day: date
    due: date
    payer: Literal["operator", "participant"] | str
    corrects: list[str] = []
    """The references of the month's earlier invoices and credit notes."""
    outstanding: Decimal
    """What the payer has yet to pay, less any interest. Never negative."""
    batch: int | None
    entries: list[Entry]
    interest: Interest
