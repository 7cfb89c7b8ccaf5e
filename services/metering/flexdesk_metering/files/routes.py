from typing import Annotated

import numpy as np
from fastapi import Query, Request

from flexdesk_metering.files import signs
from flexdesk_metering.files.models import FileOptions, FileSummary, Sign
from flexdesk_metering.files.reader import Context, read_meter_file
from flexdesk_metering.readings import actions, rules
from flexdesk_metering.readings.models import Stored
from flexdesk_metering.readings.routes import own_meter, sender_of
from flexdesk_shared import limits
from flexdesk_shared.bus import copies
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Id, Minute, Model, Name, Text
from flexdesk_shared.gbtime import EARLIEST, FOREVER, Span
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import OwnerOrSettlement
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, begin, new_router, runtime_of

router = new_router("files")


class Upload(FileOptions):
    name: Name = "the file"
    """What to call it in an error."""
    sign: Sign | None = None
    """What a positive number means. Left out: import for a `demand` unit, else export."""
    start: Minute | None = None
    """Readings before this are passed over."""
    end: Minute | None = None
    """So are those from this on."""
    reason: Text | None = None
    """Needed to replace readings with different values."""
    preview: bool = False
    """Checks it and says what would be stored, but stores nothing."""


class Uploaded(Model):
    understood: FileSummary
    sign: Sign
    stored: Stored


@router.post("/units/{unit_id}/files", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_meter_file(
    unit_id: Id, upload: Annotated[Upload, Query()], caller: OwnerOrSettlement, request: Request
) -> Uploaded:
    """Takes a CSV or xlsx file, in any layout that `flexdesk meter read` understands."""
    async with runtime_of(request).db.transaction() as look:
        unit = caller.own(await copies.get(look, Unit, unit_id), "unit", unit_id)
        # Here, so that a new sender's live readings do not wait for its first file to be stored.
        sender = await sender_of(look, request, caller, upload.reason)
    context = Context(step=unit.reading_minutes)
    file = await run_file_reader(
        read_meter_file, await request.body(), upload.name, upload, context
    )
    if file.summary.step_minutes != unit.reading_minutes:
        raise BadInput(
            f"its readings last {file.summary.step_minutes} minutes, and the unit is registered "
            f"for {unit.reading_minutes}",
            where=upload.name,
        )
    if upload.sign is None:
        signs.check_sign(file, unit.kind, unit.capacity_w)
    sign = upload.sign or signs.usual_sign(unit.kind)
    series = file.series(signs.FACTOR[sign]).within(
        Span(upload.start or EARLIEST, upload.end or FOREVER)
    )

    def place(index: int) -> str:
        return file.place_of(series.minutes[index])

    tx = await begin(request)
    rules.check_times(series.minutes, np.ones(len(series), np.int64), tx.now, place)
    meter = await own_meter(tx, unit.id, caller)
    if upload.preview:
        stored = await actions.preview_series(tx, meter, series)
    else:
        stored = await actions.store_series(tx, meter, series, sender, place)
    return Uploaded(understood=file.summary, sign=sign, stored=stored)
