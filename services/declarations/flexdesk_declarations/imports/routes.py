from typing import NamedTuple

from fastapi import Request
from pydantic import ValidationError

from flexdesk_declarations.imports.models import ROWS, AnyRow, Imported, Table
from flexdesk_declarations.registration.actions import Addition, Additions
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, TooLarge, placed
from flexdesk_shared.fields import Name
from flexdesk_shared.tables.records import Conventions, sift_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.validation import refusals
from flexdesk_shared.web.access import Admin
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("register")


@router.post("/imports/{table}", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.BATCH_BYTES)
async def import_table(
    table: Table,
    caller: Admin,
    request: Request,
    options: TableOptions,
    name: Name = "the file",
    preview: bool = False,
) -> Imported:
    """Adds every row of a CSV or xlsx file, or none. A refusal names each faulty row."""
    wanted, faults = await run_file_reader(_read, await request.body(), name, table, options)
    tx = await begin(request)
    additions = await Additions.begin(tx, [row.value for row in wanted])
    for row in wanted:
        try:
            with placed(row.place):
                additions.add(row.value)
        except Refusal as refusal:
            faults.append((row.number, refusal))
    if faults:
        raise ManyFaults([fault for _, fault in sorted(faults, key=lambda each: each[0])])
    if not preview:
        await additions.save(tx)
    return Imported(stored=not preview, entries=[row.value for row in wanted])


class _Wanted(NamedTuple):
    number: int
    place: str
    value: Addition


def _read(
    data: bytes, name: str, table: Table, options: Conventions
) -> tuple[list[_Wanted], list[tuple[int, Refusal]]]:
    """What each sound row asks for, and the faults of the others with their rows' numbers."""
    rows, slips = sift_rows(data, name, ROWS[table], options)
    if len(rows) > limits.BATCH_ITEMS:
        raise TooLarge(f"import at most {limits.BATCH_ITEMS:,} rows at a time", where=name)
    if not rows and not slips:
        raise BadInput("it has no rows under its header", where=name)
    wanted = []
    faults: list[tuple[int, Refusal]] = [(slip.number, slip) for slip in slips]
    for row in rows:
        try:
            with placed(row.place):
                wanted.append(_Wanted(row.number, row.place, _addition(row.value)))
        except Refusal as refusal:
            faults.append((row.number, refusal))
    return wanted, faults


def _addition(row: AnyRow) -> Addition:
    try:
        return row.addition()
    except ValidationError as error:
        raise ManyFaults(refusals(error.errors())) from error
