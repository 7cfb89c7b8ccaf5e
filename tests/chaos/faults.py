"""The faults. Each is a context manager: it strikes on entry, and is put right on exit."""

import asyncio
import os
import resource
import signal
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from aiokafka import AIOKafkaProducer

from flexdesk.hosting.catalogue import NAMES, service_called
from tests import servers
from tests.chaos import disk
from tests.chaos.cluster import HOSTS, START_WITHIN_S

POISON = "nobody can parse this"
BRIEF_S = (0, 0.5, 1)
LASTING_S = (5, 14, 14, 14, 33)
"""Under the 10 seconds after which a silent peer is given up, over them, and over Kafka's 30."""
KAFKA_FORGETS = 0.15
"""How often old connections to Kafka stay dead. Each then takes 30 seconds to give up when it is
next used, and the month stands for minutes."""
TARGETS = ("bus", *NAMES, "replica", "endpoints", "network", "kafka", "postgres")
"""Faults strike in this order and are put right in the reverse, as a replica needs a database."""


@dataclass(frozen=True)
class Fault:
    target: str
    inflict: Callable
    """Takes the cluster, a source of chance, and the services from which to choose a victim."""
    lasts_s: tuple = BRIEF_S
    others_take_over: bool = False
    """Whether instructions must go out while it lasts."""


@contextmanager
def kill_replica(service, cluster, chance, among):
    replica = chance.choice(cluster.replicas[service])
    replica.in_service = False
    replica.server.kill()
    yield
    replica.server.start()
    replica.wait_until_ready()


@contextmanager
def pause_replica(cluster, chance, among):
    with _taken_out(cluster, chance, among) as replica, _paused([replica.server.child.pid]):
        yield


@contextmanager
def cut_database(cluster, chance, among):
    with (
        _taken_out(cluster, chance, among) as replica,
        _cut([replica.to_database], chance.random() < 0.5),
    ):
        yield


def cut_kafka(cluster, chance, among):
    return _cut(cluster.to_kafka[chance.choice(HOSTS)], chance.random() < KAFKA_FORGETS)


def cut_broker(cluster, chance, among):
    """The other brokers still hear it, so it keeps its partitions."""
    relays = chance.choice(list(zip(*cluster.to_kafka.values(), strict=True)))
    return _cut(relays, chance.random() < KAFKA_FORGETS)


@contextmanager
def kill_brokers(count, cluster, chance, among):
    brokers = chance.sample(cluster.kafka.brokers, count)
    for broker in brokers:
        broker.kill()
    yield
    _start_again(brokers)


def pause_broker(cluster, chance, among):
    return _paused([chance.choice(cluster.kafka.brokers).child.pid])


@contextmanager
def fill_broker_disk(cluster, chance, among):
    """From now on it can write to no file. Kafka's answer to that is to halt."""
    broker = chance.choice(cluster.kafka.brokers)
    resource.prlimit(broker.child.pid, resource.RLIMIT_FSIZE, (0, 0))
    yield
    broker.kill()
    _start_again([broker])


@contextmanager
def kill_postgres(cluster, chance, among):
    """Every one of its processes, so that none can write what it holds."""
    master = cluster.postgres.process
    master.send_signal(signal.SIGSTOP)
    children = Path(f"/proc/{master.pid}/task/{master.pid}/children").read_text().split()
    _signal([*map(int, children), master.pid], signal.SIGKILL)
    master.wait()
    servers.wait_until(lambda: not any(map(_is_alive, children)), "PostgreSQL to die")
    yield
    cluster.postgres.start()


@contextmanager
def fill_postgres_disk(cluster, chance, among):
    """It lasts at least until PostgreSQL has failed to write."""
    with (cluster.folder / "postgres.log").open("rb") as log, disk.filled(cluster.disk):
        log.seek(0, os.SEEK_END)
        yield
        servers.wait_until(
            lambda: any(b"No space left" in line for line in log), "a write to fail", 180
        )
    servers.wait_until(partial(_revived, cluster.postgres), "PostgreSQL", START_WITHIN_S)


@contextmanager
def fail_endpoints(cluster, chance, among):
    cluster.endpoints.down = True
    yield
    cluster.endpoints.down = False


@contextmanager
def send_poison(cluster, chance, among):
    topic = chance.choice(service_called(chance.choice(NAMES)).subscriptions).kind.topic
    text = f"{POISON} {chance.random()}"

    async def publish():
        address = cluster.kafka.settings["kafka"]
        async with AIOKafkaProducer(bootstrap_servers=address, enable_idempotence=True) as producer:
            await producer.send_and_wait(topic, text.encode() + b"\xff\x00{", key=b"poison")

    asyncio.run(publish())
    cluster.poison.append((topic, text))
    yield


FAULTS = {
    **{f"kill-{name}": Fault(name, partial(kill_replica, name)) for name in NAMES},
    "kill-postgres": Fault("postgres", kill_postgres),
    "kill-broker": Fault("kafka", partial(kill_brokers, 1)),
    "kill-kafka": Fault("kafka", partial(kill_brokers, 3)),
    "cut-database": Fault("replica", cut_database, LASTING_S, others_take_over=True),
    "cut-kafka": Fault("network", cut_kafka, LASTING_S),
    "cut-broker": Fault("network", cut_broker, LASTING_S),
    "pause-replica": Fault("replica", pause_replica, LASTING_S, others_take_over=True),
    "pause-broker": Fault("kafka", pause_broker, LASTING_S),
    "fill-postgres": Fault("postgres", fill_postgres_disk, (5,)),
    "fill-broker": Fault("kafka", fill_broker_disk, (3,)),
    "endpoints": Fault("endpoints", fail_endpoints, (3, 8)),
    "message": Fault("bus", send_poison),
}
ANY_SERVICE = (*NAMES, "dispatch")


def possible_here():
    return [name for name in FAULTS if name != "fill-postgres" or disk.can_mount()]


@contextmanager
def _taken_out(cluster, chance, among):
    replica = chance.choice([e for name in among for e in cluster.replicas[name] if e.in_service])
    replica.in_service = False
    yield replica
    replica.wait_until_ready()


@contextmanager
def _paused(pids):
    _signal(pids, signal.SIGSTOP)
    try:
        yield
    finally:
        _signal(pids, signal.SIGCONT)


@contextmanager
def _cut(relays, forgetting):
    """With `forgetting`, the connections that were open never come back."""
    for relay in relays:
        relay.cut()
    yield
    for relay in relays:
        relay.mend(old_connections=not forgetting)


def _start_again(brokers):
    for broker in brokers:
        broker.start()
    for broker in brokers:
        servers.wait_until(broker.is_ready, "a broker", START_WITHIN_S)


def _revived(postgres):
    """With no room for its write-ahead log it stops, and then has to be started."""
    if postgres.process.poll() is not None:
        postgres.start()
    with suppress(Exception):
        return servers.sql(postgres.address, "select 1")


def _signal(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def _is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
