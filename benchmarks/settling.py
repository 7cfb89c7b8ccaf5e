"""The payment rules, and a month from closed events to issued statements."""

import asyncio
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor
from uuid import UUID

import numpy as np

from benchmarks.figures import Figures, awaited_seconds, check, seconds, times
from benchmarks.rig import Rig, rig
from flexdesk_settlement.payments.calls import Calls
from flexdesk_settlement.payments.rules import events_pay
from flexdesk_shared.arrays import Integers
from flexdesk_shared.bus import progress
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.gbtime import DAY, HOUR, Month
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.tariff import DEFAULT_TARIFF, Prices, first_issue_at

MINUTES = 120
EVENTS_A_UNIT = 20
UNITS_A_PARTICIPANT = 10
PRICES = Prices(fee_per_mw_h=Decimal(5), price_per_mwh=Decimal(300))


@dataclass(frozen=True)
class Metered:
    """Dynamic events of two hours, a row each. Most deliver, and many fall a little short."""

    capacity_w: Integers
    baseline_w: Integers
    reading_w: Integers

    @classmethod
    def made_up(cls, events: int) -> "Metered":
        random = np.random.default_rng(7)
        capacity_w = random.integers(2_000, 3_000_000, (events, 1))
        baseline_w = (-2 * capacity_w).repeat(MINUTES, axis=1)
        share = random.normal(0.97, 0.08, (events, MINUTES))
        return cls(capacity_w[:, 0], baseline_w, baseline_w + (share * capacity_w).astype(np.int64))

    def pence_by_hand(self, event: int) -> int:
        """The contract's own words, in fractions."""
        capacity_w, pounds = int(self.capacity_w[event]), Fraction(0)
        for change_w in (self.reading_w[event] - self.baseline_w[event]).tolist():
            percent = floor(Fraction(100 * change_w, capacity_w) + Fraction(1, 2))
            paid = 100 if percent >= 95 else max(0, 95 - 3 * (95 - percent))
            pounds += Fraction(capacity_w, 10**6) * 300 * Fraction(paid, 100) / 60
        return floor(100 * pounds + Fraction(1, 2))

    @property
    def calls(self) -> Calls:
        count = len(self.capacity_w)
        each_leg = np.zeros(count, np.int64), np.full(count, MINUTES), self.capacity_w
        minutes = self.reading_w.ravel(), self.baseline_w.ravel()
        return Calls(np.arange(count), *each_leg, np.full(count, 300 * 10**6), *minutes)


async def payments(scale: int) -> Figures:
    metered, runs = Metered.made_up(scale * 20_000_000 // MINUTES + 1), []
    reading_w, baseline_w = metered.reading_w.ravel(), metered.baseline_w.ravel()
    capacity_w = metered.capacity_w.repeat(MINUTES)
    for _ in range(7):
        started = time.perf_counter()
        pence = events_pay(metered.calls, "dynamic", DEFAULT_TARIFF).pence
        ours = time.perf_counter() - started
        runs.append(
            (ours, seconds(lambda: ((reading_w - baseline_w) / capacity_w).clip(0, 1).sum()))
        )
    for event in range(0, len(pence), 97):
        check(pence[event] == metered.pence_by_hand(event), f"the payment for event {event}")
    return times(runs) | {"minutes": len(reading_w)}


def _events(metered: Metered, month: Month) -> Iterator[Event]:
    """Day by day, as they would come."""
    units, begins = len(metered.capacity_w) // EVENTS_A_UNIT, month.span.start + 16 * HOUR
    for row, capacity_w in enumerate(metered.capacity_w.tolist()):
        day, unit = divmod(row, units)
        start, end = begins + day * DAY, begins + day * DAY + 2 * HOUR
        name = UUID(f"{month.replace('-', '')}{row * 2654435761 % 2**32:026x}")
        price = PRICES.price_per_mwh
        leg = Leg(start=start, end=end, window=name, capacity_w=capacity_w, price_per_mwh=price)
        yield Event(
            id=name,
            unit=f"u{unit}",
            participant=f"p{unit // UNITS_A_PARTICIPANT}",
            zone="zone",
            service="dynamic",
            state="ended",
            start=start,
            end=end,
            legs=[leg],
            recovered_at=end + HOUR,
        )


def _window_of(event: Event) -> Window:
    return Window.model_validate(dict(event) | dict(event.legs[0]) | {"prices": PRICES})


async def month_seconds(platform: Rig, metered: Metered, month: Month) -> float:
    """Each event has its window, whose fee is worked out too.

    Settlement is kept from storing the closed events until they are all on the bus, so that the
    time is its own and not the publisher's.
    """
    count = len(metered.capacity_w)
    participants = count // (EVENTS_A_UNIT * UNITS_A_PARTICIPANT)
    await platform.move_clock("settlement", month.span.end)
    await platform.publish(Participant(id=f"p{n}", name=f"P {n}") for n in range(participants))
    await platform.publish(
        m for event in _events(metered, month) for m in (_window_of(event), event)
    )
    await platform.move_clock("settlement")
    async with platform.sql.transaction():
        await platform.sql.execute("lock table settlement.closed_events in exclusive mode")
        await platform.publish(
            ClosedEvent(
                event=event,
                readings_w=Column(metered.reading_w[row].tobytes()),
                baseline_w=Column(metered.baseline_w[row].tobytes()),
            )
            for row, event in enumerate(_events(metered, month))
        )
    started = time.perf_counter()
    await platform.move_clock("settlement")
    await platform.move_clock("settlement", first_issue_at(month, DEFAULT_TARIFF))
    taken = time.perf_counter() - started
    stated = await platform.sql.fetchrow(
        """select count(distinct participant), sum((line ->> 'utilisation')::numeric * 100),
                  count(*) filter (where (line ->> 'availability')::numeric > 0)
           from settlement.statements, jsonb_array_elements(body -> 'lines') as line
           where month = $1""",
        month,
    )
    pence = events_pay(metered.calls, "dynamic", DEFAULT_TARIFF).pence.sum()
    check(
        tuple(stated or ()) == (participants, pence, count // EVENTS_A_UNIT),
        f"the statements for {month}",
    )
    return taken


class _Copier:
    """The reference. Like settlement, it has joined its group and is kept waiting."""

    def __init__(self, platform: Rig) -> None:
        self._platform, self._wanted = platform, 0
        self._go, self._done = asyncio.Event(), asyncio.Event()

    async def run(self) -> None:
        await self._platform.sql.execute("create table copied (key text, value bytea)")
        await self._platform.bus.consume("reference", [ClosedEvent.topic], self._copy)

    async def seconds_for(self, count: int) -> float:
        self._wanted = count
        self._done.clear()
        self._go.set()
        return await awaited_seconds(asyncio.wait_for(self._done.wait(), timeout=300))

    async def _copy(self, records: Sequence[Record]) -> None:
        while not self._go.is_set():
            progress.report()  # Or it would be taken for stuck, and leave its group.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._go.wait(), timeout=1)
        rows = [(record.key, record.value) for record in records]
        await self._platform.sql.copy_records_to_table("copied", records=rows)
        self._wanted -= len(rows)
        if self._wanted <= 0:
            self._go.clear()
            self._done.set()


async def month(scale: int) -> Figures:
    count, first, runs = 20_000 * scale, Month("2026-01"), []
    async with rig(["settlement"], sandbox=True) as platform, asyncio.TaskGroup() as tasks:
        copier = _Copier(platform)
        copying = tasks.create_task(copier.run())
        for run in range(3):
            ours = await month_seconds(platform, Metered.made_up(count), first.plus(2 * run))
            runs.append((ours, await copier.seconds_for(count)))
        while await platform.bus.lag("reference", [ClosedEvent.topic]):  # noqa: ASYNC110
            await asyncio.sleep(0.05)
        copying.cancel()
        return times(runs) | {"peak_mb": platform.peak_mb()}
