from fastapi import Request

from flexdesk_declarations.homes import rules, store
from flexdesk_declarations.homes.models import Enrolment, Estimate, Home, NewPortfolio, Target
from flexdesk_declarations.register import store as register
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed, NotFound
from flexdesk_shared.fields import Id, Name
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import PeriodName, Portfolio
from flexdesk_shared.tables.records import sift_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import OwnerOrAdmin, OwnerOrStaff
from flexdesk_shared.web.params import FILE_BODY, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router

router = new_router("portfolios")


@router.post("/portfolios", status_code=201)
async def add_portfolio(new: NewPortfolio, caller: OwnerOrAdmin, tx: Transaction) -> Portfolio:
    participant = await register.participant(tx, caller.acting_for(new.participant))
    season, zone = await store.season(tx, new.season), await register.zone(tx, new.zone)
    rules.check_enrolling(season, tx.now)
    await store.group(tx, season.id, zone.id)
    portfolio = Portfolio(
        **dict(new.but(participant=participant.id)),
        location=zone.location,
        start=season.start,
        end=season.end,
        terms=season.terms,
    )
    await store.add_portfolio(tx, portfolio)
    return portfolio


@router.get("/portfolios")
async def list_portfolios(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    season: Id | None = None,
) -> Page[Portfolio]:
    return await store.portfolios(
        tx, paging, participant=caller.narrowed(participant), season=season
    )


@router.get("/portfolios/{portfolio}")
async def read_portfolio(portfolio: Id, caller: OwnerOrStaff, tx: Transaction) -> Portfolio:
    return await store.portfolio(tx, portfolio, caller)


@router.put("/portfolios/{portfolio}/homes", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def enrol_homes(
    portfolio: Id,
    caller: OwnerOrAdmin,
    request: Request,
    name: Name = "the file",
    preview: bool = False,
) -> Enrolment:
    """The whole list of homes: for the season's start or, once enrolment has closed, next month.

    Each refused home is listed with its row and reason, and the rest go on. `preview` stores none.
    """
    rows, faults = await run_file_reader(sift_rows, await request.body(), name, Home)
    tx = await begin(request)
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    season, group = (
        await store.season(tx, found.season),
        await store.group(tx, found.season, found.zone),
    )
    month = rules.month_of_change(found, season, tx.now)
    await store.lock_mpans(tx)
    taken = await store.taken(tx, found, [row.value.mpan for row in rows])
    homes, refused = await run_file_reader(
        rules.qualifying, rows, faults, set(group.postcodes), taken
    )
    if not (homes or preview):
        causes = [BadInput(each.reason, where=f"{name} row {each.row}") for each in refused]
        raise ManyFaults([BadInput("no home in it qualifies", where=name), *causes])
    rolls = [*(roll for roll in found.rolls if roll.month < month), rules.roll_of(homes, month)]
    profiles = await store.profiles(tx, season.id)
    found = rules.contracted(
        found.but(rolls=rolls), season, rules.capacities_of(found), month, profiles
    )
    if not preview:
        await store.replace_homes(tx, portfolio, month, homes)
        await store.save_portfolio(tx, found)
    contracts = [each for each in found.contracts if each.month == month]
    return Enrolment(month=month, qualified=len(homes), refused=refused, contracts=contracts)


@router.get("/portfolios/{portfolio}/homes")
async def list_homes(
    portfolio: Id, month: Month, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Home]:
    """Those that count in that month."""
    roll = (await store.portfolio(tx, portfolio, caller)).roll_in(month)
    return await store.homes(tx, paging, portfolio, roll.month) if roll else Page(items=[])


@router.put("/portfolios/{portfolio}/contracts/{period}")
async def set_target(
    portfolio: Id, period: PeriodName, target: Target, caller: OwnerOrAdmin, tx: Transaction
) -> Estimate:
    """Contracts for a delivery period. The capacity then stays for the whole season."""
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    season, profiles = await store.season(tx, found.season), await store.profiles(tx, found.season)
    rules.check_enrolling(season, tx.now)
    first = season.months[0]
    if not (roll := found.roll_in(first)):
        raise NotAllowed("enrol the homes first, since the baseline rests on them")
    baseline = rules.baseline_kw(roll, found.metering, first, season.start_of(period), profiles)
    value = rules.estimate(baseline, target.target_kw, found.terms, len(season.months))
    capacities = rules.capacities_of(found) | {period: value.capacity_kw}
    await store.save_portfolio(tx, rules.contracted(found, season, capacities, first, profiles))
    return value


@router.delete("/portfolios/{portfolio}/contracts/{period}", status_code=204)
async def drop_contract(
    portfolio: Id, period: PeriodName, caller: OwnerOrAdmin, tx: Transaction
) -> None:
    """Only while enrolment is open."""
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    rules.check_enrolling(await store.season(tx, found.season), tx.now)
    if period not in rules.capacities_of(found):
        raise NotFound("contract for the period", period)
    kept = [each for each in found.contracts if each.period != period]
    await store.save_portfolio(tx, found.but(contracts=kept))
