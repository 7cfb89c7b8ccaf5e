from datetime import datetime
from uuid import UUID

from flexdesk_settlement.payments.models import MinutePay
from flexdesk_shared.fields import Id, Model, Period, Pounds
from flexdesk_shared.products import Direction, ServiceName


def report_path(event: UUID, kind: str, revision: int) -> str:
    return f"/settlement/v1/reports/{event}/{kind}?revision={revision}"


class ReportSummary(Period):
    """An event's two reports at one revision. Corrected data makes the next."""

    event: UUID
    revision: int
    participant: Id
    unit: Id
    service: ServiceName
    direction: Direction
    missing_minutes: int
    held_because: str | None
    """Why there is no delivery, and no earnings report."""
    delivery: float | None
    """From 0 to 1."""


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


class PerformanceReport(ReportSummary):
    """Delivery against target. It holds no money, so that it can go to a site's staff."""

    changes: list[str] = []
    """Since the revision before."""
    minutes: list[MinuteDelivery]


class EarningsReport(ReportSummary):
    payment: Pounds
    """Before VAT. Any fee is settled by the month, on the statement."""
    in_full: Pounds
    """What full delivery would have paid."""
    workings: list[str]
    changes: list[str] = []
    """Since the revision before."""
    minutes: list[MinutePay]
