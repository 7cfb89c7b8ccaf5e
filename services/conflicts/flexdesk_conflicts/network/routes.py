from typing import Annotated

from fastapi import Query, Request, Response

from flexdesk_conflicts.grid.hierarchy import name_key
from flexdesk_conflicts.grid.models import (
    BaseLoad,
    BusOfLocation,
    DoubleFault,
    Imported,
    Location,
    NetworkSummary,
    Part,
)
from flexdesk_conflicts.network import store
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_conflicts.network.loaded import Network, location_of, summary_of
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.transfers import FileOptions, StaffOrEso, download
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Model, Name
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.records import Conventions, read_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Admin, Staff
from flexdesk_shared.web.params import FILE_BODY, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router, runtime_of

router = new_router("network")
TABLES: dict[Part, type[Model]] = {
    "buses": BusOfLocation,
    "base-load": BaseLoad,
    "double-faults": DoubleFault,
}


class NetworkFileOptions(FileOptions):
    reactive_limits: bool = False
    """For a model: whether generators are held within their reactive limits."""


@router.get("/network")
async def read_network(caller: Staff, tx: Transaction) -> NetworkSummary:
    return summary_of(await store.network(tx), await store.files(tx))


@router.put("/network/{part}", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def import_network_file(
    part: Part, options: Annotated[NetworkFileOptions, Query()], caller: Admin, request: Request
) -> NetworkSummary:
    """Replaces the hierarchy, the model, the map from locations to buses, the base load, or the
    double faults."""
    async with runtime_of(request).db.transaction() as look:
        network = await store.network(look)
    data = await request.body()
    parsed = await run_file_reader(_parsed, part, data, options, network)
    tx = await begin(request)
    await store.save(tx, Imported(part=part, name=options.name, imported_at=tx.now), data, parsed)
    return await _changed(tx)


@router.get("/network/{part}", response_class=Response)
async def download_network_file(part: Part, caller: Staff, tx: Transaction) -> Response:
    """As it was imported."""
    names = {file.part: file.name for file in await store.files(tx)}
    if part not in names:
        raise NotFound("imported file", part)
    return download(await store.content(tx, part) or b"", names[part])


@router.delete("/network/{part}")
async def remove_network_file(part: Part, caller: Admin, tx: Transaction) -> NetworkSummary:
    if not await store.remove(tx, part):
        raise NotFound("imported file", part)
    return await _changed(tx)


@router.get("/locations")
async def list_locations(
    caller: StaffOrEso, tx: Transaction, paging: Paged, containing: Name | None = None
) -> Page[Location]:
    """The shared hierarchy, by name."""
    network = await store.network(tx)
    named = sorted((network.hierarchy.name_of(n.path), n) for n in network.hierarchy.nodes)
    wanted = [
        node
        for name, node in named
        if name > (paging.cursor or "") and name_key(containing or "") in name_key(name)
    ]
    items = [location_of(node, network) for node in wanted[: paging.limit]]
    return Page(items=items, next_cursor=items[-1].name if len(wanted) > len(items) else None)


def _parsed(part: Part, data: bytes, options: NetworkFileOptions, network: Network) -> object:
    if part == "hierarchy":
        return read_hierarchy(data, options.name, options.decimal).nodes
    if part == "model":
        from flexdesk_conflicts.network.model_file import read_model

        return read_model(data, options.name, reactive_limits=options.reactive_limits)
    if network.siting is None:
        raise NotAllowed("import the network model first")
    conventions = Conventions(dates=DateHints(options.dates), decimal=options.decimal)
    rows = read_rows(data, options.name, TABLES[part], conventions)
    network.siting.check(rows)
    return [row.value for row in rows]


async def _changed(tx: Tx) -> NetworkSummary:
    summary = summary_of(await store.network(tx), await store.files(tx))
    await store.mark_constraints_stale(tx)
    await schedule.mark_days_in_use_stale(tx)
    return summary
