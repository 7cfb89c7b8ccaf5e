import asyncio
from collections.abc import Sequence
from uuid import UUID, uuid4

from flexdesk_conflicts.network.loaded import Network, load
from flexdesk_conflicts.network.models import Imported, NetworkParts, Part
from flexdesk_shared.db.transaction import Tx

_last_loaded: dict[frozenset[UUID], Network] = {}
"""By the stamps of its parts. A network holds the results of its studies, so it is kept."""


async def network(tx: Tx) -> Network:
    if known := _last_loaded.get(frozenset(await tx.column("select stamp from network_parts"))):
        return known
    rows = await tx.rows("select part, stamp, parsed from network_parts")
    parts = {row["part"].replace("-", "_"): row["parsed"] for row in rows}
    loaded = await asyncio.to_thread(lambda: load(NetworkParts.model_validate(parts)))
    _last_loaded.clear()
    _last_loaded[frozenset(row["stamp"] for row in rows)] = loaded
    return loaded


async def save(tx: Tx, file: Imported, content: bytes, parsed: object) -> None:
    more = {"stamp": uuid4(), "content": content, "parsed": parsed}
    await tx.insert("network_parts", file, replacing="part", **more)


async def remove(tx: Tx, part: Part) -> bool:
    return bool(await tx.run("delete from network_parts where part = $1", part))


async def files(tx: Tx) -> list[Imported]:
    return await tx.all(Imported, "select part, name, imported_at from network_parts order by part")


async def content(tx: Tx, part: Part) -> bytes | None:
    found: bytes | None = await tx.value("select content from network_parts where part = $1", part)
    return found


async def mark_stale(tx: Tx, constraints: Sequence[str]) -> None:
    await tx.run("insert into stale_constraints (id) select unnest($1::text[])", constraints)


async def stale_constraints(tx: Tx) -> list[str]:
    return await tx.column("select distinct id from stale_constraints order by id")


async def take_stale(tx: Tx, constraint: str) -> None:
    await tx.run("delete from stale_constraints where id = $1", constraint)
