"""A sandbox in this process, which leaves nothing behind."""

import socket
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import httpx

from flexdesk.client import Client
from flexdesk.connection import TIMEOUT_S
from flexdesk.hosting import data_folder, upkeep
from flexdesk.hosting.catalogue import NAMES, PORTAL
from flexdesk.hosting.server import Serving, serving_in_a_thread
from flexdesk.simulation.sandbox import Sandbox
from flexdesk_shared import logs


@contextmanager
def throwaway_sandbox(
    listener: socket.socket | None = None, services: Sequence[str] = NAMES
) -> Iterator[Sandbox]:
    """Runs a temporary sandbox. Given a socket, it is for people too, and so has the portal."""
    logs.configure("error", sys.stderr)
    names = [*services, PORTAL] if listener else services
    with (
        tempfile.TemporaryDirectory(prefix="flexdesk-") as folder,
        # Whatever Kafka the environment names, made-up messages must never reach it.
        data_folder.opened(Path(folder), durable=False, sandbox=True, kafka="") as settings,
        serving_in_a_thread(names, settings, listener) as platform,
        sandbox_on(platform) as sandbox,
    ):
        yield sandbox


@contextmanager
def sandbox_on(platform: Serving) -> Iterator[Sandbox]:
    async def new_admin() -> tuple[str, str]:
        async with platform.runtimes["declarations"].db.transaction() as tx:
            made = await upkeep.new_admin(tx, "Simulation")
        return made.client_id, made.client_secret

    # No proxy from the environment may stand between us and our own loopback address.
    http = httpx.Client(timeout=TIMEOUT_S, trust_env=False)
    urls = dict.fromkeys(platform.runtimes, platform.url)
    with Client(urls, *platform.call(new_admin()), http=http) as admin:
        yield Sandbox(admin)
