"""Runs Alembic over asyncpg, with no `alembic.ini` or `env.py`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import asyncpg
from alembic import op
from alembic.config import Config
from alembic.runtime.environment import EnvironmentContext
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy import Connection, NullPool, text
from sqlalchemy.ext.asyncio import create_async_engine

from flexdesk_shared.errors import NotAllowed


def run_script(sql: str) -> None:
    """For a migration: runs several SQL statements, which `op.execute` cannot do on asyncpg."""
    adapted: Any = op.get_bind().connection.dbapi_connection
    adapted.run_async(lambda connection: connection.execute(sql))


async def upgrade(address: str, schema: str, folders: Sequence[Path]) -> None:
    engine = create_async_engine(
        "postgresql+asyncpg://",
        poolclass=NullPool,
        async_creator=lambda: asyncpg.connect(address, server_settings={"search_path": schema}),
    )
    try:
        async with engine.begin() as connection:
            await connection.run_sync(_upgrade, schema, folders)
    except CommandError as error:
        raise NotAllowed(
            f"the {schema} schema was made by a newer Flexdesk than this one ({error})"
        ) from error
    finally:
        await engine.dispose()


def _upgrade(connection: Connection, schema: str, folders: Sequence[Path]) -> None:
    names = {"schema": schema}
    connection.execute(text("select pg_advisory_xact_lock(hashtext(:schema))"), names)
    # A role confined to its own schema may not even run CREATE SCHEMA IF NOT EXISTS.
    if not connection.scalar(text("select to_regnamespace(:schema) is not null"), names):
        connection.execute(text(f'create schema "{schema}"'))
    scripts = ScriptDirectory(folders[0], version_locations=[str(folder) for folder in folders])

    def steps(applied: Any, _: object) -> list[Any]:
        """A chain at a time, since a service's tables may use what the spine's made."""
        found = scripts._upgrade_revs("heads", applied)
        return sorted(found, key=lambda step: chains.index(Path(step.revision.path).parent))

    chains = [folder.resolve() for folder in folders]
    with EnvironmentContext(Config(), scripts, fn=steps) as context:
        context.configure(connection=connection, version_table_schema=schema)
        context.run_migrations()
