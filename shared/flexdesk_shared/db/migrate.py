"""Brings a schema up to date. A migration's revision is the stem of its file's name."""

import asyncio
import threading
from collections.abc import Sequence
from pathlib import Path

import asyncpg

from flexdesk_shared.db.pool import one_session
from flexdesk_shared.errors import NotAllowed

COMMON_MIGRATIONS = Path(__file__).with_name("migrations")

# Alembic keeps its context in module globals, so a process can run one upgrade at a time.
_ONE_AT_A_TIME = threading.Lock()


async def migrate(address: str, schema: str, folders: Sequence[Path]) -> None:
    """Each folder is one chain of migrations, in the order of their numbers."""
    if await _applied(address, schema) != {_head(folder) for folder in folders}:
        await _check_the_right_to_alter(address, schema)
        await asyncio.to_thread(_upgrade, address, schema, folders)


def _head(folder: Path) -> str:
    return max(
        (path.stem for path in folder.glob("*_[0-9][0-9][0-9]_*.py")),
        key=lambda stem: stem.split("_")[1],
    )


async def _applied(address: str, schema: str) -> set[str]:
    async with one_session(address) as connection:
        try:
            rows = await connection.fetch(f'select version_num from "{schema}".alembic_version')
        except (asyncpg.UndefinedTableError, asyncpg.InsufficientPrivilegeError):
            return set()
    return {row[0] for row in rows}


async def _check_the_right_to_alter(address: str, schema: str) -> None:
    async with one_session(address) as connection:
        may = await connection.fetchval(
            """select coalesce(has_schema_privilege(to_regnamespace($1), 'create'),
                               has_database_privilege(current_database(), 'create'))""",
            schema,
        )
    if not may:
        raise NotAllowed(
            f"this role has no {schema} schema of this version, and may not make one; as the "
            "database's owner, run `flexdesk migrate --roles`"
        )


def _upgrade(address: str, schema: str, folders: Sequence[Path]) -> None:
    # Alembic and SQLAlchemy take a second to import, which an up-to-date service need not pay.
    from flexdesk_shared.db.alembic_runner import upgrade

    with _ONE_AT_A_TIME:
        asyncio.run(upgrade(address, schema, folders))
