from datetime import datetime

from flexdesk_settlement.ledger import batching, rules, store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job

BY = "the schedule"


async def _due(tx: Tx) -> list[datetime]:
    schedule = await store.schedule(tx)
    return [schedule.next_at] if schedule and schedule.next_at <= tx.now else []


async def _make_batch(tx: Tx, due_at: datetime) -> None:
    await tx.lock("batches")
    schedule = await store.schedule(tx)
    if schedule is None or schedule.next_at != due_at:
        return
    found = await batching.gather(tx, BY, setting_off=schedule.set_off)
    if found.items:
        await batching.send(tx, found, BY)
    await store.save_schedule(tx, schedule.but(next_at=rules.next_batch_at(schedule, tx.now)))


make_batches = Job("make_batches", _due, _make_batch)
