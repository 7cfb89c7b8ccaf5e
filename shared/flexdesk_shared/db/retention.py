"""Deletes history that has expired, a little at a time, so that no lock is held for long."""

from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from flexdesk_shared.db.clauses import Condition
from flexdesk_shared.db.schema import Expiry, Schema
from flexdesk_shared.db.tables import idempotency_keys
from flexdesk_shared.db.transaction import Database
from flexdesk_shared.loops import heartbeat

BATCH = 5000
IDEMPOTENCY_KEYS_KEPT = timedelta(days=7)


async def prune(db: Database, schema: Schema, before: datetime) -> None:
    """Applies each table's `Expiry`. A table that refers to another goes first."""
    for table in reversed(schema.metadata.sorted_tables):
        if isinstance(expiry := table.info["kept"], Expiry):
            await delete_all(db, table, table.c[expiry.since] < before, sa.text(f"({expiry.only})"))


async def prune_idempotency_keys(db: Database) -> None:
    before = sa.func.now() - IDEMPOTENCY_KEYS_KEPT
    await delete_all(db, idempotency_keys, idempotency_keys.c.created_at < before)


async def delete_all(
    db: Database, table: "sa.Table[Any]", *where: Condition | sa.TextClause
) -> None:
    row: sa.ColumnClause[Any] = sa.literal_column("ctid")
    some = sa.select(row).select_from(table).where(*where).limit(BATCH).correlate(None)
    unlocked = some.with_for_update(skip_locked=True).scalar_subquery()
    deleted = BATCH
    while deleted == BATCH:
        async with db.transaction() as tx:
            deleted = await tx.run(sa.delete(table).where(row == sa.any_(sa.func.array(unlocked))))
        heartbeat()
