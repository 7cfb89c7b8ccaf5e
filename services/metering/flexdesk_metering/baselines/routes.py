from fastapi import Request

from flexdesk_metering.baselines import actions, comparing, methods, store
from flexdesk_metering.baselines.models import (
    Agreement,
    Choice,
    Comparison,
    MethodChoice,
    Nomination,
    NominationSettings,
    ProfileRow,
)
from flexdesk_metering.files.models import Sign
from flexdesk_metering.files.signs import FACTOR, usual_sign
from flexdesk_metering.readings.locks import lock_meters
from flexdesk_metering.readings.models import Meter
from flexdesk_metering.readings.routes import own_meter
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound
from flexdesk_shared.fields import Day, Id, Name, Watts
from flexdesk_shared.gbtime import DAY, HALF_HOUR, MINUTE, Month, Span, london, show
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.tables.records import read_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Owner, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Transaction, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("baselines")


@router.get("/units/{unit}/baselines/{month}")
async def read_baseline(unit: Id, month: Month, caller: OwnerOrStaff, tx: Transaction) -> Baseline:
    """It is there as soon as its sample has ended."""
    await own_meter(tx, unit, caller)
    return caller.own(await copies.get(tx, Baseline, f"{unit}/{month}"), "baseline for", month)


@router.put("/units/{unit}/baselines/{month}/agreed")
async def agree_baseline(
    unit: Id, month: Month, agreement: Agreement, caller: SettlementTeam, tx: Transaction
) -> Baseline:
    """Replaces the month's baseline with a figure. Its events close again."""
    meter = await _locked_meter(tx, unit, caller)
    await store.agree(tx, unit, month, agreement.power_w, agreement.reason)
    return await actions.refresh(tx, meter, month)


@router.delete("/units/{unit}/baselines/{month}/agreed")
async def drop_agreed_baseline(
    unit: Id, month: Month, caller: SettlementTeam, tx: Transaction
) -> Baseline:
    meter = await _locked_meter(tx, unit, caller)
    if not await store.forget_agreement(tx, unit, month):
        raise NotFound("agreed baseline for", month)
    return await actions.refresh(tx, meter, month)


@router.get("/units/{unit}/baseline-methods")
async def list_baseline_methods(unit: Id, caller: OwnerOrStaff, tx: Transaction) -> list[Choice]:
    """Before the first of them, the baseline is the sampled one."""
    await own_meter(tx, unit, caller)
    return await store.choices(tx, unit)


@router.put("/units/{unit}/baseline-methods/{month}")
async def choose_baseline_method(
    unit: Id, month: Month, chosen: MethodChoice, caller: SettlementTeam, tx: Transaction
) -> Baseline:
    """From that month on."""
    meter = await _locked_meter(tx, unit, caller)
    return await _choose(tx, meter, Choice(unit=unit, month=month, **dict(chosen)))


@router.put("/units/{unit}/baseline-methods/{month}/profile", openapi_extra=FILE_BODY)
async def choose_baseline_profile(
    unit: Id,
    month: Month,
    caller: SettlementTeam,
    request: Request,
    options: TableOptions,
    name: Name = "the file",
    sign: Sign | None = None,
) -> Baseline:
    """A weekly profile from that month on: a table of day_of_week, local_time and power_kw.

    Monday is day 1. The sign is as in the unit's meter files.
    """
    rows = await run_file_reader(read_rows, await request.body(), name, ProfileRow, options)
    tx = await begin(request)
    meter = await _locked_meter(tx, unit, caller)
    factor = FACTOR[sign or usual_sign((await actions.unit_of(tx, meter)).kind)]
    profile_w = methods.profile_of(rows, factor, name)
    return await _choose(
        tx, meter, Choice(unit=unit, month=month, method="profile", profile_w=profile_w)
    )


@router.put("/units/{unit}/nominations", status_code=204)
async def nominate_baseline(
    unit: Id, nomination: Nomination, caller: Owner, tx: Transaction
) -> None:
    """What the unit will read if it is not called. Each half hour closes at a deadline."""
    meter = await _locked_meter(tx, unit, caller)
    closed_at = nomination.start - NominationSettings.current().nomination_closes_minutes * MINUTE
    if tx.now >= closed_at:
        raise NotAllowed(f"that half hour closed at {show(closed_at)}", where="start")
    await store.nominate(tx, unit, nomination)
    span = Span(nomination.start, nomination.start + len(nomination.power_w) * HALF_HOUR)
    choices = await store.choices_for(tx, [(unit, month) for month in Month.overlapping(span)])
    for (_, month), choice in choices.items():
        if choice.method == "nominated":
            await actions.refresh(tx, meter, month)


@router.get("/units/{unit}/baseline-comparison")
async def compare_baselines(
    unit: Id,
    start: Day,
    end: Day,
    caller: OwnerOrStaff,
    tx: Transaction,
    fixed_w: Watts | None = None,
) -> Comparison:
    """Each method's bias and mean absolute error, on the unit's days without events."""
    if not start < end <= start + limits.QUERY_DAYS * DAY:
        raise BadInput(f"must be after start, by at most {limits.QUERY_DAYS} days", where="end")
    meter, span = await own_meter(tx, unit, caller), Span(london(start), london(end))
    return await comparing.compare(
        tx, await actions.unit_of(tx, meter), meter.number, span, fixed_w
    )


async def _locked_meter(tx: Tx, unit: str, caller: Caller) -> Meter:
    meter = await own_meter(tx, unit, caller)
    await lock_meters(tx, [meter.number])
    return meter


async def _choose(tx: Tx, meter: Meter, choice: Choice) -> Baseline:
    if choice.month < Month.of(tx.now):
        raise NotAllowed("that month is over; only an agreed figure can change it", where="month")
    await store.choose(tx, choice)
    return await actions.refresh_since(tx, meter, choice.month)
