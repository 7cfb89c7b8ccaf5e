import asyncio
from collections.abc import Sequence
from uuid import UUID, uuid4

import sqlalchemy as sa

from flexdesk_conflicts.grid.models import Imported, NetworkParts, Part
from flexdesk_conflicts.network import tables
from flexdesk_conflicts.network.loaded import Network, load
from flexdesk_conflicts.network.tables import network_parts
from flexdesk_shared.db.transaction import Tx

_part, _stale = network_parts.c, tables.stale_constraints.c
_STALE = sa.select(_stale.id).distinct().order_by(_stale.id)

_last_loaded: dict[frozenset[UUID], Network] = {}
"""By the stamps of its parts. A network holds the results of its studies, so it is kept."""


async def network(tx: Tx) -> Network:
    if known := _last_loaded.get(frozenset(await tx.column(sa.select(_part.stamp)))):
        return known
    rows = await tx.rows(sa.select(_part.part, _part.stamp, _part.parsed))
    parts = {row["part"].replace("-", "_"): row["parsed"] for row in rows}
    loaded = await asyncio.to_thread(lambda: load(NetworkParts.model_validate(parts)))
    _last_loaded.clear()
    _last_loaded[frozenset(row["stamp"] for row in rows)] = loaded
    return loaded


async def save(tx: Tx, file: Imported, content: bytes, parsed: object) -> None:
    await tx.save(network_parts, file, stamp=uuid4(), content=content, parsed=parsed)


async def remove(tx: Tx, part: Part) -> bool:
    return bool(await tx.run(sa.delete(network_parts).where(_part.part == part)))


async def files(tx: Tx) -> list[Imported]:
    query = sa.select(_part.part, _part.name, _part.imported_at).order_by(_part.part)
    return await tx.all(Imported, query)


async def content(tx: Tx, part: Part) -> bytes | None:
    found: bytes | None = await tx.value(sa.select(_part.content).where(_part.part == part))
    return found


async def mark_stale(tx: Tx, constraints: Sequence[str]) -> None:
    await tx.add_rows(tables.stale_constraints, [{"id": name} for name in constraints])


async def stale_constraints(tx: Tx) -> list[str]:
    return await tx.column(_STALE)


async def take_stale(tx: Tx, constraint: str) -> None:
    await tx.run(sa.delete(tables.stale_constraints).where(_stale.id == constraint))
