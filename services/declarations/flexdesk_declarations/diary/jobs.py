from flexdesk_declarations.diary import actions, store
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job


async def _behind(tx: Tx) -> list[str]:
    timetable = Timetable.current()
    return await store.units_behind(
        tx, timetable.last_locked(tx.now), timetable.last_decided(tx.now)
    )


async def _catch_up(tx: Tx, unit: str) -> None:
    await actions.catch_up(tx, (await register.lock_units(tx, [unit]))[unit])


lock_and_decide = Job("lock_and_decide", _behind, _catch_up, at_once=3)
