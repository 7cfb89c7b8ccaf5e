"""The whole cycle, with each service in its own process, over the Kafka protocol."""

import json
import subprocess

import pytest

from flexdesk.demo.weekly import write_folder
from tests.servers import FLEXDESK

pytestmark = pytest.mark.slow


def flexdesk(*args):
    done = subprocess.run([*FLEXDESK, *map(str, args), "--json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.unstarted
def test_replay_over_kafka_gives_what_settle_gives_and_logs_follow_a_request(separate, tmp_path):
    write_folder(tmp_path / "month")
    month = (tmp_path / "month", "--month", "2026-01")
    urls = [f"--url={name}={url}" for name, url in separate.admin.url.items()]
    client_id, secret = separate.credentials

    replayed = flexdesk(
        "replay", *month, *urls, "--client-id", client_id, "--client-secret", secret
    )

    assert replayed == flexdesk("settle", *month)
    assert len(replayed["statements"]) == 3

    def logged(service):
        return [json.loads(line) for line in (tmp_path / f"{service}.log").read_text().splitlines()]

    accepted = {
        line["correlation_id"]
        for line in logged("declarations")
        if line.get("path") == "/declarations/v1/windows"
    }
    for service, topic in (("dispatch", "window.accepted"), ("settlement", "dispatch.issued")):
        assert accepted & {e["correlation_id"] for e in logged(service) if e.get("topic") == topic}
    assert not [e for name in separate.admin.url for e in logged(name) if e["level"] == "error"]
