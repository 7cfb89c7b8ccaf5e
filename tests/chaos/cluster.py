"""The platform as separate processes, and the faults that can be inflicted on it."""

import asyncio
import os
import signal
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from flexdesk.hosting import upkeep
from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk.hosting.postgres import embedded_postgres
from flexdesk_shared.auth import keys
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.bus.kafka import KafkaBus
from flexdesk_shared.settings import Settings
from tests import servers
from tests.cli.running import flexdesk
from tests.receiver import Receiver

DOUBLED = ("dispatch", "metering", "settlement")
FAULTS = (*NAMES, "postgres", "broker", "endpoints", "message")
POISON = "nobody can parse this"
STALL_S = 3
QUICK_TO_NOTICE = {"kafka_timeout_ms": 4000, "kafka_session_ms": 2000, "webhook_timeout_s": 1}
WEBHOOKS_HERE = {"webhook_allow_http": True, "webhook_allowed_networks": '["127.0.0.1/32"]'}


class Cluster:
    def __init__(self, stack, folder, *, durable_commits):
        keys.write_new_pair(folder)
        self.postgres = stack.enter_context(embedded_postgres(folder))
        if not durable_commits:
            for setting in ("synchronous_commit = off", "wal_writer_delay = '10s'"):
                servers.sql(self.postgres.address, f"alter system set {setting}")
            servers.sql(self.postgres.address, "select pg_reload_conf()")
        self.broker, reach_it = servers.tansu_process()
        self.settings = reach_it | {
            "kafka_fetch_wait_ms": 100,
            "database": self.postgres.address,
            "sandbox": True,
            "kafka_partitions": 4,  # As many as Tansu gives a topic that it makes by itself.
            "public_keys_file": folder / keys.PUBLIC_FILE,
            "private_key_file": folder / keys.PRIVATE_FILE,
        }
        stack.enter_context(self.broker)
        asyncio.run(upkeep.migrate_schemas(self.postgres.address, NAMES))
        self.admin = asyncio.run(upkeep.add_admin(self.postgres.address, "Chaos"))
        everything = self.settings | QUICK_TO_NOTICE | WEBHOOKS_HERE
        self.replicas = {
            name: [
                stack.enter_context(servers.service_process(name, log, **everything))
                for log in [folder / f"{name}-{n}.log" for n in range(1 + (name in DOUBLED))]
            ]
            for name in NAMES
        }
        for name, replicas in self.replicas.items():
            servers.wait_until(lambda own=replicas: all(e.is_ready() for e in own), name, 180)
        self.endpoints = stack.enter_context(Receiver())
        self.endpoints.answer = self._answer
        self._stalled_until = 0.0
        self.broker_losses = 0
        self.broker_is_full = threading.Event()
        self.broker_is_full.set()

    def inflict(self, fault, chance):
        """Returns once whatever was killed has been started again."""
        if fault in self.replicas:
            victim = chance.choice(self.replicas[fault])
            victim.kill()
            victim.start()
            servers.wait_until(victim.is_ready, fault, 180)
        else:
            getattr(self, f"_break_{fault}")(chance)

    def _break_postgres(self, chance):
        """Every one of its processes, so that none can write what it holds."""
        master = self.postgres.process
        master.send_signal(signal.SIGSTOP)
        children = Path(f"/proc/{master.pid}/task/{master.pid}/children").read_text().split()
        for pid in (*map(int, children), master.pid):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        master.wait()
        servers.wait_until(lambda: not any(map(_is_alive, children)), "PostgreSQL to die")
        time.sleep(chance.uniform(0, 1))
        self.postgres.start()

    def _break_broker(self, chance):
        self.broker_is_full.clear()
        self.broker_losses += 1
        self.broker.kill()
        time.sleep(chance.uniform(0, 1))
        self.broker.start()
        servers.wait_until(lambda: servers.is_listening(self.broker.port), "Tansu")
        flexdesk("bus", "republish", database=self.postgres.address)
        self.broker_is_full.set()

    def _break_endpoints(self, chance):
        self._stalled_until = time.monotonic() + STALL_S

    def _answer(self, path, notification):
        stalled_for = self._stalled_until - time.monotonic()
        time.sleep(max(0, stalled_for))
        return 503 if stalled_for > 0 else 200

    def _break_message(self, chance):
        """It must be set aside by a service that reads its topic."""
        name = chance.choice(NAMES)
        topic = chance.choice(service_called(name).subscriptions).kind.topic
        value = f"{POISON} {chance.random()}".encode() + b"\xff\x00{"

        async def publish():
            bus = KafkaBus(Settings(**self.settings))
            try:
                await bus.publish([Record(topic, "gen", value)])
            finally:
                await bus.close()

        asyncio.run(publish())
        query = f"select from {name}.dead_letters where value = $1"
        servers.wait_until(
            lambda: time.sleep(0.2) or servers.sql(self.postgres.address, query, value),
            f"a dead letter in {name}",
            180,
        )


def _is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@contextmanager
def cluster_in(folder, *, durable_commits=True):
    with ExitStack() as stack:
        yield Cluster(stack, folder, durable_commits=durable_commits)
