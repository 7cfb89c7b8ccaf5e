"""Clears each period as it starts."""

import asyncio
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import get_args
from uuid import uuid4

from prometheus_client import Counter, Histogram

from flexdesk_lfm.clearing import rules as clearing_rules
from flexdesk_lfm.clearing.models import Inputs, Result
from flexdesk_lfm.constraints import actions as constraint_actions
from flexdesk_lfm.constraints import needs
from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.constraints.models import Market, Need
from flexdesk_lfm.constraints.rules import in_use
from flexdesk_lfm.orders import store as orders
from flexdesk_lfm.periods import bars, opt_outs, outputs, rules, store
from flexdesk_lfm.periods.models import Clearing, Site
from flexdesk_lfm.periods.watching import Metered
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Span, floor_to
from flexdesk_shared.jobs import Job
from flexdesk_shared.logs import log
from flexdesk_shared.messages.market import Fallback
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.metrics import start_at_zero

CLEARINGS = Counter("flexdesk_clearings", "Periods of a constraint", ["service", "outcome"])
FALLBACKS = Counter("flexdesk_clearing_fallbacks", "To business as usual", ["service", "reason"])
UNRELIEVED = Counter("flexdesk_unrelieved_periods", "With relief left unmet", ["service"])
SECONDS = Histogram("flexdesk_clearing_seconds", "Time to work a clearing out", ["service"])
start_at_zero(CLEARINGS, "lfm", ["traded", "no_trade", "fell_back", "missed"])
start_at_zero(FALLBACKS, "lfm", get_args(Fallback))
start_at_zero(UNRELIEVED, "lfm")
start_at_zero(SECONDS, "lfm")


async def _clear(tx: Tx, item: tuple[datetime, str]) -> None:
    start, name = item
    linked = {market.id: market for market in await constraints.lock_linked(tx, name)}
    wanted = await needs.waiting(tx, linked, start)
    if not wanted:
        return
    if wanted[0].end <= tx.now:
        for need in wanted:
            await needs.save(tx, need.but(state="missed"))
            CLEARINGS.labels(tx.service, "missed").inc()
        return
    start = max(start, floor_to(tx.now, MINUTE))
    await clear_needs(tx, [(linked[need.constraint], need) for need in wanted], start)


async def clear_needs(
    tx: Tx, wanted: Sequence[tuple[Market, Need]], start: datetime, told: Collection[str] = ()
) -> None:
    """From `start` to the end of their period. Those `told` of it before are all told again."""
    clearing = await _work_out(tx, wanted, start, told)
    entries = {entry.name: entry for book in clearing.inputs.books for entry in book.entries}
    await store.add(tx, clearing)
    await store.add_positions(tx, rules.positions_of(clearing), entries)
    for _, need in wanted:
        await needs.save(tx, need.but(state="cleared", clearing=clearing.id))
    _count(tx.service, clearing)


async def _work_out(
    tx: Tx, wanted: Sequence[tuple[Market, Need]], start: datetime, told: Collection[str]
) -> Clearing:
    markets, period = [market for market, _ in wanted], wanted[0][1]
    span = Span(start, period.end)
    members = [await constraints.connections(tx, market.id) for market in markets]
    units = {each.unit for connections in members for each in connections}
    metered = await bars.meters(tx, units.union(told))
    barred = await bars.review(tx, {unit: metered[unit] for unit in units})
    sites = await _sites(tx, metered, min(market.stale_after_minutes for market in markets))
    behind = [
        in_use(connections, rules.oriented(await constraint_actions.bearings(tx, market), sites))
        for market, connections in zip(markets, members, strict=True)
    ]
    histories = await copies.get_many(tx, TermsHistory, units)
    ended = {unit for unit, history in histories.items() if history.ended_for_cause_at}
    # Nothing would be paid for the offer of a unit whose contract was ended for cause.
    quotes = await orders.in_force(tx, units - ended, span.start)
    books = [
        rules.book_of(market, need.relief_w, connections, sites, quotes)
        for (market, need), connections in zip(wanted, behind, strict=True)
    ]
    spare_w = {need.constraint: need.spare_w or 0 for _, need in wanted}
    withheld = opt_outs.withheld_w(books, spare_w, await constraints.reserved_headroom(tx, spare_w))
    sites |= {name: sites[name].but(withheld_w=watts) for name, watts in withheld.items()}
    everyone = [opt_outs.less_withheld(book, withheld) for book in books]
    as_usual = Inputs(minutes=span.minutes, books=everyone, trading=False)
    usual = await _run(tx, as_usual) if barred else None
    books = [opt_outs.less_withheld(book, withheld) for book in rules.without(books, barred)]
    reasons = (rules.reason_to_fall_back(m, b, sites) for m, b in zip(markets, books, strict=True))
    fallback: Fallback | None = next((each for each in reasons if each), None)
    inputs = Inputs(minutes=span.minutes, books=books, trading=fallback is None)
    try:
        result = await _run(tx, inputs)
    except Exception:  # Whatever went wrong, the constraint must still be managed.
        log.exception("clearing failed", constraints=[market.id for market in markets])
        fallback, inputs = "failed_clearing", inputs.but(trading=False)
        result = await _run(tx, inputs)
    return Clearing(
        id=uuid4(),
        start=span.start,
        end=span.end,
        cleared_at=tx.now,
        period_start=period.start,
        constraints=result.constraints,
        fallback=fallback,
        notes=sorted({note for each in behind for note in rules.notes_on(each, sites, barred)}),
        fees=markets[0].fees,
        sites=sites,
        inputs=inputs,
        result=result,
        left_out=rules.left_out_of(everyone, barred, usual, result, told),
    )


async def _run(tx: Tx, inputs: Inputs) -> Result:
    with SECONDS.labels(tx.service).time():
        return await asyncio.to_thread(clearing_rules.run, inputs)


async def _sites(
    tx: Tx, metered: Mapping[str, Metered], stale_after_minutes: int
) -> dict[str, Site]:
    names = list(metered)
    units, readings = await copies.get_many(tx, Unit, names), await outputs.readings(tx, names)
    baselines = await outputs.baselines(tx, names)
    curtailments = await store.curtailments(tx, names, tx.now - 2 * rules.FORGOTTEN_AFTER)
    return {
        name: rules.site_of(
            resource,
            units[name].capacity_w,
            rules.History(
                readings.get(name),
                curtailments[name],
                baselines.get(name),
                metered[name].stays_well_under(),
            ),
            tx.now,
            stale_after_minutes,
        )
        for name, resource in (await constraints.resources(tx, names)).items()
    }


def _count(service: str, clearing: Clearing) -> None:
    for each in clearing.constraints:
        outcome = "no_trade" if each.price is None else "traded"
        CLEARINGS.labels(service, "fell_back" if clearing.fallback else outcome).inc()
        UNRELIEVED.labels(service).inc(each.unrelieved_w > 0)
        if clearing.fallback:
            FALLBACKS.labels(service, clearing.fallback).inc()


clear_periods = Job("clear_periods", needs.due, _clear, at_once=4, urgent=True)
