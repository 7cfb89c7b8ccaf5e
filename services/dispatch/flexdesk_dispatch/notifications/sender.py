"""Sends what is due. Each attempt is a task of its own, so a slow endpoint delays no other."""

import asyncio
import time
from datetime import timedelta

from prometheus_client import Counter, Gauge, Histogram

from flexdesk_dispatch.notifications import deliveries, queue
from flexdesk_dispatch.notifications.addresses import WebhookSettings
from flexdesk_dispatch.notifications.models import Attempt, Outgoing
from flexdesk_dispatch.notifications.posting import Poster
from flexdesk_dispatch.notifications.store import CHANNEL
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import Alarm, run_together
from flexdesk_shared.metrics import start_at_zero
from flexdesk_shared.right_of_way import right_of_way

ATTEMPTS = Counter("flexdesk_webhook_attempts", "Calls to endpoints", ["service", "outcome"])
DELAY = Histogram("flexdesk_webhook_delay_seconds", "From queued to delivered", ["service"])
PENDING = Gauge("flexdesk_webhooks_pending", "Deliveries that are waiting", ["service"])
start_at_zero(ATTEMPTS, "dispatch", ["delivered", "failed", "stale"])
start_at_zero(DELAY, "dispatch")

LOOK_EVERY_S = 1
LEASE_MARGIN_S = 5


class WebhookSender:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._settings = WebhookSettings.current()
        self._poster = Poster(self._settings)
        self._alarm = Alarm()
        self._sending: set[asyncio.Task[None]] = set()
        self._results: list[tuple[Outgoing, Attempt]] = []

    async def run(self) -> None:
        try:
            await run_together(self._db.listen(CHANNEL, self._alarm.ring), self._work())
        finally:
            for task in self._sending:
                task.cancel()
            await asyncio.gather(*self._sending, return_exceptions=True)
            await self._poster.close()

    async def catch_up(self) -> None:
        pause_s = 0.005
        while True:
            async with self._db.reading() as tx:
                if not await queue.any_due(tx):
                    return
            self._alarm.ring()
            await asyncio.sleep(pause_s)
            pause_s = min(1.5 * pause_s, 0.1)

    async def _work(self) -> None:
        lease = timedelta(seconds=self._settings.webhook_timeout_s + LEASE_MARGIN_S)
        while True:
            results = list(self._results)
            async with self._db.transaction() as tx:
                await queue.lock(tx)
                if results:
                    await queue.record(tx, results)
                else:
                    await tx.commit_without_waiting()
                if dropped := await queue.drop_stale(tx):
                    ATTEMPTS.labels(tx.service, "stale").inc(dropped)
                most = self._settings.webhook_concurrency
                claimed = await queue.claim(tx, most, len(self._sending), lease)
            del self._results[: len(results)]
            if any(each.urgent for each in claimed):
                right_of_way.claim()
            for outgoing in claimed:
                task = asyncio.create_task(self._attempt(outgoing, tx))
                self._sending.add(task)
                task.add_done_callback(self._finished)
            await self._alarm.wait(LOOK_EVERY_S)

    def _finished(self, task: asyncio.Task[None]) -> None:
        self._sending.discard(task)
        self._alarm.ring()

    async def _attempt(self, outgoing: Outgoing, claim: Tx) -> None:
        started = time.monotonic()
        answer = await self._poster.post(outgoing)
        if isinstance(answer, int):
            attempt = Attempt(at=claim.now, status=answer)
        else:
            attempt = Attempt(at=claim.now, error=answer)
        self._results.append((outgoing, attempt))
        ATTEMPTS.labels(claim.service, "delivered" if attempt.succeeded else "failed").inc()
        if attempt.succeeded:
            waited = (claim.now - outgoing.queued_at).total_seconds()
            DELAY.labels(claim.service).observe(waited + time.monotonic() - started)
        else:
            log.warning(
                "webhook failed", service=claim.service, delivery=outgoing.id, answer=answer
            )


async def set_gauges(tx: Tx) -> None:
    PENDING.labels(tx.service).set(await deliveries.count_pending(tx))
