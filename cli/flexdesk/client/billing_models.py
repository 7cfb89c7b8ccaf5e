"""What `Client` returns from settlement: the generated models, with 0.1.0's properties."""

# Each narrows its nested models to their subclasses here, which is safe as they are frozen.
# mypy: disable-error-code="assignment"

from decimal import Decimal
from typing import Protocol

from flexdesk.client.mixins import Filing, Month, Published, Result, Timed
from flexdesk_client.settlement import models as settlement


class Heading(Protocol):
    """Names one revision of a statement. A statement and its summary both do."""

    @property
    def participant(self) -> str: ...
    @property
    def month(self) -> str: ...
    @property
    def revision(self) -> int: ...


class ReportSummary(settlement.ReportSummary, Timed): ...


class MinuteDelivery(settlement.MinuteDelivery, Result): ...


class PerformanceReport(settlement.PerformanceReport, Timed):
    minutes: list[MinuteDelivery]


class MinutePay(settlement.MinutePay, Result): ...


class EarningsReport(settlement.EarningsReport, Timed):
    minutes: list[MinutePay]


class EventLine(settlement.EventLine, Timed): ...


class FeePeriod(settlement.FeePeriod, Timed): ...


class Item(settlement.Item, Timed): ...


class Line(settlement.Line, Result):
    events: list[EventLine] = []
    periods: list[FeePeriod] = []
    items: list[Item] = []

    @property
    def net(self) -> Decimal:
        return self.availability + self.utilisation


class Change(settlement.Change, Result): ...


class ReportLinks(settlement.ReportLinks, Result): ...


class StatementSummary(settlement.StatementSummary, Result):
    month: Month


class Statement(settlement.Statement, Result):
    month: Month
    lines: list[Line]
    changes: list[Change] = []
    reports: list[ReportLinks] = []


class Explanation(settlement.Explanation, Result):
    month: Month
    line: Line
    events: list[EarningsReport]
    fees: list[FeePeriod]


class Dispute(settlement.Dispute, Result):
    month: Month


class InvoiceSummary(settlement.InvoiceSummary, Result):
    month: Month


class BankAccount(settlement.BankAccount, Result): ...


class ParticipantDetails(settlement.ParticipantDetails, Result):
    bank_account: BankAccount | None = None


class InvoiceLine(settlement.InvoiceLine, Result): ...


class Invoice(settlement.Invoice, Result):
    month: Month
    operator_details: ParticipantDetails
    participant_details: ParticipantDetails
    lines: list[InvoiceLine]

    @property
    def payee(self) -> ParticipantDetails:
        return self.participant_details if self.payer == "operator" else self.operator_details


class Entry(settlement.Entry, Result): ...


class InterestPeriod(settlement.InterestPeriod, Result): ...


class Interest(settlement.Interest, Result):
    periods: list[InterestPeriod] = []


class Account(settlement.Account, Result):
    month: Month
    entries: list[Entry]
    interest: Interest


class Period(settlement.Period, Timed): ...


class UnitPerformance(settlement.UnitPerformance, Result):
    month: Month
    unavailable: list[Period]


class FailureStep(settlement.FailureStep, Result): ...


class ServiceFailure(settlement.ServiceFailure, Published):
    topic, writer = "failure.flagged", "settlement"
    month: Month
    evidence: list[UnitPerformance]
    steps: list[FailureStep]

    @property
    def filing(self) -> Filing:
        return Filing(f"{self.unit}/{self.month}", self.participant, self.month.span)
