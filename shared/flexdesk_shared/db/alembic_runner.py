"""Runs Alembic over asyncpg, with no `alembic.ini` or `env.py`."""

import asyncio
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
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import create_async_engine

from flexdesk_shared.db.pool import OwnConnection, open_session
from flexdesk_shared.errors import NotAllowed, Unavailable
from flexdesk_shared.logs import log

WAIT_FOR_TABLE_S = 3
TRIES = 60


def run_script(sql: str) -> None:
    """For a migration: runs several SQL statements, which `op.execute` cannot do on asyncpg."""
    adapted: Any = op.get_bind().connection.dbapi_connection
    adapted.run_async(lambda connection: connection.execute(sql))


async def upgrade(address: str, schema: str, folders: Sequence[Path]) -> None:
    """Migrates in one transaction, beside replicas that may still be serving.

    While it waits for a table, so does every request behind it. So it soon gives way, and then
    tries again.
    """
    for _ in range(TRIES):
        try:
            return await _try_upgrade(address, schema, folders)
        except (asyncpg.LockNotAvailableError, asyncpg.DeadlockDetectedError) as error:
            log.warning("the migration gave way", schema=schema, fault=repr(error))
            await asyncio.sleep(1)
    raise Unavailable(f"the {schema} schema is too busy to migrate; end its long transactions")


async def _try_upgrade(address: str, schema: str, folders: Sequence[Path]) -> None:
    async def connect() -> OwnConnection:
        return (await open_session(address, {"search_path": schema}))[0]

    engine = create_async_engine("postgresql+asyncpg://", poolclass=NullPool, async_creator=connect)
    try:
        async with engine.begin() as connection:
            await connection.run_sync(_upgrade, schema, folders)
    except CommandError as error:
        raise NotAllowed(
            f"the {schema} schema was made by a newer Flexdesk than this one ({error})"
        ) from error
    except DBAPIError as error:
        raise (error.orig and error.orig.__cause__) or error from None
    finally:
        await engine.dispose()


def _upgrade(connection: Connection, schema: str, folders: Sequence[Path]) -> None:
    names = {"schema": schema}
    connection.execute(text("select pg_advisory_xact_lock(hashtext(:schema))"), names)
    connection.execute(text(f"set local lock_timeout = '{WAIT_FOR_TABLE_S}s'"))
    # A role confined to its own schema may not even run CREATE SCHEMA IF NOT EXISTS.
    if not connection.scalar(text("select to_regnamespace(:schema) is not null"), names):
        connection.execute(text(f'create schema "{schema}"'))
    scripts = ScriptDirectory(folders[0], version_locations=[str(folder) for folder in folders])

    def steps(applied: Any, _: object) -> list[Any]:
        """A chain at a time, since a service's tables may use what the common ones made."""
        found = scripts._upgrade_revs("heads", applied)
        return sorted(found, key=lambda step: chains.index(Path(step.revision.path).parent))

    chains = [folder.resolve() for folder in folders]
    with EnvironmentContext(Config(), scripts, fn=steps) as context:
        context.configure(connection=connection, version_table_schema=schema)
        context.run_migrations()
    _end_sessions_with_stale_statements(connection, schema)


def _end_sessions_with_stale_statements(connection: Connection, schema: str) -> None:
    """Makes release 0.1.0's replicas connect again, as far as this role may.

    They have prepared `select *`, which fails with a 500 once its table has a new column. A lost
    connection is a fault that they, and their clients, retry. Later releases name their columns.
    """
    connection.exec_driver_sql(f"""
        do $$ declare old record; begin
            for old in select pid, usename from pg_stat_activity
                       where datname = current_database()
                       and application_name = 'flexdesk-{schema}' loop
                begin
                    if not pg_has_role(old.usename, 'usage') then
                        execute format('grant %I to current_user', old.usename);
                    end if;
                    perform pg_terminate_backend(old.pid);
                    raise 'undo the grant';
                exception when insufficient_privilege or raise_exception then null;
                end;
            end loop;
        end $$""")
