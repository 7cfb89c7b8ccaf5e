from collections.abc import Sequence

from flexdesk_declarations.diary import actions, store
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import in_batches


async def _behind(tx: Tx) -> list[str]:
    timetable = Timetable.current()
    return await store.units_behind(
        tx, timetable.last_locked(tx.now), timetable.last_decided(tx.now)
    )


async def _catch_up(tx: Tx, units: Sequence[str]) -> None:
    await actions.catch_up(tx, (await register.lock_units(tx, units)).values())


lock_and_decide = in_batches("lock_and_decide", _behind, _catch_up, batch=100)
