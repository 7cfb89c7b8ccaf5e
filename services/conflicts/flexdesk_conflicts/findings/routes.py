import asyncio
from typing import Annotated
from uuid import UUID

from fastapi import Query, Response

from flexdesk_conflicts.detection.models import Kind
from flexdesk_conflicts.findings import actions, reports, store
from flexdesk_conflicts.findings.models import (
    Clash,
    Decision,
    FindingRecord,
    FindingState,
    NewNote,
    Note,
    Proposal,
    Report,
)
from flexdesk_conflicts.schedule.days import day_of, days_in
from flexdesk_conflicts.transfers import download
from flexdesk_shared import limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE
from flexdesk_shared.web.access import ControlRoom, Staff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

router = new_router("findings")


@router.get("/findings")
async def list_findings(
    caller: Staff,
    tx: Transaction,
    paging: Paged,
    during: During,
    kind: Kind | None = None,
    type: Annotated[int | None, Query(ge=1, le=4)] = None,
    state: FindingState | None = None,
    alert: bool | None = None,
) -> Page[FindingRecord]:
    return await store.page(tx, paging, during, kind=kind, type=type, state=state, alert=alert)


@router.get("/findings/{finding}")
async def read_finding(finding: UUID, caller: Staff, tx: Transaction) -> FindingRecord:
    return await _found(tx, finding)


@router.post("/findings/{finding}/decision")
async def decide_conflict(
    finding: UUID, decision: Decision, caller: ControlRoom, tx: Transaction
) -> FindingRecord:
    """Confirms or overrules a conflict that is waiting, or settles one that was only reported."""
    record = await actions.decide(tx, await _locked(tx, finding), decision.keeps, caller.name)
    notes = [Note(by=caller.name, at=tx.now, text=decision.note)] if decision.note else []
    return await _saved(tx, record.but(notes=[*record.notes, *notes]))


@router.post("/findings/{finding}/acknowledgement")
async def acknowledge_finding(finding: UUID, caller: ControlRoom, tx: Transaction) -> FindingRecord:
    """Takes its alert down, and decides nothing."""
    return await _saved(tx, (await _locked(tx, finding)).but(alert=False))


@router.post("/findings/{finding}/notes")
async def add_note(finding: UUID, note: NewNote, caller: Staff, tx: Transaction) -> FindingRecord:
    """For a dispute, which is handled outside the platform."""
    record = await _locked(tx, finding)
    if len(record.notes) >= limits.PAGE_ITEMS:
        raise NotAllowed(f"a finding may have {limits.PAGE_ITEMS:,} notes")
    added = Note(by=caller.name, at=tx.now, text=note.text)
    return await _saved(tx, record.but(notes=[*record.notes, added]))


@router.post("/clashes")
@Handling(audited=False)
async def find_clashes(proposal: Proposal, caller: ControlRoom, tx: Transaction) -> list[Clash]:
    """What these windows would clash with, if they were accepted. It changes nothing."""
    windows = proposal.windows
    known = await copies.get_many(tx, Unit, {each.unit for each in windows})
    for index, each in enumerate(windows):
        if each.unit not in known:
            raise NotFound("unit", each.unit, where=f"windows[{index}]")
    whole = Span(min(each.start for each in windows), max(each.end for each in windows))
    if (whole.end - whole.start).days > limits.QUERY_DAYS:
        raise BadInput(f"they must lie within {limits.QUERY_DAYS} days", where="windows")
    found: list[Clash] = []
    for day in sorted({day for each in windows for day in days_in(each.span)}):
        facts = await actions.facts_of(tx, day, {unit.zone for unit in known.values()})
        found += await asyncio.to_thread(facts.clashes, windows)
    return found


@router.get("/report")
async def read_report(caller: Staff, tx: Transaction, during: During) -> Report:
    """How many findings there were of each kind, type and outcome, and for how long."""
    return reports.report_of(during, await store.tallies(tx, during))


@router.get("/report.csv", response_class=Response)
async def export_report(caller: Staff, tx: Transaction, during: During) -> Response:
    """A row for each finding, with its prices and evidence."""
    table = await asyncio.to_thread(reports.as_csv, await store.during(tx, during))
    return download(table, "findings.csv", CSV_MEDIA_TYPE)


async def _found(tx: Tx, finding: UUID) -> FindingRecord:
    if record := await store.finding(tx, finding):
        return record
    raise NotFound("finding", finding)


async def _locked(tx: Tx, finding: UUID) -> FindingRecord:
    await store.lock_day(tx, day_of((await _found(tx, finding)).start))
    return await _found(tx, finding)


async def _saved(tx: Tx, record: FindingRecord) -> FindingRecord:
    await store.save(tx, [record])
    return record
