from fastapi import Request
from pydantic import ValidationError

from flexdesk_declarations.imports.models import ROWS, Addition, AnyRow, Imported, Table
from flexdesk_declarations.register import store
from flexdesk_declarations.register.models import NewParticipant, NewUnit, NewZone
from flexdesk_declarations.registration import actions
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, TooLarge, placed
from flexdesk_shared.fields import Name
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.tables.records import sift_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.validation import refusals
from flexdesk_shared.web.access import Admin
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, begin, new_router

router = new_router("register")


@router.post("/imports/{table}", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.BATCH_BYTES)
async def import_table(
    table: Table, caller: Admin, request: Request, name: Name = "the file", preview: bool = False
) -> Imported:
    """Adds every row of a CSV or xlsx file, or none. A refusal names each faulty row."""
    rows, slips = await run_file_reader(sift_rows, await request.body(), name, ROWS[table])
    if len(rows) > limits.BATCH_ITEMS:
        raise TooLarge(f"import at most {limits.BATCH_ITEMS:,} rows at a time", where=name)
    if not rows and not slips:
        raise BadInput("it has no rows under its header", where=name)
    tx, entries = await begin(request), []
    faults: list[tuple[int, Refusal]] = [(slip.number, slip) for slip in slips]
    trial = tx.connection.transaction()
    await trial.start()
    for row in rows:
        try:
            with placed(row.place):
                entries.append(await _add(tx, row.value, caller))
        except Refusal as refusal:
            faults.append((row.number, refusal))
    if faults:
        raise ManyFaults([fault for _, fault in sorted(faults, key=lambda each: each[0])])
    await (trial.rollback() if preview else trial.commit())
    return Imported(stored=not preview, entries=entries)


async def _add(tx: Tx, row: AnyRow, caller: Caller) -> Addition:
    try:
        entry = row.addition()
    except ValidationError as error:
        raise ManyFaults(refusals(error.errors())) from error
    if isinstance(entry, NewParticipant):
        await store.add(tx, Participant(**dict(entry)))
    elif isinstance(entry, NewZone):
        await actions.add_zone(tx, entry)
    elif isinstance(entry, NewUnit):
        await actions.add_unit(tx, entry)
    else:
        await actions.change_prices(tx, entry, caller)
    return entry
