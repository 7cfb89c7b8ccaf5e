from typing import Annotated

import numpy as np
from fastapi import Query, Request

from flexdesk_metering.files.evidence import Context
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_each_meter, read_meter_file
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.homes import actions, rules, store
from flexdesk_metering.homes.models import (
    AuditDecision,
    DemandFile,
    DemandReceipt,
    DemandUpload,
    DemandUploaded,
)
from flexdesk_metering.readings.routes import sender_of
from flexdesk_metering.readings.rules import check_times
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import DAY, Month
from flexdesk_shared.messages.homes import HomeAudit, Portfolio, PortfolioDemand, Roll
from flexdesk_shared.mpan import core_of
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router

HALF_HOURLY = Context(step=30, kind="demand")

router = new_router("portfolios")


@router.put("/portfolios/{portfolio}/demand/{month}", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_portfolio_demand(
    portfolio: Id,
    month: Month,
    upload: Annotated[DemandUpload, Query()],
    caller: OwnerOrSettlement,
    request: Request,
) -> DemandUploaded:
    """The month's file for the portfolio as a whole. It replaces any that came before."""
    data, options = await request.body(), _options(upload, request)
    file = await run_file_reader(read_meter_file, data, upload.name, options, HALF_HOURLY)
    tx = await begin(request)
    found, _ = await _locked(tx, portfolio, month, caller)
    minutes = file.series().within(month.span).minutes
    check_times(minutes, np.ones_like(minutes), tx.now, lambda at: file.place_of(minutes[at]))
    controls, sign = (await copies.tariff(tx, month)).controls, -FACTOR[file.sign]
    demand = rules.demand_in(file, sign, portfolio, found.participant, month, controls)
    sender = await sender_of(tx, request, caller, upload.reason)
    await actions.take_demand(tx, demand, sender, preview=upload.preview)
    missing = demand.has_half_hour.count(False)
    return DemandUploaded(
        understood=file.summary,
        half_hours=len(demand.minutes_read) - missing,
        missing_half_hours=missing,
        outline=file.outline() if upload.preview else None,
    )


def _options(upload: DemandFile, request: Request) -> FileOptions:
    """The default sign is an assumption, which a heading overrules."""
    options = FileOptions(**upload.model_dump(include=set(FileOptions.model_fields)))
    return options if "sign" in request.query_params else options.but(sign=None)


@router.get("/portfolios/{portfolio}/demand/{month}")
async def read_portfolio_demand(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> PortfolioDemand:
    """As it counts. A file that waits for the settlement team is among the reading changes."""
    name = f"{portfolio}/{month}"
    return caller.own(await copies.get(tx, PortfolioDemand, name), "data for", name)


@router.get("/portfolios/{portfolio}/demand/{month}/receipts")
async def list_demand_receipts(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> list[DemandReceipt]:
    """Who sent each version that has counted, and when it began to."""
    await read_portfolio_demand(portfolio, month, caller, tx)
    return await store.uploads(tx, portfolio, month)


@router.post("/portfolios/{portfolio}/audits/{month}", status_code=201)
async def request_home_audit(
    portfolio: Id, month: Month, asked: Reason, caller: SettlementTeam, tx: Transaction
) -> HomeAudit:
    """Asks the provider for the month's data home by home. Asking again starts afresh."""
    found, roll = await _locked(tx, portfolio, month, caller)
    if await copies.get(tx, PortfolioDemand, f"{portfolio}/{month}") is None:
        raise NotAllowed(f"the portfolio's own file for {month} has not come yet")
    days = (await copies.tariff(tx, month)).controls.audit_days
    last = await copies.get(tx, HomeAudit, f"{portfolio}/{month}")
    audit = HomeAudit(
        portfolio=portfolio,
        participant=found.participant,
        month=month,
        reason=asked.reason,
        state="requested",
        homes_expected=roll.homes,
        requested_at=tx.now,
        answer_by=tx.now + days * DAY if days else None,
        withheld=bool(last and last.withheld),
    )
    await store.forget_audit_parts(tx, portfolio, month)
    return await copies.publish_if_changed(tx, audit) or audit


@router.get("/portfolios/{portfolio}/audits/{month}")
async def read_home_audit(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> HomeAudit:
    name = f"{portfolio}/{month}"
    return caller.own(await copies.get(tx, HomeAudit, name), "audit of", name)


@router.post("/portfolios/{portfolio}/audits/{month}/decision")
async def decide_home_audit(
    portfolio: Id, month: Month, given: AuditDecision, caller: SettlementTeam, tx: Transaction
) -> HomeAudit:
    """Releases the pay that a failed audit withholds, or declines to."""
    await actions.lock(tx, portfolio, month)
    audit = await read_home_audit(portfolio, month, caller, tx)
    if not audit.withheld or audit.state == "requested":
        raise NotAllowed("only an audit that has failed, and withholds the month, is decided")
    audit = audit.but(
        withheld=given.outcome == "declined", decided_by=caller.name, decision=given.reason
    )
    return await copies.publish_if_changed(tx, audit) or audit


@router.post("/portfolios/{portfolio}/audits/{month}/files", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def upload_home_data(
    portfolio: Id,
    month: Month,
    upload: Annotated[DemandFile, Query()],
    caller: OwnerOrSettlement,
    request: Request,
) -> HomeAudit:
    """A meter file with an MPAN column, for some or all of the homes. Only the sum is kept."""
    data, options = await request.body(), _options(upload, request)
    mpans, demand_w = await run_file_reader(_add_up, data, upload.name, options, portfolio, month)
    tx = await begin(request)
    _, roll = await _locked(tx, portfolio, month, caller)
    audit = await read_home_audit(portfolio, month, caller, tx)
    if audit.state != "requested":
        raise NotAllowed("the audit is over; the settlement team can ask for it again")
    sent, sent_w = await store.audit_so_far(tx, portfolio, month)
    if again := sent & set(mpans):
        raise NotAllowed(f"the MPAN {min(again)} was in an earlier file", where=upload.name)
    await store.add_audit_part(tx, portfolio, month, mpans, demand_w)
    whole = await read_portfolio_demand(portfolio, month, caller, tx)
    audit = rules.audited(audit, roll, sent | set(mpans), sent_w + demand_w, whole)
    return await copies.publish_if_changed(tx, audit) or audit


def _add_up(
    data: bytes, file_name: str, options: FileOptions, portfolio: str, month: Month
) -> tuple[list[str], rules.Floats]:
    mpans, total_w = dict[str, None](), np.zeros(month.span.minutes // 30)
    for name, file in read_each_meter(data, file_name, options, HALF_HOURLY):
        where = f"{file_name} row {file.rows[0]}"
        try:
            mpan = core_of(name)
        except ValueError as error:
            raise BadInput(str(error), where=where) from error
        if mpan in mpans:
            raise BadInput(f"the MPAN {mpan} is written in two ways", where=where)
        mpans[mpan] = None
        total_w += rules.mean_w(
            rules.demand_in(file, -FACTOR[file.sign], portfolio, portfolio, month)
        )
    return list(mpans), total_w


async def _locked(tx: Tx, name: str, month: Month, caller: Caller) -> tuple[Portfolio, Roll]:
    await actions.lock(tx, name, month)
    portfolio = caller.own(await copies.get(tx, Portfolio, name), "portfolio", name)
    roll = portfolio.roll_in(month)
    if roll is None or not any(each.month == month for each in portfolio.contracts):
        raise NotFound(f"contract of {name} for", month)
    return portfolio, roll
