from datetime import date, datetime

from flexdesk_declarations.diary import actions, rules, store
from flexdesk_declarations.diary.models import Deadlines, DiaryWeek, NewAvailability
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import store as windows
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id, Monday
from flexdesk_shared.gbtime import WEEK, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, Offer
from flexdesk_shared.products import ServiceName
from flexdesk_shared.web.access import Anyone, Owner, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("diary")


@router.get("/weeks")
async def list_weeks(caller: Anyone, tx: Transaction) -> list[Deadlines]:
    """This week and those after it, up to the first whose diary is not yet open."""
    weeks = [_deadlines(week_of(tx.now), tx.now)]
    while weeks[-1].state != "not_open":
        weeks.append(_deadlines(weeks[-1].week + WEEK, tx.now))
    return weeks


@router.get("/units/{unit}/diary/{week}")
async def read_diary(unit: Id, week: Monday, caller: OwnerOrStaff, tx: Transaction) -> DiaryWeek:
    found = await register.unit(tx, unit, caller)
    locked_through, _ = await store.progress(tx, unit)
    if week <= locked_through:
        declarations = list((await store.of_week(tx, unit, week)).values())
    else:
        declarations = await actions.drafts(tx, found, week)
    return DiaryWeek(
        **dict(_deadlines(week, tx.now)),
        declarations=declarations,
        windows=await windows.of_unit(tx, unit, week_span(week)),
    )


@router.put("/units/{unit}/diary/{week}/{service}")
async def declare(
    unit: Id, week: Monday, service: ServiceName, offer: Offer, caller: Owner, tx: Transaction
) -> Declaration:
    """Replaces the week's offer to one service. Later weeks repeat it until it is changed."""
    found = await register.lock_unit(tx, unit, caller)
    Timetable.current().check_open(week, tx.now)
    if week <= (await store.progress(tx, unit))[0]:
        raise NotAllowed(f"too late: the diary for the week of {week} has locked", where="week")
    if not found.contract.span.overlaps(week_span(week)):
        raise NotAllowed("the unit has no contract in that week", where="week")
    rules.check_service(await register.zone(tx, found.zone), service)
    rules.check_periods(offer.periods, found, week)
    await store.save_offer(tx, unit, service, week, offer)
    return next(each for each in await actions.drafts(tx, found, week) if each.service == service)


@router.post("/units/{unit}/diary/{week}/new-availability")
async def offer_new_availability(
    unit: Id, week: Monday, new: NewAvailability, caller: Owner, tx: Transaction
) -> Declaration:
    """Offers more time after the lock. The control room may accept it until it starts."""
    found = await register.lock_unit(tx, unit, caller)
    if week > Timetable.current().last_locked(tx.now):
        raise NotAllowed("that week has not locked, so declare it in the diary", where="week")
    await actions.catch_up(tx, found)
    rules.check_periods(new.periods, found, week)
    declaration = (await store.of_week(tx, unit, week)).get(new.service)
    if declaration is None:
        raise NotAllowed(f"{new.service} was not bought from the unit that week", where="service")
    taken = await windows.spans(tx, unit, new.service, week_span(week))
    declaration = rules.with_new_availability(declaration, new.periods, taken, tx.now)
    await store.save(tx, declaration)
    return declaration


@router.get("/declarations")
async def list_declarations(
    week: Monday,
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    zone: Id | None = None,
    service: ServiceName | None = None,
) -> Page[Declaration]:
    """What was locked for a week."""
    return await store.page(tx, paging, week, caller.narrowed(participant), zone, service)


def _deadlines(week: date, now: datetime) -> Deadlines:
    timetable = Timetable.current()
    opens, locks, decided = times = (
        timetable.opens_at(week),
        timetable.locks_at(week),
        timetable.decided_at(week),
    )
    state = ("not_open", "open", "locked", "decided")[sum(moment <= now for moment in times)]
    return Deadlines.model_validate(
        {"week": week, "state": state, "opens_at": opens, "locks_at": locks, "decided_at": decided}
    )
