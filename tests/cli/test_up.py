import json
import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from flexdesk import Client
from flexdesk.hosting.catalogue import NAMES
from flexdesk.hosting.postgres import embedded_postgres
from tests.cli.running import flexdesk, up
from tests.servers import process, sql, wait_until
from tests.world import refused

pytestmark = pytest.mark.slow


def has_ended(pid):
    listed = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
    return listed.stdout.strip()[:1] in ("", "Z")


def test_up_keeps_its_data_across_a_stop_and_a_kill_and_leaves_no_process(tmp_path):
    data = tmp_path / "data"
    with up(tmp_path) as first:
        pair = first.credentials()
        signed_in = {"url": first.url, "client_id": pair[0], "client_secret": pair[1]}
        flexdesk(
            "api", "declarations", "add-participant", "--id", "007", "--name", "[b]A", **signed_in
        )
        with Client(first.url, *pair) as admin, refused(409, "is live"):
            admin.post("/dispatch/v1/sandbox/clock", {"now": "2030-01-01T00:00:00Z"})
        assert "another flexdesk" in flexdesk("up", "--data", data, "--port", 0, status=2).stderr
        second_admin = json.loads(flexdesk("admin", "--data", data, "--json").stdout)
        postgres = Path(data / "postgres/postmaster.pid").read_text().split()[0]
        if sys.platform == "linux":
            first.process.kill()
    wait_until(lambda: has_ended(postgres), "PostgreSQL to stop")

    with up(tmp_path) as second:
        signed_in = {name: second_admin[name] for name in ("client_id", "client_secret")}
        listed = flexdesk("api", "declarations", "list-participants", url=second.url, **signed_in)
        assert "[b]A" in listed.stdout
        assert "declarations: 1 messages" in flexdesk("bus", "republish", "--data", data).stdout
        second.process.terminate()
        assert (second.process.stdout.read(), second.process.wait()) == ("", 0)
    assert not (data / "postgres/postmaster.pid").exists()
    assert stat.S_IMODE(data.stat().st_mode) == 0o700
    assert "made live" in flexdesk("up", "--data", data, "--port", 0, "--sandbox", status=2).stderr
    assert all(json.loads(line)["level"] != "error" for line in (tmp_path / "up.log").open())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux stops a server with its parent")
def test_up_straight_after_a_kill_waits_for_the_old_database_to_stop(tmp_path):
    def resume_once_awaited(pid):
        try:
            wait_until(lambda: "Waiting for the earlier" in (tmp_path / "up.log").read_text())
        finally:
            os.kill(pid, signal.SIGCONT)

    with up(tmp_path) as first, ThreadPoolExecutor() as threads:
        pair = first.credentials()
        postgres = int((tmp_path / "data/postgres/postmaster.pid").read_text().split()[0])
        os.kill(postgres, signal.SIGSTOP)  # As slow to stop as a long checkpoint would make it.
        first.process.kill()
        resumed = threads.submit(resume_once_awaited, postgres)
        with up(tmp_path) as second, Client(second.url, *pair) as admin:
            assert admin.get("/declarations/v1/me")["role"] == "admin"
        resumed.result()


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_a_pid_file_whose_number_another_program_now_has_is_no_obstacle(tmp_path):
    with embedded_postgres(tmp_path, durable=False) as server:
        _, rest = (server.data / "postmaster.pid").read_text().split("\n", 1)
    with process(["sleep", "600"], user=server.user and server.user.pw_uid) as other:
        (server.data / "postmaster.pid").write_text(f"{other.pid}\n{rest}")
        with embedded_postgres(tmp_path, durable=False) as again:
            assert sql(again.address, "select 1")[0][0] == 1
        assert other.poll() is None


def test_serve_names_the_settings_that_it_lacks_and_has_no_default_secret():
    said = flexdesk("serve", "metering", status=2).stderr
    assert "FLEXDESK_DATABASE" in said
    assert "FLEXDESK_PUBLIC_KEYS_FILE" in said
    assert ", ".join(NAMES) in flexdesk("serve", "billing", status=2).stderr


def test_the_api_command_lists_explains_and_calls_operations(world, tmp_path):
    world.add_unit()
    world.advance("13 18:00")
    made = world.admin.post("/declarations/v1/credentials", {"name": "CLI", "participant": "acme"})
    signed_in = {name: made[name] for name in ("client_id", "client_secret")}

    def api(*args, status=0):
        return flexdesk(
            "api", "metering", *args, status=status, url=world.platform.url, **signed_in
        )

    assert "upload-meter-file" in api().stdout
    assert "--power-w" in api("send-reading", "--help").stdout
    reading = "send-reading", "--unit", "gen", "--start", "2026-01-13T17:00Z", "--power-w"
    assert json.loads(api(*reading, -5, "--json").stdout)["new"] == 1
    assert "give a reason" in api(*reading, 6, status=2).stderr
    (tmp_path / "m.csv").write_text("time,power\n2026-01-13 17:01,1\n2026-01-13 17:02,2\n")
    upload = "upload-meter-file", "--unit-id", "gen", "--body", tmp_path / "m.csv"
    assert '"new": 2' in api(*upload, "--unit", "kW").stdout
