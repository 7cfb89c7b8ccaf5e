"""Keeps what this version promises, in `kept/<version>/`, for every later version to be held to.

`make keep-api` and `make keep-database` run it. A released version's files never change.
"""

import asyncio
import json
import lzma
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import asyncpg

from flexdesk.hosting.describe import documents
from flexdesk.hosting.postgres import embedded_postgres, installed_programs
from flexdesk_shared.auth import keys
from flexdesk_shared.settings import Settings
from tests.safety.stock import stocked

KEPT = Path(__file__).with_name("kept")
API, DATABASE, ANSWERS = "api.json.xz", "database.sql.xz", "answers.json.xz"


def read(path):
    return lzma.decompress(path.read_bytes()).decode()


def write(name, text):
    folder = KEPT / version("flexdesk")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(lzma.compress(text.encode()))
    print(f"Wrote {folder / name}")


def api_documents():
    return {name: json.loads(text) for name, text in documents().items() if name.endswith(".json")}


def row_counts(address):
    async def count():
        connection = await asyncpg.connect(address)
        try:
            tables = await connection.fetch("select relid::regclass::text from pg_stat_user_tables")
            return {
                name: await connection.fetchval(f"select count(*) from {name}")
                for (name,) in tables
            }
        finally:
            await connection.close()

    return asyncio.run(count())


def _answers(platform):
    """Every JSON answer that a GET gives, with the role that asked."""
    found = []
    for method, path, spec in platform.operations():
        if method == "GET" and spec["x-roles"]:
            role, query = spec["x-roles"][-1], platform.query(path, spec)
            got = platform.http.get(
                platform.filled(path), params=query, headers=platform.signed(role)
            )
            if got.is_success and got.headers.get("content-type") == "application/json":
                found.append([role, got.url.raw_path.decode(), got.json()])
    return found


def keep_database():
    with (
        tempfile.TemporaryDirectory() as scratch,
        embedded_postgres(Path(scratch), durable=False) as server,
    ):
        folder = Path(scratch)
        keys.write_new_pair(folder)
        settings = Settings(
            database=server.address,
            sandbox=True,
            public_keys_file=folder / keys.PUBLIC_FILE,
            private_key_file=folder / keys.PRIVATE_FILE,
        )
        with stocked(settings) as platform:
            wanted = {"name": "Kept", "role": "admin"}
            made = platform.world.admin.post("/declarations/v1/credentials", wanted)
            admin, answers = [made["client_id"], made["client_secret"]], _answers(platform)
        command = [installed_programs() / "pg_dump", "--inserts", "--no-owner", server.address]
        dump = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        kept = {"admin": admin, "rows": row_counts(server.address), "answers": answers}
    write(DATABASE, re.sub(r"(?m)^\\(un)?restrict .*\n", "", dump))
    write(ANSWERS, json.dumps(kept))


def keep_api():
    write(API, json.dumps(api_documents()))


if __name__ == "__main__":
    {"api": keep_api, "database": keep_database}[sys.argv[1]]()
