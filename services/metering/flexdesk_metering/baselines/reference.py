"""An operator's reference profiles, and the baseline that a unit's assets have by them."""

from collections.abc import Iterable
from datetime import time
from fractions import Fraction
from typing import Annotated

from flexdesk_metering.baselines.models import DAYS, DayOfWeek, Kilowatts
from flexdesk_shared.assets import Makeup, Profiled
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import AsKey, HalfHourOfDay, Model
from flexdesk_shared.gbtime import LONDON, Span
from flexdesk_shared.money import round_half_away
from flexdesk_shared.tables.records import Row


class ReferenceRow(Model):
    technology: Annotated[Profiled, AsKey]
    local_time: HalfHourOfDay
    power_kw: Kilowatts
    """For one asset or home. Export is positive, so demand is negative."""
    day_of_week: DayOfWeek | None = None
    """A row for a day overrides one with none."""


class ReferenceProfiles:
    def __init__(self, rows: Iterable[Row[ReferenceRow]], file: str) -> None:
        self._file = file
        self._rows: dict[tuple[Profiled, str | None, time], Row[ReferenceRow]] = {}
        for row in rows:
            point = row.value
            first = self._rows.setdefault(
                (point.technology, point.day_of_week, point.local_time), row
            )
            if first.value != point:
                raise BadInput(f"row {first.number} gives another value for it", where=row.place)

    def baseline_w(self, makeup: Makeup, span: Span) -> list[int]:
        """For each half hour. Each is rounded once, after the assets are summed."""
        return [
            makeup.fixed_w + round_half_away(1000 * self._sum_kw(makeup, half))
            for half in span.half_hours()
        ]

    def _sum_kw(self, makeup: Makeup, half: Span) -> Fraction:
        clock, total = half.start.astimezone(LONDON), Fraction(0)
        day, at = DAYS[clock.weekday()], time(clock.hour, clock.minute)
        for technology, count in makeup.profiles.items():
            row = self._rows.get((technology, day, at)) or self._rows.get((technology, None, at))
            if row is None:
                cause = f"it has no {technology} row for {at:%H:%M} on a {day.title()}"
                raise BadInput(cause, where=self._file)
            total += count * Fraction(row.value.power_kw)
        return total
