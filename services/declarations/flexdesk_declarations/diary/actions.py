"""Locking and deciding weeks. The job does it, and so does any request that gets there first."""

from collections.abc import Collection, Mapping
from datetime import date

from flexdesk_declarations.diary import rules, store
from flexdesk_declarations.diary.store import Progress
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.register.prices import PriceList
from flexdesk_declarations.windows import rules as acceptance
from flexdesk_declarations.windows import store as windows
from flexdesk_declarations.windows.periods import as_contracted
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import WEEK, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, DeclarationState
from flexdesk_shared.messages.register import Unit


async def start(tx: Tx, units: Collection[Unit]) -> None:
    """Opens new units' diaries, and locks and decides the weeks that are under way."""
    last_week = week_of(tx.now) - WEEK
    await _advance(tx, units, {each.id: Progress(last_week, last_week) for each in units})


async def catch_up(tx: Tx, units: Collection[Unit]) -> None:
    """Locks and decides every week whose deadline has passed. The units must be locked."""
    timetable, progress = Timetable.current(), await store.progress(tx, (e.id for e in units))
    locked, decided = timetable.last_locked(tx.now), timetable.last_decided(tx.now)
    behind = [
        e for e in units if progress[e.id].locked < locked or progress[e.id].decided < decided
    ]
    if behind:
        await _advance(tx, behind, {each.id: progress[each.id] for each in behind})


async def drafts(tx: Tx, units: Collection[Unit], week: date) -> list[Declaration]:
    """What the lock would make of the diaries as they stand."""
    return await _drafts(tx, units, week, await register.price_lists(tx, units), "open")


async def _advance(tx: Tx, units: Collection[Unit], progress: Mapping[str, Progress]) -> None:
    timetable = Timetable.current()
    locked, decided = timetable.last_locked(tx.now), timetable.last_decided(tx.now)
    prices = await register.price_lists(tx, units)
    week = min(each.decided for each in progress.values()) + WEEK
    while week <= locked:
        to_lock = [each for each in units if progress[each.id].locked < week]
        to_decide = {e.id for e in units if progress[e.id].decided < week <= decided}
        declarations = await _drafts(tx, to_lock, week, prices, "locked")
        if waiting := to_decide.difference(each.id for each in to_lock):
            declarations += (await store.of_week(tx, waiting, week)).values()
        await _settle_week(tx, week, declarations, to_lock, to_decide, units, prices)
        week += WEEK
    reached = {
        unit: Progress(max(at.locked, locked), max(at.decided, decided))
        for unit, at in progress.items()
    }
    await store.save_progress(tx, reached)


async def _settle_week(
    tx: Tx,
    week: date,
    declarations: list[Declaration],
    just_locked: list[Unit],
    to_decide: set[str],
    units: Collection[Unit],
    prices: Mapping[str, PriceList],
) -> None:
    """Stores a week's declarations, with the windows that need no word from the control room.

    One that is locked and decided at once is published once, as decided.
    """
    by_id, is_new = {each.id: each for each in units}, {each.id for each in just_locked}
    taken = await windows.spans(tx, to_decide, week_span(week))
    changed, accepted = [], []
    for each in declarations:
        unit = by_id[each.unit]
        parts = acceptance.fixed_in_contract(unit, each) if unit.id in is_new else []
        if unit.id in to_decide:
            spans = [*taken[unit.id, each.service], *(part.span for part in parts)]
            parts += acceptance.accepted_by_default(each, spans)
        accepted += acceptance.default_windows(unit, each.service, parts, prices[unit.id])
        changed.append(each.revised(state="decided") if unit.id in to_decide else each)
    await windows.save(tx, *accepted)
    await store.save(tx, *changed)


async def _drafts(
    tx: Tx,
    units: Collection[Unit],
    week: date,
    prices: Mapping[str, PriceList],
    state: DeclarationState,
) -> list[Declaration]:
    contracted = [each for each in units if each.contract.span.overlaps(week_span(week))]
    if not contracted:
        return []
    zones = await register.zones_called(tx, (each.zone for each in contracted))
    pairs = [
        (unit, service)
        for unit in contracted
        for service in dict.fromkeys(zones[unit.zone].services)
    ]
    last = await store.last_offers(tx, [(unit.id, service) for unit, service in pairs], week)
    found = []
    for unit, service in pairs:
        offer, source = rules.offer_for(week, unit, last.get((unit.id, service)))
        if prices[unit.id].has_awards:
            offer = offer.but(periods=as_contracted(offer.periods, unit, service, prices[unit.id]))
        found.append(
            Declaration(
                **vars(offer),
                **unit.belonging,
                service=service,
                week=week,
                source=source,
                state=state,
                prices=prices[unit.id].at(service, week_span(week).start),
            )
        )
    return found
