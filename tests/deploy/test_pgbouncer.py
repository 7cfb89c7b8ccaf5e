"""The platform migrates and runs behind the real PgBouncer, in session mode."""

import os
import subprocess
from urllib.parse import parse_qs, urlsplit

import pytest

from flexdesk.hosting.server import serving_in_a_thread
from flexdesk.simulation.throwaway import sandbox_on
from flexdesk_shared.settings import Settings
from tests import servers
from tests.deploy.files import tool
from tests.world import World


@pytest.fixture
def pooled(cluster, tmp_path):
    """The address of an empty database, by way of PgBouncer with its default settings."""
    port, as_root = servers.free_port(), os.geteuid() == 0
    with cluster.database() as address:
        parts = urlsplit(address)
        (tmp_path / "pgbouncer.ini").write_text(
            f"[databases]\n* = host={parse_qs(parts.query)['host'][0]} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = session\ndefault_pool_size = 100\n"
        )
        command = [tool("pgbouncer"), *["-u", "nobody"] * as_root, tmp_path / "pgbouncer.ini"]
        with servers.process(command, stderr=subprocess.DEVNULL):
            servers.wait_until(lambda: servers.is_listening(port), "PgBouncer")
            yield f"postgresql://postgres@127.0.0.1:{port}{parts.path}"


def test_an_instruction_reaches_its_webhook_through_a_pooler(pooled, key_files, receiver):
    settings = Settings(database=pooled, sandbox=True, **key_files)
    with (
        serving_in_a_thread(["declarations", "dispatch"], settings) as platform,
        sandbox_on(platform) as sandbox,
    ):
        world = World(sandbox, platform)
        world.add_unit().add_webhook(receiver.url)
        world.advance("12 16:00")
        world.instruct("gen", "restore", end="12 17:00")
        world.advance("12 17:00")

        assert receiver.types("event.") == ["event.start", "event.stop"]
        world.assert_nothing_failed()
