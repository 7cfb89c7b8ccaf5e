import asyncio
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID, uuid4

import sqlalchemy as sa

from flexdesk_conflicts.grid.models import Imported, NetworkModel, NetworkParts, Outage, Part
from flexdesk_conflicts.network import tables
from flexdesk_conflicts.network.loaded import Network, load
from flexdesk_conflicts.network.tables import network_parts, outages
from flexdesk_shared.bus import copies
from flexdesk_shared.db.clauses import overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market import Constraint

_part, _stale = network_parts.c, tables.stale_constraints.c
_STALE = (
    sa.select(_stale.id)
    .where(_stale.due_at.is_(None) | (_stale.due_at <= sa.bindparam("now")))
    .distinct()
    .order_by(_stale.id)
)
_STAMPS = sa.union_all(sa.select(_part.stamp), sa.select(outages.c.stamp))
_READ_BEFORE = sa.select(_part.stamp).where(
    _part.part == "model", _part.read_stamp.is_distinct_from(_part.stamp)
)

_last_loaded: dict[frozenset[UUID], Network] = {}
"""By the stamps of its parts. A network holds the results of its studies, so it is kept."""


async def network(tx: Tx) -> Network:
    if known := _last_loaded.get(frozenset(await tx.column(_STAMPS))):
        return known
    rows = await tx.rows(sa.select(_part.part, _part.stamp, _part.parsed))
    out = await tx.rows(sa.select(outages).order_by(outages.c.start, outages.c.id))
    parts = {row["part"].replace("-", "_"): row["parsed"] for row in rows}
    parts["outages"] = [dict(row) for row in out]
    loaded = await asyncio.to_thread(lambda: load(NetworkParts.model_validate(parts)))
    _last_loaded.clear()
    _last_loaded[frozenset(row["stamp"] for row in (*rows, *out))] = loaded
    return loaded


async def save(tx: Tx, file: Imported, content: bytes, parsed: object) -> None:
    stamp = uuid4()
    await tx.save(
        network_parts, file, stamp=stamp, read_stamp=stamp, content=content, parsed=parsed
    )


async def models_read_before(tx: Tx) -> list[UUID]:
    """The model's stamp, if release 0.1.0 read it."""
    return await tx.column(_READ_BEFORE)


async def model_file(tx: Tx, stamp: UUID) -> tuple[str, bytes, NetworkModel] | None:
    query = sa.select(_part.name, _part.content, _part.parsed).where(_part.stamp == stamp)
    found = ((name, data, NetworkModel.model_validate(m)) for name, data, m in await tx.rows(query))
    return next(found, None)


async def replace_model(tx: Tx, stamp: UUID, model: NetworkModel) -> None:
    """Unless another has been imported since it had that stamp."""
    new = uuid4()
    update = sa.update(network_parts).where(_part.stamp == stamp)
    await tx.run(update.values(stamp=new, read_stamp=new, parsed=model))


async def remove(tx: Tx, part: Part) -> bool:
    return bool(await tx.run(sa.delete(network_parts).where(_part.part == part)))


async def files(tx: Tx) -> list[Imported]:
    query = sa.select(_part.part, _part.name, _part.imported_at).order_by(_part.part)
    return await tx.all(Imported, query)


async def content(tx: Tx, part: Part) -> bytes | None:
    found: bytes | None = await tx.value(sa.select(_part.content).where(_part.part == part))
    return found


async def mark_stale(tx: Tx, constraints: Sequence[str], due_at: datetime | None = None) -> None:
    rows = [{"id": name, "due_at": due_at} for name in constraints]
    await tx.add_rows(tables.stale_constraints, rows)


async def mark_constraints_stale(tx: Tx) -> None:
    await mark_stale(tx, [each.id for each in await copies.find(tx, Constraint)])


async def stale_constraints(tx: Tx) -> list[str]:
    return await tx.column(_STALE, now=tx.now)


async def take_stale(tx: Tx, constraint: str) -> None:
    await tx.run(sa.delete(tables.stale_constraints).where(_stale.id == constraint))


async def save_outage(tx: Tx, outage: Outage) -> None:
    await tx.save(outages, outage, stamp=uuid4())


async def lock_outage(tx: Tx, name: UUID) -> Outage:
    if found := await tx.first(
        Outage, sa.select(outages).where(outages.c.id == name).with_for_update()
    ):
        return found
    raise NotFound("outage", name)


async def remove_outage(tx: Tx, name: UUID) -> None:
    await tx.run(sa.delete(outages).where(outages.c.id == name))


async def outage_page(tx: Tx, paging: Paging, span: Span) -> Page[Outage]:
    query = sa.select(outages).where(overlapping(outages, span))
    return await read_page(tx, Outage, paging, query, by=("start", "id"))
