"""The platform as separate processes, on three brokers, with a relay in each of its links."""

import asyncio
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import asyncpg

from flexdesk.hosting import upkeep
from flexdesk.hosting.catalogue import NAMES
from flexdesk.hosting.postgres import embedded_postgres
from flexdesk_shared.auth import keys
from tests import servers
from tests.chaos import disk
from tests.chaos.endpoints import Endpoints
from tests.cli.running import flexdesk
from tests.kafka.brokers import Kafka
from tests.relay import Relay

DOUBLED = ("dispatch", "metering", "settlement")
HOSTS = ("FIRST", "SECOND")
"""The first has a replica of every service, and the second of those that are doubled."""
BROKERS, PARTITIONS = 3, 2
START_WITHIN_S = 300
DATABASE_IS_DOWN = (
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
)
WEBHOOKS_HERE = {"webhook_allow_http": True, "webhook_allowed_networks": '["127.0.0.1/32"]'}


@dataclass
class Replica:
    service: str
    server: servers.Server
    to_database: Relay
    in_service: bool = True
    """Whether a load balancer that probes its readiness would send requests to it."""

    def wait_until_ready(self):
        servers.wait_until(self.server.is_ready, self.service, START_WITHIN_S)
        self.in_service = True


class Cluster:
    def __init__(self, stack, folder, *, durable_commits):
        self.folder, self.disk = folder, folder / "database"
        self.to_kafka = {h: [stack.enter_context(Relay(0)) for _ in range(BROKERS)] for h in HOSTS}
        self.kafka = stack.enter_context(self._brokers())
        self.postgres = self._start_postgres(stack, durable_commits)
        self.endpoints = stack.enter_context(Endpoints())
        self.poison = []
        """The topic and the start of each message that was sent to be set aside."""
        keys.write_new_pair(folder)
        self.key_files = {
            "public_keys_file": folder / keys.PUBLIC_FILE,
            "private_key_file": folder / keys.PRIVATE_FILE,
        }
        flexdesk("migrate", database=self.postgres.address)
        self.admin = asyncio.run(upkeep.add_admin(self.postgres.address, "Chaos"))
        self.replicas = {
            name: [self._replica(stack, name, host) for host in HOSTS[: 1 + (name in DOUBLED)]]
            for name in NAMES
        }
        for replica in self.every_replica():
            replica.wait_until_ready()

    def every_replica(self):
        return [replica for replicas in self.replicas.values() for replica in replicas]

    def sql(self, query):
        """Waits for PostgreSQL, if it is down."""

        def attempt():
            with suppress(OSError, asyncpg.InterfaceError, *DATABASE_IS_DOWN):
                return [servers.sql(self.postgres.address, query)]

        return servers.wait_until(attempt, "PostgreSQL", START_WITHIN_S)[0]

    def _brokers(self):
        ports = {host: [relay.port for relay in relays] for host, relays in self.to_kafka.items()}
        kafka = Kafka(self.folder, BROKERS, relayed=ports)
        for host, relays in self.to_kafka.items():
            for relay, listeners in zip(relays, kafka.listeners, strict=True):
                relay.target = listeners[host]
        return kafka

    def _start_postgres(self, stack, durable_commits):
        if disk.can_mount():
            stack.enter_context(disk.own_disk(self.disk))
        self.disk.mkdir(exist_ok=True)
        # Its log must be off the disk that is filled, to show that the disk was full.
        (self.disk / "postgres.log").symlink_to(self.folder / "postgres.log")
        postgres = stack.enter_context(embedded_postgres(self.disk))
        if not durable_commits:
            for setting in ("synchronous_commit = off", "wal_writer_delay = '10s'"):
                servers.sql(postgres.address, f"alter system set {setting}")
            servers.sql(postgres.address, "select pg_reload_conf()")
        return postgres

    def _replica(self, stack, name, host):
        relay = stack.enter_context(Relay(self.postgres.scratch / ".s.PGSQL.5432"))
        server = servers.service_process(
            name,
            self.folder / f"{name}-{host.lower()}.log",
            database=f"postgresql://postgres@127.0.0.1:{relay.port}/postgres",
            kafka=",".join(f"127.0.0.1:{each.port}" for each in self.to_kafka[host]),
            kafka_partitions=PARTITIONS,
            sandbox=True,
            **self.key_files,
            **WEBHOOKS_HERE,
        )
        server.start()
        stack.callback(server.kill)
        return Replica(name, server, relay)


@contextmanager
def cluster_in(folder, *, durable_commits=True):
    with ExitStack() as stack:
        yield Cluster(stack, folder, durable_commits=durable_commits)
