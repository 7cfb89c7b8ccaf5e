from typing import Annotated

import numpy as np
from fastapi import Query, Request

from flexdesk_metering.files.models import FileOptions, FileSummary, Sign
from flexdesk_metering.files.reader import Context, read_each_meter, read_meter_file
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.homes import rules, store
from flexdesk_metering.readings.models import Sender
from flexdesk_metering.readings.rules import check_times
from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound
from flexdesk_shared.fields import Id, Model, Name, Reason, Text
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import HomeAudit, Portfolio, PortfolioDemand, Roll
from flexdesk_shared.mpan import core_of
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import OwnerOrSettlement, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import FILE_BODY
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router

HALF_HOURLY = Context(step=30)

router = new_router("portfolios")


class DemandFile(FileOptions):
    name: Name = "the file"
    """What to call it in an error."""
    sign: Sign = "import"
    """What a positive number means."""


class DemandUpload(DemandFile):
    reason: Text | None = None
    """Needed to replace data with different values."""
    preview: bool = False
    """Checks it, but stores nothing."""


class DemandUploaded(Model):
    understood: FileSummary
    half_hours: int
    missing_half_hours: int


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
    data = await request.body()
    file = await run_file_reader(read_meter_file, data, upload.name, upload, HALF_HOURLY)
    tx = await begin(request)
    found, _ = await _locked(tx, portfolio, month, caller)
    minutes = file.series().within(month.span).minutes
    check_times(minutes, np.ones_like(minutes), tx.now, lambda at: file.place_of(minutes[at]))
    demand = rules.demand_in(file, -FACTOR[upload.sign], portfolio, found.participant, month)
    old = await copies.get(tx, PortfolioDemand, demand.copy_index.id)
    if old and rules.changes_values(old, demand) and not (upload.reason or upload.preview):
        raise NotAllowed(
            "it differs from the data that was sent before; give a reason to correct it"
        )
    if not upload.preview and (published := await copies.publish_if_changed(tx, demand)):
        await store.add_upload(tx, published, Sender(caller.name, upload.reason))
    missing = demand.minutes_read.count(0)
    return DemandUploaded(
        understood=file.summary,
        half_hours=len(demand.minutes_read) - missing,
        missing_half_hours=missing,
    )


@router.get("/portfolios/{portfolio}/demand/{month}")
async def read_portfolio_demand(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> PortfolioDemand:
    name = f"{portfolio}/{month}"
    return caller.own(await copies.get(tx, PortfolioDemand, name), "data for", name)


@router.post("/portfolios/{portfolio}/audits/{month}", status_code=201)
async def request_home_audit(
    portfolio: Id, month: Month, asked: Reason, caller: SettlementTeam, tx: Transaction
) -> HomeAudit:
    """Asks the provider for the month's data home by home. Asking again starts afresh."""
    found, roll = await _locked(tx, portfolio, month, caller)
    if await copies.get(tx, PortfolioDemand, f"{portfolio}/{month}") is None:
        raise NotAllowed(f"the portfolio's own file for {month} has not come yet")
    audit = HomeAudit(
        portfolio=portfolio,
        participant=found.participant,
        month=month,
        reason=asked.reason,
        state="requested",
        homes_expected=roll.homes,
        requested_at=tx.now,
    )
    await store.forget_audit_parts(tx, portfolio, month)
    return await copies.publish_if_changed(tx, audit) or audit


@router.get("/portfolios/{portfolio}/audits/{month}")
async def read_home_audit(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> HomeAudit:
    name = f"{portfolio}/{month}"
    return caller.own(await copies.get(tx, HomeAudit, name), "audit of", name)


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
    mpans, demand_w = await run_file_reader(_add_up, await request.body(), upload, portfolio, month)
    tx = await begin(request)
    _, roll = await _locked(tx, portfolio, month, caller)
    audit = await read_home_audit(portfolio, month, caller, tx)
    if audit.state != "requested":
        raise NotAllowed("every home has been sent, and the audit is over")
    sent, sent_w = await store.audit_so_far(tx, portfolio, month)
    if again := sent & set(mpans):
        raise NotAllowed(f"the MPAN {min(again)} was in an earlier file", where=upload.name)
    await store.add_audit_part(tx, portfolio, month, mpans, demand_w)
    whole = await read_portfolio_demand(portfolio, month, caller, tx)
    audit = rules.audited(audit, roll, sent | set(mpans), sent_w + demand_w, whole)
    return await copies.publish_if_changed(tx, audit) or audit


def _add_up(
    data: bytes, upload: DemandFile, portfolio: str, month: Month
) -> tuple[list[str], rules.Floats]:
    mpans, total_w = dict[str, None](), np.zeros(month.span.minutes // 30)
    for name, file in read_each_meter(data, upload.name, upload, HALF_HOURLY):
        where = f"{upload.name} row {file.rows[0]}"
        try:
            mpan = core_of(name)
        except ValueError as error:
            raise BadInput(str(error), where=where) from error
        if mpan in mpans:
            raise BadInput(f"the MPAN {mpan} is written in two ways", where=where)
        mpans[mpan] = None
        total_w += rules.mean_w(
            rules.demand_in(file, -FACTOR[upload.sign], portfolio, portfolio, month)
        )
    return list(mpans), total_w


async def _locked(tx: Tx, name: str, month: Month, caller: Caller) -> tuple[Portfolio, Roll]:
    await tx.lock("portfolio", name, month)
    portfolio = caller.own(await copies.get(tx, Portfolio, name), "portfolio", name)
    roll = portfolio.roll_in(month)
    if roll is None or not any(each.month == month for each in portfolio.contracts):
        raise NotFound(f"contract of {name} for", month)
    return portfolio, roll
