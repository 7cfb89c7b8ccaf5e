"""Storing conditions, which move a market baseline just as readings do."""

from collections.abc import Sequence
from uuid import uuid4

from flexdesk_metering.market import rules, store
from flexdesk_metering.market.models import Condition
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.readings.changes import store as changes
from flexdesk_metering.readings.changes.models import ReadingChange
from flexdesk_metering.readings.changes.screening import statement_is_due
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span, merged


def _held_for(conditions: Sequence[Condition]) -> Span:
    times = [each.at for each in conditions]
    return Span(min(times), max(times) + rules.CONDITIONS_HOLD)


async def add_conditions(tx: Tx, meter: Meter, sent: Sequence[Condition], caller: Caller) -> None:
    """A participant's wait if they bear on a month whose statement is due. Lock the meter first."""
    found = await measurements.touched(tx, [(meter.unit, _held_for(sent))])
    positions = [each for each in found if each.kind == "position"]
    months = {each.month for each in positions} if caller.scope else set()
    due = {month for month in months if await statement_is_due(tx, month)}
    stated = merged(each.span for each in positions if each.month in due)
    late = {each: _held_for([each]).overlaps_any(stated) for each in sent}
    if waiting := [each for each in sent if late[each]]:
        change = await _joined(tx, meter, min(due), waiting, caller)
        await changes.save(tx, change, to_assess=True)
        await store.add(tx, meter.unit, waiting, caller, held_in=change.id)
    await store.add(tx, meter.unit, [each for each in sent if not late[each]], caller)
    await measurements.make_due(tx, positions)


async def _joined(
    tx: Tx, meter: Meter, month: Month, sent: Sequence[Condition], caller: Caller
) -> ReadingChange:
    span = _held_for(sent)
    for each in await changes.in_force(tx, "conditions", [meter.unit]):
        if each.month == month:
            return each.but(
                version=each.version + 1,
                start=min(each.start, span.start),
                end=max(each.end, span.end),
                count=each.count + len(sent),
                sent_by=caller.name,
                worth=None,
            )
    return ReadingChange(
        id=uuid4(),
        subject="conditions",
        cause="after_statement",
        unit=meter.unit,
        participant=meter.participant,
        month=month,
        start=span.start,
        end=span.end,
        count=len(sent),
        sent_by=caller.name,
        sent_at=tx.now,
        reason=None,
    )
