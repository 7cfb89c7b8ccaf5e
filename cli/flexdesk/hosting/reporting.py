"""The reporting schema: the views that services offer to analysts, and a way to query them."""

import signal
import subprocess
from collections.abc import Sequence

import asyncpg

from flexdesk.hosting.catalogue import service_called
from flexdesk.hosting.postgres import installed_programs
from flexdesk.hosting.roles import ANALYST
from flexdesk.hosting.server import database_needed
from flexdesk_shared.db.pool import one_session
from flexdesk_shared.errors import Unavailable

WAIT_FOR_VIEW_S = 30


async def make_views(address: str, names: Sequence[str]) -> str | None:
    """Makes or replaces the views of these migrated services, or says why this role may not.

    No service needs them, so a role that may not make them can still migrate and serve.
    """
    scripts = {each.name: each.reporting for each in map(service_called, names) if each.reporting}
    if not scripts:
        return None
    try:
        async with database_needed(), one_session(address) as connection, connection.transaction():
            await connection.execute("select pg_advisory_xact_lock(hashtext('reporting'))")
            await connection.execute(f"set local lock_timeout = '{WAIT_FOR_VIEW_S}s'")
            # With no right to make schemas, even CREATE SCHEMA IF NOT EXISTS is refused.
            if await connection.fetchval("select to_regnamespace('reporting') is null"):
                await connection.execute("create schema reporting")
            for name, script in scripts.items():
                await connection.execute(f"set local search_path = {name}")
                try:
                    await connection.execute(script.read_text(encoding="utf-8"))
                except asyncpg.LockNotAvailableError as error:
                    cause = "a long query is using it; end that query, and try again"
                    raise Unavailable(cause, where="the reporting schema") from error
    except asyncpg.InsufficientPrivilegeError as error:
        return (
            f"This role may not make the reporting schema ({error}). For analysts to use SQL, "
            "run `flexdesk migrate` as the database's owner."
        )
    return None


def run_psql(address: str, query: str | None) -> int:
    """Runs psql on the embedded database as the analyst, and returns its exit status."""
    analysts = address.replace("//postgres@", f"//{ANALYST}@", 1)
    command = [str(installed_programs() / "psql"), f"--dbname={analysts}"]
    # Ctrl-C is for psql, which cancels its query and carries on.
    before = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(command if query is None else [*command, f"--command={query}"])
    finally:
        signal.signal(signal.SIGINT, before)
