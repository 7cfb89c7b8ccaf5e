"""How Kafka's clients are set up and stopped, and what their faults mean."""

import asyncio
from collections.abc import AsyncIterator, Coroutine, Iterator
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.errors import KafkaError
from aiokafka.helpers import create_ssl_context

from flexdesk_shared.bus.interface import BATCH_BYTES
from flexdesk_shared.settings import Settings
from flexdesk_shared.transient import is_transient

MESSAGE_BYTES = 16 * 1024 * 1024
STOP_WITHIN_S = 3


def client_options(settings: Settings) -> dict[str, object]:
    options: dict[str, object] = {
        "bootstrap_servers": settings.kafka,
        "client_id": "flexdesk",
        "request_timeout_ms": settings.kafka_timeout_ms,
        # So that topics which had to be made again are soon noticed.
        "metadata_max_age_ms": settings.kafka_session_ms,
        "security_protocol": settings.kafka_security,
    }
    if settings.kafka_security.endswith("SSL"):
        options["ssl_context"] = create_ssl_context(
            cafile=settings.kafka_ca_file,
            certfile=settings.kafka_cert_file,
            keyfile=settings.kafka_key_file,
        )
    if settings.kafka_security.startswith("SASL"):
        password = settings.kafka_password
        options["sasl_mechanism"] = settings.kafka_sasl_mechanism
        options["sasl_plain_username"] = settings.kafka_username
        options["sasl_plain_password"] = password and password.get_secret_value()
    return options


def new_consumer(settings: Settings, group: str) -> AIOKafkaConsumer:
    return AIOKafkaConsumer(
        group_id=f"{settings.kafka_prefix}flexdesk-{group}",
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",  # The ESO's gateway may use transactions.
        fetch_max_wait_ms=settings.kafka_fetch_wait_ms,
        max_partition_fetch_bytes=MESSAGE_BYTES,
        fetch_max_bytes=BATCH_BYTES,
        session_timeout_ms=settings.kafka_session_ms,
        heartbeat_interval_ms=settings.kafka_session_ms // 4,
        **client_options(settings),
    )


def deadline(settings: Settings) -> asyncio.Timeout:
    """A limit for one call on the broker. Many of aiokafka's calls would retry for ever."""
    return asyncio.timeout(settings.kafka_timeout_ms / 1000)


@asynccontextmanager
async def as_connection_fault() -> AsyncIterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, KafkaError) or is_transient(error):
            raise ConnectionError(f"Kafka: {error!r}") from error
        raise


async def stop(client: AIOKafkaProducer | AIOKafkaConsumer) -> None:
    """Stops a client politely if the broker answers, and by force if it does not."""
    try:
        await finish(client.stop())
    finally:
        await abort(client)


async def abort(client: AIOKafkaProducer | AIOKafkaConsumer) -> None:
    """Ends a client's tasks and connections. aiokafka has no call for this, and a producer that
    was only abandoned would send its old records when the broker came back."""
    client._closed = True
    for task in list(_tasks_of(client)):
        task.add_done_callback(_ignore_result)
        task.cancel()
    network = client.client if isinstance(client, AIOKafkaProducer) else client._client
    await finish(network.close())


async def finish(closing: Coroutine[object, object, object]) -> None:
    """Gives a client a few seconds to close, and ignores its faults."""
    # aiokafka can raise the CancelledError of its own tasks; waiting on it as a task keeps that
    # apart from our own cancellation.
    task = asyncio.create_task(closing)
    task.add_done_callback(_ignore_result)
    try:
        await asyncio.wait([task], timeout=STOP_WITHIN_S)
    finally:
        task.cancel()


def _tasks_of(client: object) -> Iterator["asyncio.Task[object]"]:
    for name in ("_sender", "_coordinator", "_fetcher"):
        for value in getattr(getattr(client, name, None), "__dict__", {}).values():
            held = value if isinstance(value, set) else [value]
            yield from (each for each in held if isinstance(each, asyncio.Task))


def _ignore_result(task: "asyncio.Task[object]") -> None:
    if not task.cancelled():
        task.exception()
