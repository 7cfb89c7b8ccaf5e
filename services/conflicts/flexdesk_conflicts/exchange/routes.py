from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import JsonValue

from flexdesk_conflicts.exchange import actions, store
from flexdesk_conflicts.exchange.records import FileRecord, Receipt, RecordKind
from flexdesk_conflicts.int009.models import TransactionId
from flexdesk_conflicts.int009.writing import FileKind, Form, as_csv, from_json, schema_of
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_conflicts.transfers import ControlRoomOrEso, FileOptions, StaffOrEso, download
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput, NotFound
from flexdesk_shared.messages.conflicts import Side
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import PUBLIC
from flexdesk_shared.web.params import FILE_BODY, Number, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router

router = new_router("files")


@router.post("/files", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_eso_file(
    options: Annotated[FileOptions, Query()], caller: ControlRoomOrEso, request: Request
) -> Receipt:
    """Takes the ESO's INT-009 or amend file, as CSV, xlsx or JSON: all of it, or none."""
    file = await run_file_reader(
        actions.parse, await request.body(), options.name, options.dates, options.decimal
    )
    return await actions.receive(await begin(request), file)


@router.get("/files")
async def list_files(
    caller: StaffOrEso,
    tx: Transaction,
    paging: Paged,
    sender: Side | None = None,
    kind: RecordKind | None = None,
    transaction_id: TransactionId | None = None,
    after: Annotated[int, Query(ge=0, lt=2**63, description="The last number seen.")] = 0,
) -> Page[FileRecord]:
    return await store.page(tx, paging, after, transaction_id, sender=sender, kind=kind)


@router.get("/files/{number}", response_class=Response)
async def download_file(
    number: Number, caller: StaffOrEso, tx: Transaction, form: Form = "json"
) -> Response:
    """The ESO's file exactly as it came, or ours in either form."""
    if (record := await store.record(tx, number)) is None:
        raise NotFound("file", number)
    content = await store.content(tx, number)
    if record.sender == "eso" or record.kind == "refused":
        return download(content, record.name)
    if form == "json":
        return download(content, record.name, "application/json")
    table = await run_file_reader(as_csv, from_json(content, record.kind))
    return download(table, record.name.replace(".json", ".csv"), CSV_MEDIA_TYPE)


@router.post("/schedules", status_code=201)
async def issue_whole_schedule(
    period: HalfHours, caller: ControlRoomOrEso, tx: Transaction
) -> list[FileRecord]:
    """Sends all the DSO's services in a period afresh. Other files hold only what has changed."""
    if (period.end - period.start).days > limits.QUERY_DAYS:
        raise BadInput(f"ask for at most {limits.QUERY_DAYS} days at a time", where="end")
    await store.lock_files(tx)
    rows = [row.service for day in days_in(period.span) for row in await schedule.planned(tx, day)]
    wanted = [row for row in rows if period.start < row.availability_window <= period.end]
    return await actions.send_services(tx, wanted)


@router.get("/schemas/{kind}", dependencies=[PUBLIC])
async def read_file_schema(kind: FileKind, form: Form = "json") -> dict[str, JsonValue]:
    """JSON Schema for the JSON form, or a Frictionless Table Schema for the CSV."""
    return schema_of(kind, form)
