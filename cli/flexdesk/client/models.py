"""What `Client` returns before settlement: the generated models, with 0.1.0's properties."""

# Each narrows its nested models to their subclasses here, which is safe as they are frozen.
# mypy: disable-error-code="assignment"

from collections.abc import Iterator
from datetime import datetime, timedelta

from flexdesk.client.mixins import (
    Belonging,
    Filing,
    Month,
    Published,
    PublishedInZone,
    Result,
    Timed,
)
from flexdesk_client.declarations import models as declarations
from flexdesk_client.dispatch import models as dispatch
from flexdesk_client.metering import models as metering
from flexdesk_shared.gbtime import (
    DAY,
    FOREVER,
    HALF_HOUR,
    Span,
    local_date,
    london,
    week_span,
)


class WeeklySlot(declarations.WeeklySlot, Result):
    def spans_in(self, span: Span) -> Iterator[Span]:
        """Each time that the slot comes round within the span."""
        day = local_date(span.start) - DAY
        while london(day) < span.end:
            end_day = day if self.to_time > self.from_time else day + DAY
            whole = Span(london(day, self.from_time), london(end_day, self.to_time))
            if day.isoweekday() in self.weekdays and (part := whole.shared_with(span)):
                yield part
            day += DAY


class Contract(declarations.Contract, Result):
    fixed_windows: list[WeeklySlot] = []
    expected_windows: list[WeeklySlot] | None = None

    @property
    def recovery(self) -> timedelta:
        return timedelta(seconds=round(self.recovery_hours * 3600))

    @property
    def span(self) -> Span:
        return Span(london(self.start), london(self.end) if self.end else FOREVER)


class Unit(declarations.Unit, Published):
    topic, writer = "unit.registered", "declarations"
    contract: Contract

    @property
    def key(self) -> str:
        return self.id

    @property
    def belonging(self) -> Belonging:
        return Belonging(unit=self.id, participant=self.participant, zone=self.zone)

    @property
    def filing(self) -> Filing:
        return Filing(self.id, self.participant)


class Prices(declarations.Prices, Result): ...


class HalfHours(declarations.HalfHours, Timed): ...


class OfferedPeriod(declarations.OfferedPeriod, Timed): ...


class Withdrawal(declarations.Withdrawal, Timed): ...


class Deadlines(declarations.Deadlines, Result): ...


class Declaration(declarations.Declaration, PublishedInZone):
    topic, writer = "declaration.locked", "declarations"
    periods: list[OfferedPeriod]
    prices: Prices | None
    late: list[HalfHours] = []
    rejected: list[HalfHours] = []

    @property
    def filing(self) -> Filing:
        name = f"{self.unit}/{self.service}/{self.week}"
        return Filing(name, self.participant, week_span(self.week))


class Window(declarations.Window, PublishedInZone, Timed):
    topic, writer = "window.accepted", "declarations"
    prices: Prices
    cut_from: HalfHours | None = None
    withdrawn: list[Withdrawal] = []

    @property
    def live_spans(self) -> list[Span]:
        """The parts that have not been withdrawn."""
        return self.span.without(part.span for part in self.withdrawn)

    @property
    def filing(self) -> Filing:
        return Filing(str(self.id), self.participant, self.span)


class DiaryWeek(declarations.DiaryWeek, Result):
    declarations: list[Declaration]
    windows: list[Window]


class Unavailability(declarations.Unavailability, PublishedInZone):
    topic, writer = "availability.changed", "declarations"

    @property
    def span(self) -> Span:
        return Span(self.start, self.end or FOREVER)

    @property
    def filing(self) -> Filing:
        return Filing(str(self.id), self.participant, self.span)


class WebhookWithSecret(dispatch.WebhookWithSecret, Result): ...


class Notification(dispatch.Notification, Result): ...


class Leg(dispatch.Leg, Timed): ...


class SpentLimit(dispatch.SpentLimit, Result): ...


class Event(dispatch.Event, PublishedInZone, Timed):
    topic, writer = "dispatch.issued", "dispatch"
    legs: list[Leg]
    spent_limits: list[SpentLimit] = []

    @property
    def is_called(self) -> bool:
        return self.state in ("instructed", "running", "ended")

    @property
    def recovery(self) -> Span:
        return Span(self.end, self.recovered_at)

    @property
    def filing(self) -> Filing:
        return Filing(str(self.id), self.participant, self.span)


class Stored(metering.Stored, Result): ...


class Baseline(metering.Baseline, Published):
    topic, writer = "baseline.published", "metering"
    month: Month

    def at(self, moment: datetime) -> int | None:
        """The baseline in watts at that moment, if there is one."""
        if self.half_hours_w is None:
            return self.power_w
        span = self.month.span
        return self.half_hours_w[(moment - span.start) // HALF_HOUR] if moment in span else None

    @property
    def filing(self) -> Filing:
        return Filing(f"{self.unit}/{self.month}", self.participant, self.month.span)
