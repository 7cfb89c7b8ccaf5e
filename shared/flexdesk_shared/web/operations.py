"""The routes that every service has: probes, metrics, the clock, the bus and the audit log."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import product
from typing import Literal, get_args

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Gauge

from flexdesk_shared import metrics
from flexdesk_shared.bus import dead_letters, losses, outbox, refused
from flexdesk_shared.bus.dead_letters import DeadLetter
from flexdesk_shared.bus.interface import TopicProblem
from flexdesk_shared.bus.losses import MessageLoss
from flexdesk_shared.bus.refused import RefusedMessage
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed, Unavailable
from flexdesk_shared.fields import Instant, Model, Name
from flexdesk_shared.transient import is_transient
from flexdesk_shared.web import audit
from flexdesk_shared.web.access import PUBLIC, Admin, Anyone
from flexdesk_shared.web.audit import AuditEntry
from flexdesk_shared.web.params import During, Number, Paged
from flexdesk_shared.web.route import Route, Transaction, new_router, runtime_of

CATCH_UP_WITHIN_S = 240
SCRAPE_WITHIN_S = 6
READY_WITHIN_S = 3

probes = APIRouter(tags=["probes"], route_class=Route, dependencies=[PUBLIC])
router = new_router("operations")


class Health(Model):
    status: Literal["ok"] = "ok"


class ClockReading(Model):
    now: datetime
    sandbox: bool


class ClockMove(Model):
    now: Instant | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class Republishing(Model):
    since: Instant | None = None
    """By the real clock."""
    topics: list[Name] | None = None


class Republished(Model):
    messages: int


@probes.get("/healthz")
async def health() -> Health:
    """The process is alive."""
    return Health()


@probes.get("/readyz")
async def readiness(request: Request) -> Health:
    """The database answers. The bus need not: writes wait for it in the outbox."""
    async with asyncio.timeout(READY_WITHIN_S), runtime_of(request).db.transaction():
        pass
    return Health()


@probes.get("/metrics", response_class=Response)
async def scrape(request: Request) -> Response:
    """Prometheus metrics. A gauge whose source is down keeps its last value."""
    runtime = runtime_of(request)
    name = runtime.service.name
    with _noting(metrics.DATABASE_UP.labels(name)):
        async with asyncio.timeout(SCRAPE_WITHIN_S), runtime.db.transaction() as tx:
            metrics.OUTBOX_AGE.labels(name).set(await outbox.oldest_unsent_s(tx))
            metrics.DEAD_LETTERS.labels(name).set(await dead_letters.count(tx, deferred=False))
            metrics.DEFERRED.labels(name).set(await dead_letters.count(tx, deferred=True))
            metrics.REFUSED.labels(name).set(await refused.count(tx))
            metrics.LOST.labels(name).set(await losses.count(tx))
            for set_gauges in runtime.service.gauges:
                await set_gauges(tx)
    with _noting(metrics.BUS_UP.labels(name)):
        async with asyncio.timeout(SCRAPE_WITHIN_S):
            metrics.CONSUMER_LAG.labels(name).set(await runtime.lag())
            written = (kind.topic for kind in runtime.service.publishes)
            topics = sorted({*written, *runtime.consumer.topics})
            found = await runtime.bus.problems(topics)
            for topic, problem in product(topics, get_args(TopicProblem)):
                metrics.TOPIC_PROBLEMS.labels(name, topic, problem).set(found.get(topic) == problem)
    return Response(metrics.exposition(name), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@contextmanager
def _noting(is_up: Gauge) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not is_transient(error):
            raise
        is_up.set(0)
    else:
        is_up.set(1)


@router.get("/clock")
async def read_clock(caller: Anyone, tx: Transaction, request: Request) -> ClockReading:
    return ClockReading(now=tx.now, sandbox=runtime_of(request).settings.sandbox)


@router.post("/sandbox/clock")
async def move_clock(move: ClockMove, caller: Admin, request: Request) -> CaughtUp:
    """Moves a sandbox's clock, and waits until this service has done all that is due."""
    runtime = runtime_of(request)
    if not runtime.settings.sandbox:
        raise NotAllowed("this platform is live, and only a sandbox's clock can be moved")
    if move.now:
        async with runtime.db.transaction() as tx:
            await runtime.db.clock.move(tx.connection, move.now, running=move.running)
    try:
        last_message = await asyncio.wait_for(runtime.catch_up(), CATCH_UP_WITHIN_S)
    except TimeoutError as error:
        raise Unavailable("the service is still catching up; ask again") from error
    async with runtime.db.reading() as tx:
        return CaughtUp(now=tx.now, last_message=last_message)


@router.get("/dead-letters")
async def list_dead_letters(
    caller: Admin, tx: Transaction, paging: Paged, deferred: bool = False
) -> Page[DeadLetter]:
    """With `deferred`, lists instead the messages that wait for a newer release."""
    return await dead_letters.page(tx, paging, deferred=deferred)


@router.post("/dead-letters/{number}/replay", status_code=204)
async def replay_dead_letter(
    number: Number, caller: Admin, tx: Transaction, request: Request
) -> None:
    """Handles the message again. If that fails, it stays where it is."""
    record = await dead_letters.remove(tx, number)
    try:
        await runtime_of(request).consumer.apply(tx, record)
    except Exception as error:
        if is_transient(error):
            raise
        raise NotAllowed(f"the message still cannot be handled: {error}") from error


@router.delete("/dead-letters/{number}", status_code=204)
async def discard_dead_letter(number: Number, caller: Admin, tx: Transaction) -> None:
    await dead_letters.remove(tx, number)


@router.post("/outbox/republish")
async def republish(which: Republishing, caller: Admin, tx: Transaction) -> Republished:
    """Sends kept messages again, to refill a broker that lost them."""
    return Republished(messages=await outbox.republish(tx, which.since, which.topics))


@router.get("/refused-messages")
async def list_refused_messages(
    caller: Admin, tx: Transaction, paging: Paged
) -> Page[RefusedMessage]:
    """Lists the messages that this service could not send, because the bus refused them."""
    return await refused.page(tx, paging)


@router.post("/refused-messages/resend")
async def resend_refused_messages(
    caller: Admin, tx: Transaction, topic: Name | None = None
) -> Republished:
    """Queues them to be sent again. Any that is refused again comes back, with a new ID."""
    return Republished(messages=await refused.resend(tx, topic))


@router.delete("/refused-messages/{number}", status_code=204)
async def discard_refused_message(number: Number, caller: Admin, tx: Transaction) -> None:
    await refused.remove(tx, number)


@router.get("/message-losses")
async def list_message_losses(caller: Admin, tx: Transaction, paging: Paged) -> Page[MessageLoss]:
    """Lists the topics of which the bus deleted messages before this service had read them."""
    return await losses.page(tx, paging)


@router.delete("/message-losses", status_code=204)
async def clear_message_losses(caller: Admin, tx: Transaction) -> None:
    """Forgets the losses, once what was lost has been published again."""
    await losses.clear(tx)


@router.get("/audit-log")
async def read_audit_log(
    caller: Admin, tx: Transaction, paging: Paged, during: During, actor: Name | None = None
) -> Page[AuditEntry]:
    return await audit.page(tx, paging, during, actor)
