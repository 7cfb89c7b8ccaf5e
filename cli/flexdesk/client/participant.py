"""`flexdesk.Client`: `flexdesk_client.Client`, with short methods for a participant's week."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Literal
from urllib.parse import parse_qsl, quote
from uuid import UUID

import flexdesk_client
from flexdesk.client.billing_models import (
    Account,
    Dispute,
    EarningsReport,
    Explanation,
    Heading,
    Invoice,
    InvoiceSummary,
    PerformanceReport,
    ReportSummary,
    ServiceFailure,
    Statement,
    StatementSummary,
)
from flexdesk.client.models import (
    Baseline,
    Deadlines,
    Declaration,
    DiaryWeek,
    Event,
    Notification,
    Stored,
    Unavailability,
    Unit,
    WebhookWithSecret,
    Window,
)
from flexdesk.connection import Connection

BILLING = "/settlement/v1"


class Client(Connection):
    """What a participant does each week. Each service's attribute has all its operations.

    Power is in whole watts, export positive. Every `datetime` must have its time zone.
    """

    def now(self) -> datetime:
        """The platform's time, which in a sandbox is not the real one."""
        return datetime.fromisoformat(self.get("/dispatch/v1/clock")["now"])

    def units(self) -> list[Unit]:
        return [Unit.model_validate(each) for each in self.items("/declarations/v1/units")]

    def weeks(self) -> list[Deadlines]:
        return [Deadlines.model_validate(each) for each in self.get("/declarations/v1/weeks")]

    def diary(self, unit: str, week: date) -> DiaryWeek:
        return DiaryWeek.model_validate(self.get(f"{_at('declarations', unit)}/diary/{week}"))

    def declare(
        self,
        unit: str,
        week: date,
        service: str,
        periods: Sequence[tuple[datetime, datetime, int]],
        *,
        min_run_minutes: int | None = None,
        max_run_minutes: int | None = None,
        weekly_limit_minutes: int | None = None,
        divisible: bool = False,
    ) -> Declaration:
        """Declares a week's availability. Each period is a start, an end and a capacity."""
        offer = {
            "periods": [{"start": a, "end": b, "capacity_w": watts} for a, b, watts in periods],
            "min_run_minutes": min_run_minutes,
            "max_run_minutes": max_run_minutes,
            "weekly_limit_minutes": weekly_limit_minutes,
            "divisible": divisible,
        }
        path = f"{_at('declarations', unit)}/diary/{week}/{quote(service, safe='')}"
        return Declaration.model_validate(self.put(path, offer))

    def windows(self, start: datetime | None = None, end: datetime | None = None) -> list[Window]:
        found = self.items("/declarations/v1/windows", start=start, end=end)
        return [Window.model_validate(each) for each in found]

    def give_notice(
        self, unit: str, start: datetime | None, end: datetime | None, reason: str | None = None
    ) -> Unavailability:
        notice = {"start": start, "end": end, "reason": reason}
        return Unavailability.model_validate(
            self.post(f"{_at('declarations', unit)}/unavailability", notice)
        )

    def add_webhook(self, url: str, *, concurrency: int | None = None) -> WebhookWithSecret:
        """`concurrency` is how many messages may be in flight at once. Left out, it is one."""
        wanted = {"url": url} | ({} if concurrency is None else {"concurrency": concurrency})
        return WebhookWithSecret.model_validate(self.post("/dispatch/v1/webhooks", wanted))

    def notifications(self, after: int = 0) -> Iterator[Notification]:
        """All that has come since the notification with that `number`."""
        while items := self.get("/dispatch/v1/notifications", after=after, limit=1000)["items"]:
            yield from map(Notification.model_validate, items)
            after = items[-1]["number"]

    def events(self, start: datetime | None = None, end: datetime | None = None) -> list[Event]:
        found = self.items("/dispatch/v1/events", start=start, end=end)
        return [Event.model_validate(each) for each in found]

    def acknowledge(self, event: UUID) -> None:
        self.post(f"/dispatch/v1/events/{event}/acknowledge")

    def send_readings(
        self, readings: Sequence[tuple[str, datetime, int]], *, reason: str | None = None
    ) -> Stored:
        """Sends live readings.

        Each is a unit, a start and a power. A reason is needed to correct one.
        """
        columns = {
            "unit": [unit for unit, _, _ in readings],
            "start": [start for _, start, _ in readings],
            "power_w": [power_w for _, _, power_w in readings],
        }
        return Stored.model_validate(
            self.post("/metering/v1/readings", columns | {"reason": reason})
        )

    def upload(self, unit: str, file: Path, /, **options: object) -> Stored:
        """Uploads a meter file.

        The options are those of `flexdesk meter read`, and `reason`. The answer's warnings
        include those about how the file was read.
        """
        path = f"{_at('metering', unit)}/files"
        answer = self.post(path, file.read_bytes(), name=file.name, **options)
        said = [*answer["stored"].get("warnings", ()), *answer["understood"].get("warnings", ())]
        return Stored.model_validate(answer["stored"] | {"warnings": said or None})

    def baseline(self, unit: str, month: str) -> Baseline:
        path = f"{_at('metering', unit)}/baselines/{quote(month, safe='')}"
        return Baseline.model_validate(self.get(path))

    def reports(
        self, start: datetime | None = None, end: datetime | None = None
    ) -> list[ReportSummary]:
        found = self.items(f"{BILLING}/reports", start=start, end=end)
        return [ReportSummary.model_validate(each) for each in found]

    def performance_report(self, event: UUID, revision: int | None = None) -> PerformanceReport:
        path = f"{BILLING}/reports/{event}/performance"
        return PerformanceReport.model_validate(self.get(path, revision=revision))

    def earnings_report(self, event: UUID, revision: int | None = None) -> EarningsReport:
        path = f"{BILLING}/reports/{event}/earnings"
        return EarningsReport.model_validate(self.get(path, revision=revision))

    def statements(self, state: str | None = None) -> list[StatementSummary]:
        found = self.items(f"{BILLING}/statements", state=state)
        return [StatementSummary.model_validate(each) for each in found]

    def statement(self, participant: str, month: str, revision: int | None = None) -> Statement:
        return Statement.model_validate(self.get(_month(participant, month), revision=revision))

    def explain(self, statement: Heading, line: int) -> Explanation:
        """Every minute and half hour of a line. The first line is 1."""
        path = f"{_month(statement.participant, statement.month)}/lines/{line}"
        return Explanation.model_validate(self.get(path, revision=statement.revision))

    def approve(self, statement: Heading) -> StatementSummary:
        """Approves a statement. Refused if a later revision has come since this one was read."""
        path = f"{_month(statement.participant, statement.month)}/approval"
        return StatementSummary.model_validate(self.post(path, {"revision": statement.revision}))

    def dispute(
        self, statement: Heading, line: int, reason: str, *, event: UUID | None = None
    ) -> Dispute:
        """Disputes a line of a statement. The first line is 1."""
        path = f"{_month(statement.participant, statement.month)}/disputes"
        new = {"revision": statement.revision, "line": line, "reason": reason, "event": event}
        return Dispute.model_validate(self.post(path, new))

    def disputes(self, month: str | None = None) -> list[Dispute]:
        found = self.items(f"{BILLING}/disputes", month=month)
        return [Dispute.model_validate(each) for each in found]

    def withdraw_dispute(self, dispute: UUID) -> Dispute:
        return Dispute.model_validate(self.post(f"{BILLING}/disputes/{dispute}/withdrawal"))

    def export(
        self, participant: str, month: str, folder: Path, revision: int | None = None
    ) -> None:
        """Fills a new folder, from which `flexdesk settle` works the statement out again."""
        from flexdesk.client.exporting import save_export  # It brings the table reader with it.

        save_export(self, f"{_month(participant, month)}/export", revision, folder)

    def submit_invoice(self, statement: Heading, reference: str, gross: Decimal) -> InvoiceSummary:
        """Submits an invoice for an approved statement, if the participant is not self-billed."""
        path = f"{_month(statement.participant, statement.month)}/invoice"
        given = {"revision": statement.revision, "reference": reference, "gross": gross}
        return InvoiceSummary.model_validate(self.post(path, given))

    def invoices(self, month: str | None = None) -> list[InvoiceSummary]:
        found = self.items(f"{BILLING}/invoices", month=month)
        return [InvoiceSummary.model_validate(each) for each in found]

    def invoice(self, number: int) -> Invoice:
        return Invoice.model_validate(self.get(f"{BILLING}/invoices/{number}"))

    def account(self, invoice: int) -> Account:
        """An invoice's payments, set-offs and late interest."""
        return Account.model_validate(self.get(f"{BILLING}/invoices/{invoice}/account"))

    def service_failures(self) -> list[ServiceFailure]:
        found = self.items(f"{BILLING}/service-failures")
        return [ServiceFailure.model_validate(each) for each in found]

    def download(self, path: str, format: Literal["csv", "pdf"], /, **query: object) -> bytes:
        """Fetches a report, statement, line or invoice as a file. The path may be a link."""
        path, _, linked = path.partition("?")
        asked = dict(parse_qsl(linked)) | query | {"format": format}
        return self.request("GET", path, query=asked).content


def verify_webhook(secret: str, body: bytes, headers: Mapping[str, str]) -> Notification:
    """Reads a webhook's body.

    Raises `ValueError` unless Flexdesk signed this body, within the last five minutes.
    """
    checked = flexdesk_client.verify_webhook(secret, body, headers)
    return Notification.model_validate(dict(checked))


def _at(service: str, unit: str) -> str:
    return f"/{service}/v1/units/{quote(unit, safe='')}"


def _month(participant: str, month: str) -> str:
    return f"{BILLING}/statements/{quote(participant, safe='')}/{quote(month, safe='')}"
