"""Tests use a real database and a real bus, which they start on this machine."""

import asyncio
import os
import sys
from contextlib import ExitStack
from uuid import uuid4

import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from flexdesk.hosting import upkeep
from flexdesk.hosting.catalogue import NAMES
from flexdesk.hosting.server import serving_in_a_thread
from flexdesk.simulation.sandbox import connected
from flexdesk.simulation.throwaway import sandbox_on
from flexdesk_shared import logs
from flexdesk_shared.auth import keys
from flexdesk_shared.bus.embedded import EmbeddedBus
from flexdesk_shared.db.pool import Connector
from flexdesk_shared.settings import Settings
from tests import servers
from tests.kafka.brokers import Kafka
from tests.receiver import Receiver
from tests.world import World

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")

for name in [name for name in os.environ if name.startswith("FLEXDESK_")]:
    del os.environ[name]
os.environ["FLEXDESK_WEBHOOK_ALLOW_HTTP"] = "true"
os.environ["FLEXDESK_WEBHOOK_ALLOWED_NETWORKS"] = '["127.0.0.1/32"]'
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1"


def pytest_addoption(parser):
    parser.addoption(
        "--containers", action="store_true", help="use Apache Kafka and PostgreSQL in Docker"
    )
    parser.addoption("--kafka", action="store_true", help="use Apache Kafka (needs Java and Maven)")
    parser.addoption("--kafka-tls", action="store_true", help="the same, over TLS with SASL")


def pytest_configure(config):
    config.addinivalue_line("markers", "services(*names): start only these, beside declarations")
    config.addinivalue_line("markers", "unstarted: leave the first move of the clock to the test")
    config.addinivalue_line(
        "markers", "kafka: needs Apache Kafka itself, so runs only with --kafka"
    )
    config.addinivalue_line("markers", "slow: run by `make test-slow`, and not by `make test`")
    config.addinivalue_line("markers", "on_broker: given to each test that `make test-kafka` runs")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in filter(_uses_a_broker, items):
        item.add_marker("on_broker")
    if not _on_apache_kafka(config):
        left_out = [item for item in items if item.get_closest_marker("kafka")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def cluster(request, tmp_path_factory):
    containers = request.config.getoption("--containers")
    folder = tmp_path_factory.mktemp("postgres")
    with servers.postgres_in_docker() if containers else servers.postgres(folder) as address:
        yield servers.Cluster(address)


@pytest.fixture(scope="session")
def broker(request, tmp_path_factory):
    """The settings that reach a broker: Apache Kafka if an option asks for it, or else Tansu."""
    if _on_apache_kafka(request.config):
        secure = request.config.getoption("--kafka-tls")
        with Kafka(tmp_path_factory.mktemp("kafka"), secure=secure) as kafka:
            yield kafka.settings
    else:
        containers = request.config.getoption("--containers")
        with servers.kafka_in_docker() if containers else servers.tansu() as settings:
            yield settings


@pytest.fixture(scope="session")
def key_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    keys.write_new_pair(folder)
    return {
        "public_keys_file": folder / keys.PUBLIC_FILE,
        "private_key_file": folder / keys.PRIVATE_FILE,
    }


@pytest.fixture(scope="session")
def template(cluster):
    """A database with every schema migrated, which is quicker to copy than to make."""

    async def migrate(address):
        await upkeep.migrate_schemas(address, NAMES)
        await (await EmbeddedBus.open(Connector(address), keep_days=1)).close()

    with cluster.database() as address:
        asyncio.run(migrate(address))
        yield address


@pytest.fixture
def database(cluster, template):
    with cluster.database(like=template) as address:
        yield address


@pytest.fixture
def settings(database, key_files):
    return Settings(database=database, sandbox=True, **key_files)


@pytest.fixture
def world(request, settings):
    """A running sandbox. A test fails if it leaves a dead letter or a failed job."""
    logs.configure("warning", sys.stderr)
    with ExitStack() as stack:
        platform = stack.enter_context(serving_in_a_thread(_wanted(request), settings))
        world = World(stack.enter_context(sandbox_on(platform)), platform, start=_starts(request))
        yield world
        world.assert_nothing_failed()


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture
def separate(request, database, key_files, broker, tmp_path):
    """As `world`, with each service in its own process, over Kafka. Logs go to `tmp_path`."""
    settings = key_files | broker | {"kafka_prefix": f"{uuid4().hex}.", "kafka_partitions": 2}
    settings |= {"database": database, "sandbox": True}
    admin = asyncio.run(upkeep.add_admin(database, "Tests"))
    with (
        servers.separate_services(_wanted(request), tmp_path, **settings) as urls,
        connected(urls, admin.client_id, admin.client_secret) as sandbox,
    ):
        world = World(sandbox, start=_starts(request))
        world.credentials = admin.client_id, admin.client_secret
        world.kafka_prefix = settings["kafka_prefix"]
        yield world
        world.assert_nothing_failed()


def _uses_a_broker(item):
    """By its marker, its fixtures, or a parameter that chooses Kafka as the bus."""
    choices = item.callspec.params.values() if hasattr(item, "callspec") else ()
    chosen = any(isinstance(each, str) and each == "kafka" for each in choices)
    return chosen or "broker" in item.fixturenames or item.get_closest_marker("kafka")


def _on_apache_kafka(config):
    return config.getoption("--kafka") or config.getoption("--kafka-tls")


def _starts(request):
    return request.node.get_closest_marker("unstarted") is None


def _wanted(request):
    marker = request.node.get_closest_marker("services")
    return [name for name in NAMES if not marker or name in ("declarations", *marker.args)]
