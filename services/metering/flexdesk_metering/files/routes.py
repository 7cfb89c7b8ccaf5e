from typing import Annotated

from fastapi import Query, Request

from flexdesk_metering.files import actions, store
from flexdesk_metering.files.actions import Reading
from flexdesk_metering.files.fleets import read_fleet
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_meter_file
from flexdesk_metering.files.uploads import (
    FleetUpload,
    FleetUploaded,
    UnitUpload,
    UnitUploaded,
    Uploaded,
)
from flexdesk_metering.readings import meters
from flexdesk_metering.readings.routes import own_meter, sender_of
from flexdesk_shared import limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import placed
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tables.zones import zone_named
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router, runtime_of

router = new_router("files")


@router.post("/units/{unit_id}/files", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_meter_file(
    unit_id: Id, upload: Annotated[UnitUpload, Query()], caller: OwnerOrSettlement, request: Request
) -> Uploaded:
    """Takes a CSV or xlsx file, in any layout that `flexdesk meter read` understands."""
    async with runtime_of(request).db.transaction() as look:
        unit = caller.own(await copies.get(look, Unit, unit_id), "unit", unit_id)
        saved = await store.saved_options(look, unit_id)
        # Here, so that a new sender's live readings do not wait for its first file to be stored.
        sender = await sender_of(look, request, caller, upload.reason)
    reading = Reading.of(unit, upload, request.query_params, saved)
    file = await run_file_reader(
        read_meter_file, await request.body(), upload.name, reading.options, reading.context
    )
    reading.check(file)
    tx = await begin(request)
    meter = await own_meter(tx, unit.id, caller)
    stored, misfits = await actions.take(tx, meter, [file], upload, sender)
    if upload.remember and not upload.preview:
        await _save(tx, unit.id, reading.options)
    understood = file.summary.but(warnings=file.summary.warnings + misfits)
    outline = file.outline() if upload.preview else None
    return Uploaded(understood=understood, sign=file.sign, stored=stored, outline=outline)


@router.post("/files", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_fleet_file(
    upload: Annotated[FleetUpload, Query()], caller: OwnerOrSettlement, request: Request
) -> FleetUploaded:
    """Takes one file for many units, which are matched by MPAN. It stores all of them or none."""
    async with runtime_of(request).db.transaction() as look:
        units = await copies.find(look, Unit, participant=caller.narrowed(upload.participant))
        saved = await store.saved_for_each(look, [unit.id for unit in units])
        sender, now = await sender_of(look, request, caller, upload.reason), look.now
    readings = [Reading.of(u, upload, request.query_params, saved[u.id]) for u in units if u.mpans]
    found, unmatched = await run_file_reader(
        read_fleet, await request.body(), upload, readings, now
    )
    tx, taken = await begin(request), []
    if not upload.preview:
        await meters.lock(tx, found)
    for unit, files in found.items():
        with placed(f"unit {unit},"):
            meter = await own_meter(tx, unit, caller)
            stored, misfits = await actions.take(tx, meter, list(files.values()), upload, sender)
        understood = {mpan: file.summary for mpan, file in files.items()}
        taken.append(
            UnitUploaded(unit=unit, understood=understood, stored=stored, warnings=misfits)
        )
    return FleetUploaded(units=taken, unmatched=unmatched)


@router.get("/units/{unit_id}/file-options")
async def read_file_options(unit_id: Id, caller: OwnerOrStaff, tx: Transaction) -> FileOptions:
    """How the unit's meter files are read, unless an upload says otherwise."""
    await own_meter(tx, unit_id, caller)
    return await store.saved_options(tx, unit_id)


@router.put("/units/{unit_id}/file-options")
async def save_file_options(
    unit_id: Id, options: FileOptions, caller: OwnerOrSettlement, tx: Transaction
) -> FileOptions:
    """Replaces them all. Readings that are already stored stay as they are."""
    await own_meter(tx, unit_id, caller)
    if options.timezone:
        zone_named(options.timezone)
    await _save(tx, unit_id, options)
    return options


async def _save(tx: Tx, unit: str, options: FileOptions) -> None:
    tx.note_change(await store.saved_options(tx, unit), options)
    await store.save_options(tx, unit, options)
