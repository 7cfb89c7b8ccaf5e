"""Locking and deciding weeks. The job does it, and so does any request that gets there first."""

from datetime import date

from flexdesk_declarations.diary import rules, store
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import rules as acceptance
from flexdesk_declarations.windows import store as windows
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import WEEK, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, OfferedPeriod
from flexdesk_shared.messages.register import Unit


async def start(tx: Tx, unit: Unit) -> None:
    last_week = week_of(tx.now) - WEEK
    await store.save_progress(tx, unit.id, last_week, last_week)
    await catch_up(tx, unit)


async def catch_up(tx: Tx, unit: Unit) -> None:
    """Locks and decides every week whose deadline has passed. The unit must be locked."""
    timetable = Timetable.current()
    locked, decided = before = await store.progress(tx, unit.id)
    while locked < timetable.last_locked(tx.now):
        locked += WEEK
        for declaration in await drafts(tx, unit, locked):
            await store.save(tx, declaration.but(state="locked"))
            await _accept(tx, unit, declaration, acceptance.fixed_in_contract(unit, declaration))
    while decided < timetable.last_decided(tx.now):
        decided += WEEK
        await _decide(tx, unit, decided)
    if (locked, decided) != before:
        await store.save_progress(tx, unit.id, locked, decided)


async def drafts(tx: Tx, unit: Unit, week: date) -> list[Declaration]:
    """What the lock would make of the diary as it stands."""
    if not unit.contract.span.overlaps(week_span(week)):
        return []
    prices = await register.price_list(tx, unit)
    found = []
    for service in (await register.zone(tx, unit.zone)).services:
        last = await store.last_offer(tx, unit.id, service, week)
        offer, source = rules.offer_for(week, unit, last)
        found.append(
            Declaration(
                **dict(offer),
                **unit.belonging,
                service=service,
                week=week,
                source=source,
                state="open",
                prices=prices.at(service, week_span(week).start),
            )
        )
    return found


async def _decide(tx: Tx, unit: Unit, week: date) -> None:
    for service, declaration in (await store.of_week(tx, unit.id, week)).items():
        taken = await windows.spans(tx, unit.id, service, week_span(week))
        await _accept(tx, unit, declaration, acceptance.accepted_by_default(declaration, taken))
        await store.save(tx, declaration.revised(state="decided"))


async def _accept(tx: Tx, unit: Unit, declaration: Declaration, parts: list[OfferedPeriod]) -> None:
    if parts:
        prices = await register.price_list(tx, unit)
        await windows.save(
            tx, *acceptance.default_windows(unit, declaration.service, parts, prices)
        )
