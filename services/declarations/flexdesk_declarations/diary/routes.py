from datetime import date, datetime

from flexdesk_declarations.diary import actions, rules, store
from flexdesk_declarations.diary.declaring import Offers
from flexdesk_declarations.diary.models import Deadlines, DiaryWeek, FleetOffers, NewAvailability
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import fleets
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import store as windows
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed, placed
from flexdesk_shared.fields import Id, Monday
from flexdesk_shared.gbtime import WEEK, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, Offer
from flexdesk_shared.products import ServiceName
from flexdesk_shared.web.access import Anyone, Owner, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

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
    if week <= (await store.progress(tx, [unit]))[unit].locked:
        declarations = list((await store.of_week(tx, [unit], week)).values())
    else:
        declarations = await actions.drafts(tx, [found], week)
    return DiaryWeek(
        **dict(_deadlines(week, tx.now)),
        declarations=declarations,
        windows=(await windows.of_units(tx, [unit], week_span(week)))[unit],
    )


@router.put("/units/{unit}/diary/{week}/{service}")
async def declare(
    unit: Id, week: Monday, service: ServiceName, offer: Offer, caller: Owner, tx: Transaction
) -> Declaration:
    """Replaces the week's offer to one service. Later weeks repeat it until it is changed."""
    found = await register.lock_unit(tx, unit, caller)
    offers = await Offers.begin(tx, week, [found])
    offers.add(found, service, offer)
    return (await offers.save(tx))[0]


@router.put("/diaries/{week}")
@Handling(body_bytes=limits.BATCH_BYTES)
async def declare_for_fleet(
    week: Monday, wanted: FleetOffers, caller: Owner, tx: Transaction
) -> list[Declaration]:
    """Replaces the week's offers of many units: all of them or, at the first refusal, none.

    Of a zone's units, one with no contract in that week is left out.
    """
    units, members = await fleets.lock(tx, wanted.offers, caller), []
    for index, each in enumerate(wanted.offers):
        with placed(f"offers[{index}]"):
            members.append(fleets.members(each, units))
    offers = await Offers.begin(tx, week, units.values())
    for index, each in enumerate(wanted.offers):
        offer, named = Offer.model_validate(dict(each)), set(each.units)
        with placed(f"offers[{index}]"):
            for unit in members[index]:
                if unit.id in named or unit.contract.span.overlaps(week_span(week)):
                    with placed(f"(unit {unit.id})"):
                        offers.add(
                            unit,
                            each.service,
                            rules.capped(offer, unit) if each.cap_to_contract else offer,
                        )
    return await offers.save(tx)


@router.post("/units/{unit}/diary/{week}/new-availability")
async def offer_new_availability(
    unit: Id, week: Monday, new: NewAvailability, caller: Owner, tx: Transaction
) -> Declaration:
    """Offers more time after the lock. The control room may accept it until it starts.

    Time that was declared already keeps its power, and time that was rejected stays rejected.
    """
    found = await register.lock_unit(tx, unit, caller)
    if week > Timetable.current().last_locked(tx.now):
        raise NotAllowed("that week has not locked, so declare it in the diary", where="week")
    await actions.catch_up(tx, [found])
    rules.check_periods(new.periods, found, week)
    declaration = (await store.of_week(tx, [unit], week)).get((unit, new.service))
    if declaration is None:
        raise NotAllowed(f"{new.service} was not bought from the unit that week", where="service")
    taken = (await windows.spans(tx, [unit], week_span(week)))[unit, new.service]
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
