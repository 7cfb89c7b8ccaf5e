"""One unit's changes that are in force, and the edits that each holds."""

from dataclasses import dataclass
from typing import Self
from uuid import UUID, uuid4

import numpy as np

from flexdesk_metering.readings.changes import store
from flexdesk_metering.readings.changes.models import ChangeCause, Edits, ReadingChange
from flexdesk_metering.readings.models import Meter, Sender
from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month


@dataclass(frozen=True)
class OpenChanges:
    tx: Tx
    meter: Meter
    changes: dict[UUID, ReadingChange]
    edits: dict[UUID, Edits]

    @classmethod
    async def of(cls, tx: Tx, meter: Meter) -> Self:
        """The meter must be locked."""
        found = {each.id: each for each in await store.in_force(tx, "readings", [meter.unit])}
        return cls(tx, meter, found, await store.edits(tx, found))

    def caused_by(self, *causes: ChangeCause) -> list[ReadingChange]:
        return [each for each in self.changes.values() if each.cause in causes]

    async def add_by_month(self, cause: ChangeCause, edits: Edits, sender: Sender) -> None:
        for month in Month.overlapping(edits.span) if len(edits) else ():
            await self.add(cause, month, edits.pick(edits.during(month.span)), sender)

    async def add(self, cause: ChangeCause, month: Month, edits: Edits, sender: Sender) -> None:
        """Edits join the change of their cause and month that waits, so that a meter which sends
        a minute at a time makes one item in the queue. Corrections are told apart by reason."""
        if not len(edits):
            return
        alike = (
            each
            for each in self.caused_by(cause)
            if (each.month, each.state) == (month, "waiting")
            and (cause != "correction" or each.reason == sender.reason)
        )
        change = next(alike, None) or ReadingChange(
            id=uuid4(),
            version=0,
            cause=cause,
            unit=self.meter.unit,
            participant=self.meter.participant,
            month=month,
            start=edits.span.start,
            end=edits.span.end,
            count=0,
            sent_by=sender.name,
            sent_at=self.tx.now,
            reason=None,
        )
        joined = self.edits.get(change.id, Edits.none()).then(edits)
        change = change.but(sent_by=sender.name, reason=sender.reason or change.reason)
        await self._save(change, joined, edits.minutes)

    async def take_out(self, changes: list[ReadingChange], minutes: Integers) -> None:
        for change in changes:
            had = self.edits[change.id]
            if len(left := had.without(minutes)) < len(had):
                await self._save(change, left, np.intersect1d(had.minutes, minutes))

    async def _save(self, change: ReadingChange, edits: Edits, altered: Integers) -> None:
        waits = change.state == "waiting"
        if waits:
            start, end = (edits.span.start, edits.span.end) if edits else (change.start, change.end)
            change = change.but(
                version=change.version + 1, start=start, end=end, count=len(edits), worth=None
            )
            await store.save(self.tx, change, to_assess=True)
        await store.save_days(self.tx, change.id, edits, np.unique(altered // DAY_MINUTES).tolist())
        self.changes[change.id], self.edits[change.id] = change, edits
