"""Release 0.1.0 and this one serve together, over Kafka, each service under its own role."""

import asyncio
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from uuid import uuid4

import httpx
import pytest

from flexdesk import Client
from flexdesk.hosting.catalogue import service_called
from flexdesk.simulation.sandbox import Sandbox
from flexdesk_shared.db.migrate import COMMON_MIGRATIONS, migrate
from tests import servers
from tests.world import MW, World

pytestmark = pytest.mark.kafka
RELEASE = "57efc77"
SERVICES = ("declarations", "dispatch", "metering", "settlement")
CHOSEN = [word for name in SERVICES for word in ("--service", name)]


@pytest.fixture(scope="module")
def old_release(tmp_path_factory):
    """The `PYTHONPATH` of the release's own source, from this repository's history."""
    git = [servers.program("git"), "-C", Path(__file__).parents[2], "archive", RELEASE]
    archive = subprocess.run([*git, "cli", "portal", "services", "shared"], capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"git has no commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return os.pathsep.join(map(str, [*folder.iterdir(), *(folder / "services").iterdir()]))


class Replicas(httpx.HTTPTransport):
    """Starts replicas of either release, and sends requests to each in turn, as a proxy would."""

    def __init__(self, stack, folder, host, settings):
        super().__init__()
        self.stack, self.folder, self.host, self.settings = stack, folder, host, settings
        self.serving = {name: [] for name in SERVICES}
        self.turns = {name: count() for name in SERVICES}
        self.statuses = set()
        self.owner = f"postgresql://owner:secret@{host}"

    def run(self, source, *args):
        passwords = {f"{name}_password": name for name in SERVICES}
        environment = servers.environment_of(database=self.owner, **passwords)
        command = [*servers.FLEXDESK, *args]
        return subprocess.check_output(command, env=environment | {"PYTHONPATH": source})

    def start(self, source):
        started = []
        for name, replicas in self.serving.items():
            log = self.folder / f"{name}-{len(replicas)}.log"
            address = f"postgresql://flexdesk_{name}:{name}@{self.host}"
            server = servers.service_process(name, log, database=address, **self.settings)
            server.environment["PYTHONPATH"] = source
            started.append(self.stack.enter_context(server))
        for name, server in zip(SERVICES, started, strict=True):
            servers.wait_until(server.is_ready, name, 180)
            self.serving[name].append(server)

    def retire_the_oldest(self):
        for replicas in self.serving.values():
            replicas.pop(0).__exit__()

    def handle_request(self, request):
        name = request.url.path.split("/")[1]
        replica = self.serving[name][next(self.turns[name]) % len(self.serving[name])]
        request.url = request.url.copy_with(port=replica.port)
        answer = super().handle_request(request)
        self.statuses.add(answer.status_code)
        return answer


def call(world, day):
    """An hour of Restore, delivered in full, which is worth £600."""
    world.advance(f"{day} 16:00")
    world.instruct("gen", "restore", end=f"{day} 17:00")
    world.advance(f"{day} 17:00")
    world.send("gen", f"{day} 16:00", [MW] * 60)
    world.rest()


def add_a_column_to_every_table(owner, name, folder):
    """As the release after this one might."""
    migrations = shutil.copytree(service_called(name).migrations, folder / name)
    last = max(path.stem for path in migrations.glob(f"{name}_*.py"))
    query = """select relname from pg_class where relnamespace = $1::text::regnamespace
               and relkind in ('r', 'p') and not relispartition"""
    tables = servers.sql(owner, query, name)
    script = "".join(f"alter table {t} add later text;" for (t,) in tables if "alembic" not in t)
    (migrations / f"{name}_999_later.py").write_text(
        "from flexdesk_shared.db.alembic_runner import run_script\n"
        f"revision, down_revision = '{name}_999_later', {last!r}\n"
        f"def upgrade(): run_script({script!r})\n"
    )
    asyncio.run(migrate(owner, name, [COMMON_MIGRATIONS, migrations]))


def test_a_month_is_lived_through_an_upgrade_with_no_error_and_nothing_told_or_paid_twice(
    old_release, broker, key_files, receiver, tmp_path
):
    settings = key_files | broker | {"kafka_prefix": f"{uuid4().hex}.", "sandbox": True}
    with ExitStack() as stack:
        postgres = servers.postgres_with_passwords(tmp_path, "owner", "secret", "createrole")
        replicas = Replicas(stack, tmp_path, stack.enter_context(postgres), settings)
        where = [sys.executable, "-c", "import flexdesk_shared as s; print(s.__file__)"]
        assert b"/release" in subprocess.check_output(where, env={"PYTHONPATH": old_release})
        replicas.run(old_release, "migrate", "--roles", *CHOSEN)
        made = json.loads(replicas.run(old_release, "admin", "--json"))
        replicas.start(old_release)
        http = httpx.Client(transport=replicas, timeout=270, trust_env=False)
        urls = dict.fromkeys(SERVICES, "http://127.0.0.1")
        admin = Client(urls, made["client_id"], made["client_secret"], retry_for_s=60, http=http)
        world = World(Sandbox(stack.enter_context(admin)))
        world.add_unit().add_webhook(receiver.url)
        call(world, 12)

        replicas.run("", "migrate", "--roles", *CHOSEN)
        call(world, 13)
        replicas.start("")
        call(world, 14)
        for name in SERVICES:
            add_a_column_to_every_table(replicas.owner, name, tmp_path / "later")
        call(world, 15)
        replicas.retire_the_oldest()
        call(world, 16)
        world.advance("2026-02-04 00:00")

        statement = world.statement()
        assert (statement["revision"], statement["net"]) == (1, "3000.00")
        told = {each["id"]: each["type"] for each in receiver.taken("event.st")}
        assert list(told.values()) == ["event.start", "event.stop"] * 5
        assert 500 not in replicas.statuses
        world.assert_nothing_failed()
