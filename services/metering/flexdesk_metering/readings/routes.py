from typing import Annotated

import numpy as np
from fastapi import Depends, Request

from flexdesk_metering.readings import actions, rules, store
from flexdesk_metering.readings.gathering import Gatherer
from flexdesk_metering.readings.models import (
    Batch,
    Correction,
    Meter,
    OneReading,
    Readings,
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
from flexdesk_shared.fields import Id, Minute, Text
from flexdesk_shared.gbtime import DAY, MINUTE, Span, at_minute, minute_number
from flexdesk_shared.money import show_mw
from flexdesk_shared.web import idempotency
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router, runtime_of

ONE_NEW = Stored(new=1, unchanged=0, corrected=0)

router = new_router("readings")


async def _minutes(start: Minute, end: Minute) -> Span:
    if not start < end <= start + limits.QUERY_DAYS * DAY:
        raise BadInput(f"must be after start, by at most {limits.QUERY_DAYS} days", where="end")
    return Span(start, end)


Minutes = Annotated[Span, Depends(_minutes)]


async def own_meter(tx: Tx, unit: str, caller: Caller) -> Meter:
    return caller.own(await store.meter(tx, unit), "unit", unit)


@router.post("/units/{unit}/readings")
@Handling(audited=False)
async def send_reading(
    unit: Id, reading: OneReading, caller: OwnerOrSettlement, request: Request
) -> Stored:
    minute, gatherer = minute_number(reading.start), runtime_of(request).worker(Gatherer)
    keyed = idempotency.HEADER in request.headers
    if not keyed and await gatherer.offer(caller, unit, minute, reading.power_w):
        return ONE_NEW
    tx = await begin(request)
    meters = [await own_meter(tx, unit, caller)]
    starts, watts = np.array([minute]), np.array([reading.power_w])
    rows = rules.rows_of(meters, starts, watts, tx.now, lambda _: "start")
    sender = Sender(caller.name, reading.reason)
    return await actions.store_rows(tx, meters, rows, sender, lambda _: "power_w")


@router.post("/readings")
@Handling(body_bytes=limits.BATCH_BYTES, audited=False)
async def send_readings(batch: Batch, caller: OwnerOrSettlement, tx: Transaction) -> Stored:
    """Stores all of them or none."""
    meters, rows = await _checked(tx, batch, caller)
    return await actions.store_rows(tx, meters, rows, Sender(caller.name, batch.reason), _item)


@router.post("/test-readings")
@Handling(audited=False)
async def send_test_readings(
    batch: Batch, caller: OwnerOrSettlement, tx: Transaction
) -> list[Understood]:
    """Checks a batch as `/readings` would, and says how it was understood. Nothing is stored."""
    meters, rows = await _checked(tx, batch, caller)
    origins, firsts = np.unique(rows.origins, return_index=True)
    return [
        Understood(
            unit=meters[origin].unit,
            start=at_minute(minute),
            end=at_minute(minute) + meters[origin].reading_minutes * MINUTE,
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


@router.delete("/units/{unit}/readings")
async def strike_out_readings(
    unit: Id, span: Minutes, reason: Text, caller: OwnerOrSettlement, tx: Transaction
) -> Stored:
    """For readings that are known to be wrong, where the right ones are not known."""
    minutes = np.arange(minute_number(span.start), minute_number(span.end))
    nothing = Series(minutes, np.full(len(minutes), MISSING))
    meter = await own_meter(tx, unit, caller)
    return await actions.store_series(tx, meter, nothing, Sender(caller.name, reason), _item)


@router.get("/units/{unit}/corrections")
async def list_corrections(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Correction]:
    """Each change to a stored reading: its old value, who changed it, and why."""
    await own_meter(tx, unit, caller)
    return await store.corrections(tx, paging, unit)


async def _checked(tx: Tx, batch: Batch, caller: Caller) -> tuple[list[Meter], rules.Rows]:
    count = len(batch.power_w)
    units = batch.unit if isinstance(batch.unit, list) else [batch.unit] * count
    known = await store.meters(tx, set(units))
    for index, unit in enumerate(units):
        if unit not in known or not caller.sees(known[unit].participant):
            raise NotFound("unit", unit, where=_item(index))
    if isinstance(batch.start, list):
        starts = np.array([minute_number(start) for start in batch.start])
    else:
        starts = np.full(count, minute_number(batch.start))
    meters = [known[unit] for unit in units]
    return meters, rules.rows_of(meters, starts, np.array(batch.power_w), tx.now, _item)


def _item(index: int) -> str:
    return f"power_w[{index}]"
