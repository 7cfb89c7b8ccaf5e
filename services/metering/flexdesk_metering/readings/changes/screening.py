"""Sorts edits that have just been stored into those that count at once and those that wait.

`docs/controls.md` gives the reason for each rule. The meter must be locked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.measurements.store import Touched
from flexdesk_metering.readings.changes import plausible
from flexdesk_metering.readings.changes.models import Edits
from flexdesk_metering.readings.changes.open_changes import OpenChanges
from flexdesk_metering.readings.models import Meter, Sender
from flexdesk_metering.readings.series import MISSING
from flexdesk_shared.arrays import Integers
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, at_minute, iso
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.money import show_mw
from flexdesk_shared.tariff import first_issue_at


@dataclass(frozen=True)
class Screened:
    flagged: int = 0
    warning: str | None = None
    limit_w: int = 0
    """The limit for the last of the minutes, if it had to be looked up."""


def beyond(watts: Integers, limit_w: Integers | int) -> NDArray[np.bool_]:
    """`MISSING` is never beyond a limit, as its absolute value overflows to itself."""
    return np.abs(watts) > limit_w


async def statement_is_due(tx: Tx, month: Month) -> bool:
    """Whether a participant's change to a month must be valued first. Settlement then says whether
    there is a statement, so no change can slip in while news of one is on its way."""
    if tx.now < month.span.end:
        return False
    tariff = await copies.tariff(tx, month)
    return tariff.controls.hold_late_readings and tx.now >= first_issue_at(month, tariff)


def is_routine(tx: Tx, edits: Edits, touched: Sequence[Touched]) -> bool:
    """Whether they are new readings that touch nothing on which money rests yet. If they are also
    of a usual size they need no screening, and so cost no query."""
    return not (edits.before_w != MISSING).any() and not any(
        each.kind != "baseline" or each.has_figure or each.month.span.end <= tx.now
        for each in touched
    )


async def screen(
    tx: Tx, meter: Meter, sender: Sender, edits: Edits, touched: Sequence[Touched]
) -> Screened:
    """Holds what must wait, and makes due what is touched by the rest."""
    flagged, screened = await flags(tx, meter, edits)
    if not screened.limit_w and is_routine(tx, edits, touched):
        await measurements.make_due(tx, touched)
        return screened
    found = await OpenChanges.of(tx, meter)
    for earlier in found.caused_by("implausible"):
        edits = edits.from_start_of(found.edits[earlier.id])
    await found.take_out(found.caused_by("implausible"), edits.minutes[~flagged])
    await found.add_by_month("implausible", edits.pick(flagged), sender)
    await _let_count(found, sender, edits.pick(~flagged), touched)
    return screened


async def flags(tx: Tx, meter: Meter, edits: Edits) -> tuple[NDArray[np.bool_], Screened]:
    """Which of the readings the unit could not have produced, and what to tell their sender."""
    if not (flagged := beyond(edits.after_w, meter.plausible_w)).any():
        return flagged, Screened()
    limits_w = await plausible.limits_w(tx, meter.unit, edits)
    flagged = beyond(edits.after_w, limits_w)
    warning = _warning(meter, edits.pick(flagged), limits_w[flagged][0]) if flagged.any() else None
    return flagged, Screened(int(flagged.sum()), warning, int(limits_w[-1]))


def _paid_on(touched: Sequence[Touched]) -> list[Touched]:
    return [each for each in touched if each.kind != "baseline"]


def _warning(meter: Meter, flagged: Edits, limit_w: int) -> str:
    others = f", and so are {len(flagged) - 1:,} more minutes" if len(flagged) > 1 else ""
    when, power = iso(at_minute(flagged.minutes[0])), show_mw(int(flagged.after_w[0]))
    return (
        f"the reading of {power} for {when} is beyond the {show_mw(int(limit_w))} that "
        f"{meter.unit} could have read{others}; such a reading is kept, and does not count until "
        "it is corrected or the settlement team releases it"
    )


async def unflag_within_limits(
    tx: Tx, meter: Meter, coming_w: Mapping[Month, int] | None = None
) -> None:
    """Lets flagged readings count that a baseline, or new terms, have since made plausible."""
    found = await OpenChanges.of(tx, meter)
    for change in found.caused_by("implausible"):
        if not len(edits := found.edits[change.id]):
            continue
        limits_w = await plausible.limits_w(tx, meter.unit, edits, coming_w)
        if len(cleared := edits.pick(~beyond(edits.after_w, limits_w))):
            await found.take_out([change], cleared.minutes)
            touched = await measurements.touched(tx, [(meter.unit, cleared.span)])
            await _let_count(found, Sender(change.sent_by, change.reason), cleared, touched)


async def _let_count(
    found: OpenChanges, sender: Sender, edits: Edits, touched: Sequence[Touched]
) -> None:
    """For plausible edits. The team's count at once, in place of any that wait."""
    tx = found.tx
    if sender.in_team:
        held = found.caused_by("after_statement", "baseline", "overwrite")
        await found.take_out(held, edits.minutes)
        await measurements.make_due(tx, touched)
        return
    edits = edits.pick(edits.before_w != edits.after_w)
    due = {month for month in {each.month for each in touched} if await statement_is_due(tx, month)}
    stale = []
    for each in touched:
        if each.kind == "baseline" and await _is_settled(tx, each, due):
            await found.add("baseline", each.month, edits.pick(edits.during(each.span)), sender)
        else:
            stale.append(each)
    late = edits.during(*(each.span for each in _paid_on(touched) if each.month in due))
    await found.add_by_month("after_statement", edits.pick(late), sender)
    await _list_corrections(found, sender, edits.pick(~late), _paid_on(touched))
    await measurements.make_due(tx, stale)


async def _is_settled(tx: Tx, baseline: Touched, due: set[Month]) -> bool:
    if baseline.month in due:
        return True
    return baseline.has_figure and (await copies.tariff(tx, baseline.month)).controls.hold_baselines


async def _list_corrections(
    found: OpenChanges, sender: Sender, edits: Edits, paid_on: Sequence[Touched]
) -> None:
    """To strike a reading out and then send another is to correct it."""
    replaced = edits.before_w != MISSING
    for earlier in found.caused_by("correction"):
        replaced |= np.isin(edits.minutes, found.edits[earlier.id].minutes)
    if len(edits := edits.pick(replaced)):
        events = await copies.find(found.tx, Event, edits.span, key=found.meter.unit)
        spans = [each.span for each in events if each.is_called] + [each.span for each in paid_on]
        await found.add_by_month("correction", edits.pick(edits.during(*spans)), sender)


async def put_to_the_team(tx: Tx, meter: Meter, sender: Sender, edits: Edits) -> Screened:
    """For a participant's edits to what the team entered, which are not stored."""
    await (await OpenChanges.of(tx, meter)).add_by_month("overwrite", edits, sender)
    others = f" and {len(edits) - 1:,} more minutes" if len(edits) > 1 else ""
    return Screened(
        warning=f"the settlement team entered {iso(at_minute(edits.minutes[0]))}{others} for "
        f"{meter.unit}, and its entry stands; the change has been put to the team"
    )
