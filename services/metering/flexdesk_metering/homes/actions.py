"""Taking a portfolio's monthly demand, which may have to wait for the settlement team."""

from uuid import uuid4

from flexdesk_metering.homes import rules, store
from flexdesk_metering.readings.changes import store as changes
from flexdesk_metering.readings.changes.models import ChangeCause, ReadingChange
from flexdesk_metering.readings.changes.screening import statement_is_due
from flexdesk_metering.readings.models import Sender
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import HomeAudit, PortfolioDemand


async def lock(tx: Tx, portfolio: str, month: Month) -> None:
    await tx.lock("portfolio", portfolio, month)


async def take_demand(tx: Tx, demand: PortfolioDemand, sender: Sender, *, preview: bool) -> None:
    """A file takes the place of any that waits. The portfolio's month must be locked."""
    counted = await copies.get(tx, PortfolioDemand, demand.copy_index.id)
    found = await changes.in_force(tx, "demand", [demand.portfolio])
    waiting = next((each for each in found if each.month == demand.month), None)
    last = await store.held_demand(tx, waiting.id) if waiting and waiting.count else counted
    if preview or (last and rules.is_the_same(last, demand) and not (waiting and sender.in_team)):
        return
    if last and rules.changes_values(last, demand) and not sender.reason:
        raise NotAllowed(
            "it differs from the data that was sent before; give a reason to correct it"
        )
    is_news = not (counted and rules.is_the_same(counted, demand))
    if is_news and not sender.in_team and (cause := await _cause_to_wait(tx, counted, demand)):
        await _hold(tx, waiting, cause, counted, demand, sender)
        return
    if waiting:
        await changes.save(tx, waiting.but(version=waiting.version + 1, count=0), to_assess=True)
    if is_news:
        await publish_demand(tx, demand, sender)


async def publish_demand(tx: Tx, demand: PortfolioDemand, sender: Sender) -> None:
    if published := await copies.publish_if_changed(tx, demand):
        await store.add_upload(tx, published, sender)


async def _cause_to_wait(
    tx: Tx, counted: PortfolioDemand | None, demand: PortfolioDemand
) -> ChangeCause | None:
    if counted and await store.is_the_teams(tx, counted):
        return "overwrite"
    if await copies.get(tx, HomeAudit, demand.copy_index.id):
        return "after_audit"
    return "after_statement" if await statement_is_due(tx, demand.month) else None


async def _hold(
    tx: Tx,
    waiting: ReadingChange | None,
    cause: ChangeCause,
    counted: PortfolioDemand | None,
    demand: PortfolioDemand,
    sender: Sender,
) -> None:
    differing = rules.demand_edits(demand.month, counted, demand).minutes // 30
    change = ReadingChange(
        id=waiting.id if waiting else uuid4(),
        version=waiting.version + 1 if waiting else 1,
        subject="demand",
        cause=cause,
        unit=demand.portfolio,
        participant=demand.participant,
        month=demand.month,
        start=demand.month.span.start,
        end=demand.month.span.end,
        count=max(1, len(set(differing.tolist()))),
        sent_by=sender.name,
        sent_at=tx.now,
        reason=sender.reason,
    )
    await changes.save(tx, change, to_assess=True)
    await store.hold_demand(tx, change.id, demand)
