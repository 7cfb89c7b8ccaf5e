"""What happens to a change when it is released, declined, or found to need nobody."""

from uuid import UUID

import numpy as np

from flexdesk_metering.assessing import rules
from flexdesk_metering.homes import actions as homes
from flexdesk_metering.homes import store as demand
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.readings import actions as readings
from flexdesk_metering.readings import meters, writing
from flexdesk_metering.readings import store as stored
from flexdesk_metering.readings.changes import store
from flexdesk_metering.readings.changes.models import ChangeState, Edits, ReadingChange
from flexdesk_metering.readings.changes.open_changes import OpenChanges
from flexdesk_metering.readings.models import Meter, Sender
from flexdesk_metering.readings.series import Series
from flexdesk_shared.bus import holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.holds import MeteringHold


async def locked(tx: Tx, name: UUID) -> ReadingChange | None:
    """Locks what a change is to, and then reads it."""
    change = await store.get(tx, name)
    if change and change.subject == "demand":
        await homes.lock(tx, change.unit, change.month)
    elif change:
        await meters.lock(tx, [change.unit])
    return await store.get(tx, name, lock=True)


async def let_pass(tx: Tx, change: ReadingChange) -> None:
    await _close(tx, change, "passed")
    if change.count:
        await _put_into_effect(tx, change)
    await store.forget_edits(tx, change.id)


async def release(tx: Tx, change: ReadingChange, by: Sender) -> ReadingChange:
    closed = await _close(tx, change, "released", by)
    if change.subject == "readings" and change.cause == "overwrite":
        edits, meter = await store.edits_of(tx, change.id), await meters.known(tx, change.unit)
        await readings.store_series(tx, meter, Series(edits.minutes, edits.after_w), by, str)
    elif change.cause != "correction":
        await _put_into_effect(tx, change)
    return closed


async def decline(tx: Tx, change: ReadingChange, by: Sender) -> ReadingChange:
    """Puts the earlier readings back, as the team's own entry. For a baseline the readings stay,
    since they may be an event's too, and the baseline goes on without them."""
    closed = await _close(tx, change, "declined", by)
    if change.subject == "readings" and change.cause not in ("baseline", "overwrite"):
        await _put_back(tx, await meters.known(tx, change.unit), change, by)
    return closed


async def _close(
    tx: Tx, change: ReadingChange, state: ChangeState, by: Sender | None = None
) -> ReadingChange:
    name, reason = (by.name, by.reason) if by else (None, None)
    change = change.but(state=state, decided_at=tx.now, decided_by=name, decision=reason)
    await store.save(tx, change)
    ending = state if state in ("released", "declined") else "lapsed"
    await holds.end(tx, MeteringHold, rules.KIND, str(change.id), ending, by=name, decision=reason)
    return change


async def _put_into_effect(tx: Tx, change: ReadingChange) -> None:
    if change.subject == "demand":
        held = await demand.held_demand(tx, change.id)
        await homes.publish_demand(tx, held, Sender(change.sent_by, change.reason))
        return
    if change.subject == "readings":
        found = await OpenChanges.of(tx, await meters.known(tx, change.unit))
        minutes = (await store.edits_of(tx, change.id)).minutes
        await found.take_out(_covered_by(change, found), minutes)
    await measurements.mark_stale(tx, [(change.unit, change.span)])
    await store.assess_again_for(tx, [change.unit])


def _covered_by(change: ReadingChange, found: OpenChanges) -> list[ReadingChange]:
    """The earlier changes whose values would otherwise still stand in for this one's."""
    if change.cause == "implausible":
        return found.caused_by("after_statement", "baseline")
    alike = found.caused_by("baseline") if change.cause == "baseline" else []
    return [each for each in alike if each.month == change.month]


async def _put_back(tx: Tx, meter: Meter, change: ReadingChange, by: Sender) -> None:
    edits = await store.edits_of(tx, change.id)
    if change.cause == "correction":
        now_w = (await stored.read(tx, meter.number, edits.span))[edits.minutes - edits.minutes[0]]
        edits = edits.pick(now_w == edits.after_w)
    if not len(edits):
        return
    written = await writing.write(tx, meter.number, Series(edits.minutes, edits.before_w), by, str)
    await readings.publish_written(tx, meter, written)
    if change.cause != "implausible":  # What a flagged reading replaced has counted all along.
        found = await OpenChanges.of(tx, meter)
        await found.take_out(found.caused_by("implausible"), edits.minutes)
        undoing = Edits(edits.minutes, edits.after_w, edits.before_w)
        for other in found.caused_by("baseline"):
            if other.state == "waiting":
                shared = undoing.pick(np.isin(undoing.minutes, found.edits[other.id].minutes))
                await found.add("baseline", other.month, shared, Sender(other.sent_by, None))
    await measurements.mark_stale(tx, [(meter.unit, edits.span)])
