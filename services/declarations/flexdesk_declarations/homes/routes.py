from fastapi import Request

from flexdesk_declarations.homes import actions, rules, store
from flexdesk_declarations.homes.models import (
    Enrolment,
    Estimate,
    Home,
    NewPortfolio,
    PortfolioEnding,
    PortfolioReview,
    Target,
)
from flexdesk_declarations.register import store as register
from flexdesk_shared import limits
from flexdesk_shared.bus import holds
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed, NotFound
from flexdesk_shared.fields import Id, Name
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import RegisterHold
from flexdesk_shared.messages.homes import PeriodName, Portfolio
from flexdesk_shared.tables.records import sift_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Admin, OwnerOrAdmin, OwnerOrStaff
from flexdesk_shared.web.params import FILE_BODY, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("portfolios")


@router.post("/portfolios", status_code=201)
async def add_portfolio(new: NewPortfolio, caller: OwnerOrAdmin, tx: Transaction) -> Portfolio:
    participant = await register.participant(tx, caller.acting_for(new.participant))
    season, zone = await store.season(tx, new.season), await register.zone(tx, new.zone)
    rules.check_enrolling(season, tx.now)
    others = [each for each in dict.fromkeys(new.other_zones) if each != zone.id]
    for name in (zone.id, *others):
        await store.group(tx, season.id, name)
    portfolio = Portfolio(
        **dict(new.but(participant=participant.id, other_zones=others)),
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
    options: TableOptions,
    name: Name = "the file",
    preview: bool = False,
) -> Enrolment:
    """The whole list of homes: for the season's start or, once enrolment has closed, next month.

    Each refused home is listed with its row and reason, and the rest go on. `preview` stores none.
    """
    rows, faults = await run_file_reader(sift_rows, await request.body(), name, Home, options)
    tx = await begin(request)
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    season, zones = await store.season(tx, found.season), await store.zones_by_postcode(tx, found)
    month = rules.month_of_change(found, season, tx.now)
    await store.lock_mpans(tx)
    taken = await store.taken(tx, found, month, [row.value.mpan for row in rows])
    controls = await actions.controls_in(tx, month)
    homes, refused = await run_file_reader(rules.qualifying, rows, faults, zones, taken, controls)
    if not (homes or preview):
        causes = [BadInput(each.reason, where=f"{name} row {each.row}") for each in refused]
        raise ManyFaults([BadInput("no home in it qualifies", where=name), *causes])
    roll = rules.roll_of(homes, month)
    if found.other_zones:
        roll = roll.but(zones=await actions.homes_by_zone(tx, homes, zones))
    rolls = [*(each for each in found.rolls if each.month < month), roll]
    capacities, profiles = rules.capacities_of(found), await store.profiles(tx, season.id)
    wanted = rules.contracted(found.but(rolls=rolls), season, capacities, month, profiles)
    made, warnings = await actions.change(tx, found, wanted, season, month, preview=preview)
    if not preview:
        await store.replace_homes(tx, portfolio, month, homes)
    contracts = [each for each in made.contracts if each.month == month]
    return Enrolment(
        month=month, qualified=len(homes), refused=refused, contracts=contracts, warnings=warnings
    )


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
    rules.check_not_ended(found, tx.now)
    first = season.months[0]
    if not (roll := found.roll_in(first)):
        raise NotAllowed("enrol the homes first, since the baseline rests on them")
    baseline = rules.baseline_kw(roll, found.metering, first, season.start_of(period), profiles)
    capacity = rules.capacity_kw(baseline, target.target_kw)
    capacities = rules.capacities_of(found) | {period: capacity}
    wanted = rules.contracted(found, season, capacities, first, profiles)
    made, warnings = await actions.change(tx, found, wanted, season, first)
    months = sum(each.period == period for each in made.contracts)
    value = rules.estimate(baseline, target.target_kw, found.terms, months)
    return value.but(warnings=value.warnings + warnings)


@router.delete("/portfolios/{portfolio}/contracts/{period}", status_code=204)
async def drop_contract(
    portfolio: Id, period: PeriodName, caller: OwnerOrAdmin, tx: Transaction
) -> None:
    """Only while enrolment is open."""
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    season = await store.season(tx, found.season)
    rules.check_enrolling(season, tx.now)
    if period not in rules.capacities_of(found):
        raise NotFound("contract for the period", period)
    kept = [each for each in found.contracts if each.period != period]
    await actions.change(tx, found, found.but(contracts=kept), season, season.months[0])


@router.post("/portfolios/{portfolio}/review")
async def review_portfolio(
    portfolio: Id, given: PortfolioReview, caller: Admin, tx: Transaction
) -> Portfolio:
    """Releases or declines an enrolment, or a change of homes, that waits for the operator."""
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    return await actions.review(tx, found, given, caller.name)


@router.post("/portfolios/{portfolio}/ending")
async def end_portfolio(
    portfolio: Id, ending: PortfolioEnding, caller: OwnerOrAdmin, tx: Transaction
) -> Portfolio:
    """It earns nothing from that month on, and its homes are then free to join another."""
    found = await store.portfolio(tx, portfolio, caller, lock=True)
    season = await store.season(tx, found.season)
    found = rules.ended(found, season, ending, tx.now, by_owner=caller.scope is not None)
    await store.forget_homes(tx, portfolio, ending.month)
    if found.in_review_from is None:
        await holds.end(tx, RegisterHold, actions.KIND, portfolio)
    return await store.save_portfolio(tx, found)
