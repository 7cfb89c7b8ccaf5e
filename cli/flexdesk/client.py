"""The typed client for a participant's systems."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from urllib.parse import quote
from uuid import UUID

from standardwebhooks import Webhook, WebhookVerificationError

from flexdesk.connection import ApiError, Connection
from flexdesk_declarations.diary.models import Deadlines, DiaryWeek
from flexdesk_dispatch.notifications.models import Notification, WebhookWithSecret
from flexdesk_metering.readings.models import Stored
from flexdesk_settlement.statements.models import Statement
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import Unit

__all__ = ["ApiError", "Client", "verify_webhook"]


class Client(Connection):
    """What a participant does each week. `get`, `post`, `put` and `delete` reach all the rest.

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
        """Each period is a start, an end and a capacity."""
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

    def add_webhook(self, url: str) -> WebhookWithSecret:
        return WebhookWithSecret.model_validate(self.post("/dispatch/v1/webhooks", {"url": url}))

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
        """Each is a unit, a start and a power. A reason is needed to correct one."""
        columns = {
            "unit": [unit for unit, _, _ in readings],
            "start": [start for _, start, _ in readings],
            "power_w": [power_w for _, _, power_w in readings],
        }
        return Stored.model_validate(
            self.post("/metering/v1/readings", columns | {"reason": reason})
        )

    def upload(self, unit: str, file: Path, /, **options: object) -> Stored:
        """The options are those of `flexdesk meter read`, and `sign` and `reason`."""
        path = f"{_at('metering', unit)}/files"
        return Stored.model_validate(
            self.post(path, file.read_bytes(), name=file.name, **options)["stored"]
        )

    def baseline(self, unit: str, month: str) -> Baseline:
        path = f"{_at('metering', unit)}/baselines/{quote(month, safe='')}"
        return Baseline.model_validate(self.get(path))

    def statement(self, participant: str, month: str, revision: int | None = None) -> Statement:
        path = f"/settlement/v1/statements/{quote(participant, safe='')}/{quote(month, safe='')}"
        return Statement.model_validate(self.get(path, revision=revision))


def verify_webhook(secret: str, body: bytes, headers: Mapping[str, str]) -> Notification:
    """Raises `ValueError` unless Flexdesk signed this body, within the last five minutes."""
    try:
        return Notification.model_validate(Webhook(secret).verify(body, dict(headers)))
    except WebhookVerificationError as error:
        raise ValueError(f"not a webhook from Flexdesk: {error}") from error


def _at(service: str, unit: str) -> str:
    return f"/{service}/v1/units/{quote(unit, safe='')}"
