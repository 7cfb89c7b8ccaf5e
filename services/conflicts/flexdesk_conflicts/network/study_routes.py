"""Outages, and studies of the network by itself."""

from uuid import UUID, uuid4

from fastapi import Request

from flexdesk_conflicts.grid.models import NewOutage, Outage
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_conflicts.grid.survey import Survey, survey
from flexdesk_conflicts.network import store
from flexdesk_conflicts.network.loaded import Network
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.days import day_of
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.fields import Minute
from flexdesk_shared.gbtime import MINUTE, Span, floor_to
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import ControlRoom, Staff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router, runtime_of

router = new_router("network")


@router.get("/study")
async def study_network(
    caller: Staff, request: Request, at: Minute | None = None, faults: bool = True
) -> Survey:
    """Loadings and voltages against their limits, with the base load and outages of that time and
    with no services. Left out, `at` is now. With `faults`, each fault is studied too."""
    async with runtime_of(request).db.transaction() as look:
        siting, moment = _siting(await store.network(look)), at or look.now
    demands, out = siting.during(Span(moment, moment + MINUTE))
    chosen = siting.grid.faults[1:] if faults else []
    # It shares the file readers' few threads, as it too can take much memory.
    return await run_file_reader(survey, siting.grid, chosen, demands, out)


@router.post("/outages", status_code=201)
async def add_outage(wanted: NewOutage, caller: ControlRoom, tx: Transaction) -> Outage:
    """Takes a circuit, transformer or busbar out of every study and sensitivity for that time."""
    if _siting(await store.network(tx)).grid.fault_on(wanted.element) is None:
        cause = f"the model has no circuit, transformer or busbar {quoted(wanted.element)}"
        raise BadInput(cause, where="element")
    if wanted.end <= tx.now:
        raise NotAllowed("it has already passed", where="end")
    outage = Outage(**dict(wanted), id=uuid4(), added_by=caller.name)
    await store.save_outage(tx, outage)
    await _changed(tx, outage.span)
    return outage


@router.get("/outages")
async def list_outages(
    caller: Staff, tx: Transaction, paging: Paged, during: During
) -> Page[Outage]:
    return await store.outage_page(tx, paging, during)


@router.delete("/outages/{outage}", status_code=204)
async def end_outage(outage: UUID, caller: ControlRoom, tx: Transaction) -> None:
    """One that has started ends now, and one that has not is removed."""
    found, now = await store.lock_outage(tx, outage), floor_to(tx.now, MINUTE)
    if found.end <= now:
        raise NotAllowed("it has already ended")
    if found.start < now:
        await store.save_outage(tx, found.but(end=now))
    else:
        await store.remove_outage(tx, outage)
    await _changed(tx, found.span)


def _siting(network: Network) -> Siting:
    if network.siting is None:
        raise NotAllowed("import the network model first")
    return network.siting


async def _changed(tx: Tx, span: Span) -> None:
    await store.mark_constraints_stale(tx)
    days = await schedule.days_in_use(tx)
    await schedule.mark_stale(tx, (d for d in days if day_of(span.start) <= d <= day_of(span.end)))
