"""The readings that count: those that are stored, less every change that has not been allowed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self
from uuid import UUID

import numpy as np

from flexdesk_metering.readings import store as readings
from flexdesk_metering.readings.changes import store
from flexdesk_metering.readings.changes.models import ReadingChange
from flexdesk_metering.readings.series import Series
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span, minute_number

STORED_AND_HELD = ("implausible", "after_statement", "baseline")


@dataclass(frozen=True)
class Layer:
    """Values that stand in for stored ones, wherever a change bears."""

    change: ReadingChange
    values: Series

    def bears_on(self, unit: str, baseline_month: Month | None) -> bool:
        change = self.change
        if change.cause == "baseline":
            return (change.unit, change.month) == (unit, baseline_month)
        only_on_pay = change.cause in ("after_statement", "correction")
        return change.unit == unit and not (only_on_pay and baseline_month)


@dataclass(frozen=True)
class Counting:
    layers: Sequence[Layer] = ()
    """A later one covers an earlier one."""
    conditions_of: UUID | None = None
    """A change whose conditions count, though it waits."""

    @classmethod
    async def of(cls, tx: Tx, units: Iterable[str]) -> Self:
        found = await store.in_force(tx, "readings", units)
        held = [each for each in reversed(found) if each.cause in STORED_AND_HELD]
        # What counted first goes on top: a flagged reading may have replaced one that waits, and
        # one that waits may have replaced one that was declined.
        held.sort(key=lambda each: (each.cause != "implausible", each.state == "declined"))
        edits = await store.edits(tx, [each.id for each in held])
        return cls([Layer(c, Series(edits[c.id].minutes, edits[c.id].before_w)) for c in held])

    def with_values(self, change: ReadingChange, values: Series) -> Self:
        return replace(self, layers=[*self.layers, Layer(change, values)])

    def flagged(self, unit: str) -> list[Layer]:
        own = (each for each in self.layers if each.change.unit == unit)
        return [each for each in own if each.change.cause == "implausible"]

    async def read(
        self, tx: Tx, unit: str, meter: int, span: Span, baseline_month: Month | None = None
    ) -> Integers:
        """A span's readings as they count for pay or, if a month is given, for its baseline."""
        watts = await readings.read(tx, meter, span)
        for layer in self.layers:
            if layer.bears_on(unit, baseline_month):
                part = layer.values.within(span)
                np.put(watts, part.minutes - minute_number(span.start), part.watts)
        return watts
