import re
from typing import Annotated

import numpy as np
from fastapi import Depends, Request, Response

from flexdesk_metering.readings import actions, corrections, receipts, rules, store
from flexdesk_metering.readings.gathering import (
    Gatherer,
    OfferedBatch,
    OfferedReading,
    answer_to_new,
)
from flexdesk_metering.readings.meters import Directory
from flexdesk_metering.readings.meters import get as get_meter
from flexdesk_metering.readings.models import (
    Batch,
    Correction,
    Meter,
    Meters,
    OneReading,
    Readings,
    Receipt,
    Sender,
    Stored,
    Understood,
)
from flexdesk_metering.readings.series import MISSING, Series, with_nulls
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotFound
from flexdesk_shared.fields import ID_PATTERN, Id, Minute, Text
from flexdesk_shared.gbtime import DAY, MINUTE, Span, at_minute, minute_number
from flexdesk_shared.money import show_mw
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff
from flexdesk_shared.web.idempotency import Attempt
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router, runtime_of

router = new_router("readings")


async def _minutes(start: Minute, end: Minute) -> Span:
    if not start < end <= start + limits.QUERY_DAYS * DAY:
        raise BadInput(f"must be after start, by at most {limits.QUERY_DAYS} days", where="end")
    return Span(start, end)


Minutes = Annotated[Span, Depends(_minutes)]


async def own_meter(tx: Tx, unit: str, caller: Caller) -> Meter:
    return caller.own(await get_meter(tx, unit), "unit", unit)


async def sender_of(tx: Tx, request: Request, caller: Caller, reason: str | None) -> Sender:
    (number,) = await _directory(request).senders.numbers(tx, [caller])
    return Sender(caller.name, reason, number)


def _directory(request: Request) -> Directory:
    return runtime_of(request).worker(Gatherer).directory


async def _if_plainly_new(
    request: Request, caller: Caller, one: OneReading, attempt: Attempt | None
) -> Response | None:
    unit, gatherer = request.path_params["unit"], runtime_of(request).worker(Gatherer)
    if not re.fullmatch(ID_PATTERN, unit):
        return None
    offered = OfferedReading(caller, unit, minute_number(one.start), one.power_w)
    return _as_new(await gatherer.readings.offer(offered, attempt=attempt))


async def _if_all_plainly_new(
    request: Request, caller: Caller, batch: Batch, attempt: Attempt | None
) -> Response | None:
    batches = runtime_of(request).worker(Gatherer).batches
    offered = OfferedBatch(caller, batch)
    return _as_new(await batches.offer(offered, len(batch.power_w), attempt))


def _as_new(minutes: int) -> Response | None:
    return Response(answer_to_new(minutes), media_type="application/json") if minutes else None


@router.post("/units/{unit}/readings")
@Handling(audited=False, shortcut=_if_plainly_new)
async def send_reading(
    unit: Id, reading: OneReading, caller: OwnerOrSettlement, tx: Transaction, request: Request
) -> Stored:
    directory = _directory(request)
    meters = await directory.find(tx, [unit], [caller.scope])
    if not meters.numbers[0]:
        raise NotFound("unit", unit)
    starts, watts = np.array([minute_number(reading.start)]), np.array([reading.power_w])
    rows = rules.rows_of(meters, starts, watts, tx.now, lambda _: "start")
    sender = await sender_of(tx, request, caller, reading.reason)
    return await actions.store_rows(tx, directory, [unit], rows, sender, lambda _: "power_w")


@router.post("/readings")
@Handling(body_bytes=limits.BATCH_BYTES, audited=False, shortcut=_if_all_plainly_new)
async def send_readings(
    batch: Batch, caller: OwnerOrSettlement, tx: Transaction, request: Request
) -> Stored:
    """Stores all of them or none."""
    directory = _directory(request)
    meters, rows = await _checked(tx, directory, batch, caller)
    sender = await sender_of(tx, request, caller, batch.reason)
    return await actions.store_rows(tx, directory, meters.units, rows, sender, _item)


@router.post("/test-readings")
@Handling(audited=False)
async def send_test_readings(
    batch: Batch, caller: OwnerOrSettlement, tx: Transaction
) -> list[Understood]:
    """Checks a batch as `/readings` would, and says how it was understood. Nothing is stored."""
    meters, rows = await _checked(tx, Directory(), batch, caller)
    origins, firsts = np.unique(rows.origins, return_index=True)
    return [
        Understood(
            unit=meters.units[origin],
            start=at_minute(minute),
            end=at_minute(minute) + int(meters.reading_minutes[origin]) * MINUTE,
            meaning=f"{'importing' if watts < 0 else 'exporting'} {show_mw(abs(int(watts)))}",
        )
        for origin, minute, watts in zip(
            origins, rows.minutes[firsts], rows.watts[firsts], strict=True
        )
    ]


@router.get("/units/{unit}/readings")
async def read_readings(unit: Id, span: Minutes, caller: OwnerOrStaff, tx: Transaction) -> Readings:
    watts = await store.read(tx, (await own_meter(tx, unit, caller)).number, span)
    return Readings(unit=unit, start=span.start, power_w=with_nulls(watts))


@router.get("/units/{unit}/receipts")
async def list_receipts(
    unit: Id, span: Minutes, caller: OwnerOrStaff, tx: Transaction
) -> list[Receipt]:
    """Who sent each of the readings that are stored, and in which minute."""
    return await receipts.during(tx, (await own_meter(tx, unit, caller)).number, span)


@router.delete("/units/{unit}/readings")
async def strike_out_readings(
    unit: Id,
    span: Minutes,
    reason: Text,
    caller: OwnerOrSettlement,
    tx: Transaction,
    request: Request,
) -> Stored:
    """For readings that are known to be wrong, where the right ones are not known."""
    minutes = np.arange(minute_number(span.start), minute_number(span.end))
    nothing = Series(minutes, np.full(len(minutes), MISSING))
    meter = await own_meter(tx, unit, caller)
    sender = await sender_of(tx, request, caller, reason)
    return await actions.store_series(tx, meter, nothing, sender, _item)


@router.get("/units/{unit}/corrections")
async def list_corrections(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Correction]:
    """Each change to a stored reading: its old value, who changed it, and why."""
    await own_meter(tx, unit, caller)
    return await corrections.page(tx, paging, unit)


async def _checked(
    tx: Tx, directory: Directory, batch: Batch, caller: Caller
) -> tuple[Meters, rules.Rows]:
    meters = await directory.find(tx, batch.units, [caller.scope])
    return meters, rules.rows_of(meters, batch.minutes, batch.watts, tx.now, _item)


def _item(index: int) -> str:
    return f"power_w[{index}]"
