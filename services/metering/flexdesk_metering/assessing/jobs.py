"""Asks settlement what a change is worth, and acts on the answer."""

from collections.abc import Sequence
from uuid import UUID

from flexdesk_metering.assessing import actions, comparing, rules
from flexdesk_metering.assessing.models import Comparison
from flexdesk_metering.readings import meters
from flexdesk_metering.readings.changes import screening, store
from flexdesk_metering.readings.changes.models import ReadingChange
from flexdesk_shared.bus import copies, holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.changes import MeasuredChange, MonthWorth, ValuedChange


async def on_valued(tx: Tx, valued: ValuedChange) -> None:
    """The job measures again before it believes an answer, as more may have been sent since."""
    await store.assess_again(tx, valued.change)


async def _assess(tx: Tx, name: UUID) -> None:
    change = await actions.locked(tx, name)
    if change and (change.cause, change.state) == ("implausible", "waiting"):
        await screening.unflag_within_limits(tx, await meters.known(tx, change.unit))
        change = await store.get(tx, name)
    if change is None or change.state != "waiting":
        return
    if not change.count:
        await actions.let_pass(tx, change)
        return
    if change.subject == "demand":
        found = await comparing.of_demand(tx, change)
    else:
        found = await comparing.of_readings(tx, await meters.known(tx, change.unit), change)
    months = await _answer(tx, rules.question(change, found))
    if months is None:
        await store.save(tx, change)
        return
    # A correction that alters nothing is to an event that has yet to close.
    worth = None if change.cause == "correction" and not months else rules.worth_of(months)
    change = change.but(worth=worth, effects=list(rules.effects(found, months)))
    if rules.needs_a_person(change, months, moves_a_baseline=await _moves(tx, change, found)):
        await store.save(tx, change)
        await holds.begin(tx, rules.hold_for(change))
    else:
        await actions.let_pass(tx, change)


async def _answer(tx: Tx, question: MeasuredChange | None) -> Sequence[MonthWorth] | None:
    """Settlement's answer, or None while it is awaited. It asks, unless it has already."""
    if question is None:
        return []
    if await copies.publish_if_changed(tx, question):
        return None
    asked = await copies.get(tx, MeasuredChange, question.change)
    valued = await copies.get(tx, ValuedChange, question.change)
    return valued.months if asked and valued and valued.version == asked.version else None


async def _moves(tx: Tx, change: ReadingChange, found: Comparison) -> bool:
    moved = any(rules.moves_a_figure(*pair) for pair in found.baselines)
    return moved and (await copies.tariff(tx, change.month)).controls.hold_baselines


assess_changes = Job("assess_changes", store.to_assess, _assess, at_once=2, lane="changes")
