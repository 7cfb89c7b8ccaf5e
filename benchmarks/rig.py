"""Services as an operator runs them: each its own process, on Apache Kafka, with fsync on."""

import asyncio
import re
import resource
import sys
import tempfile
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import asyncpg

from benchmarks import wire
from benchmarks.figures import check
from flexdesk.hosting.postgres import embedded_postgres
from flexdesk_shared.auth import keys, tokens
from flexdesk_shared.auth.caller import Caller, Role
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.bus.kafka import KafkaBus
from flexdesk_shared.clock import real_time
from flexdesk_shared.db.pool import Connection
from flexdesk_shared.gbtime import HOUR
from flexdesk_shared.messages.base import Message, encode_message
from flexdesk_shared.settings import Settings
from tests import servers
from tests.kafka.brokers import Kafka

BARE = "bare"
"""Named among the services, it starts the references' server."""
JVM = ("-Xms1g", "-Xmx1g")
"""The heap that Kafka's own start script gives it."""
WEBHOOKS_HERE = {"webhook_allow_http": True, "webhook_allowed_networks": '["127.0.0.1/32"]'}


@dataclass(frozen=True)
class Rig:
    settings: Settings
    processes: dict[str, servers.Server]
    sql: Connection
    bus: KafkaBus

    def port(self, name: str) -> int:
        return int(self.processes[name].port)

    def token(self, role: Role, participant: str | None = None) -> str:
        key = keys.read_private(self.settings.public_keys_file.with_name(keys.PRIVATE_FILE))
        return tokens.sign(Caller("Benchmark", role, participant), key, HOUR)

    async def ask(self, role: Role, method: str, path: str, body: object = b"") -> Any:
        return await wire.ask(self.port(path.split("/")[1]), method, path, body, self.token(role))

    async def move_clock(self, name: str, to: datetime | None = None) -> None:
        """Returns once the service has done all that is due."""
        await self.ask("admin", "POST", f"/{name}/v1/sandbox/clock", {"now": to})

    async def publish(self, messages: Iterable[Message]) -> None:
        """As the service that writes them would."""
        now = real_time()
        records = (
            Record(each.topic, each.key, encode_message(each, now, "benchmark"))
            for each in messages
        )
        while batch := list(islice(records, 500)):
            await self.bus.publish(batch)

    async def until(self, query: str) -> None:
        async with asyncio.timeout(600):
            while not await self.sql.fetchval(query):  # noqa: ASYNC110
                await asyncio.sleep(0.01)

    def peak_mb(self) -> float:
        """The most memory that any service has held."""
        ours = (server for name, server in self.processes.items() if name != BARE)
        statuses = (Path(f"/proc/{server.child.pid}/status").read_text() for server in ours)
        return max(int(re.findall(r"VmHWM:\s*(\d+)", each)[0]) for each in statuses) * 1024 / 1e6


@asynccontextmanager
async def rig(names: Sequence[str], *, sandbox: bool = False) -> AsyncIterator[Rig]:
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="flexdesk-bench-")))
        address = stack.enter_context(embedded_postgres(folder, durable=True)).address
        keys.write_new_pair(folder)
        given = stack.enter_context(Kafka(folder, jvm=JVM)).settings | {
            "database": address,
            "sandbox": sandbox,
            "kafka_partitions": 2,
            "public_keys_file": folder / keys.PUBLIC_FILE,
            "private_key_file": folder / keys.PRIVATE_FILE,
        }
        processes = {name: stack.enter_context(_process(name, folder, given)) for name in names}
        for name, server in processes.items():
            servers.wait_until(server.is_ready, name)
        sql = await asyncpg.connect(address)
        stack.push_async_callback(sql.close)
        check(await sql.fetchval("show fsync") == "on", "fsync is off")
        settings = Settings(**given)
        bus = KafkaBus(settings)
        stack.push_async_callback(bus.close)
        yield Rig(settings, processes, sql, bus)
        for name in (name for name in names if name != BARE):
            check(not await sql.fetch(f"select from {name}.dead_letters"), "dead letters")


def _process(name: str, folder: Path, settings: dict[str, Any]) -> servers.Server:
    log = folder / f"{name}.log"
    if name != BARE:
        return servers.service_process(name, log, **settings, **WEBHOOKS_HERE)
    port = servers.free_port()
    program = str(Path(__file__).with_name("bare.py"))
    return servers.Server([sys.executable, program, str(port), settings["database"]], port, log)
