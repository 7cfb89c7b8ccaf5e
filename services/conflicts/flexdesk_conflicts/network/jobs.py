import asyncio
from uuid import UUID

from flexdesk_conflicts.grid.models import NetworkModel
from flexdesk_conflicts.grid.sensitivities import sensitivities_of
from flexdesk_conflicts.network import store
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import Refusal
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.threads import run_file_reader


async def _compute(tx: Tx, name: str) -> None:
    await store.take_stale(tx, name)
    if constraint := await copies.get(tx, Constraint, name):
        siting = (await store.network(tx)).siting
        found = await asyncio.to_thread(sensitivities_of, constraint, siting, tx.now)
        await copies.publish_if_changed(tx, found)
        if constraint.branch and siting and (change := siting.next_change(tx.now)):
            await store.mark_stale(tx, [name], change)


async def _read_again(tx: Tx, stamp: UUID) -> None:
    if found := await store.model_file(tx, stamp):
        model = await run_file_reader(_as_read_now, *found)
        await store.replace_model(tx, stamp, model)
        await store.mark_constraints_stale(tx)
        await schedule.mark_days_in_use_stale(tx)


def _as_read_now(name: str, content: bytes, stored: NetworkModel) -> NetworkModel:
    """A file that is now refused stays in use as it was first read, with a note."""
    from flexdesk_conflicts.network.model_file import read_model

    try:
        return read_model(content, name)
    except Refusal as refusal:
        note = "the model is studied as an earlier release read it, which may be wrong, since "
        return stored.but(notes=[note + refusal.faults[0].cause, *stored.notes])


compute_sensitivities = Job(
    "compute_sensitivities", store.stale_constraints, _compute, lane="sensitivities"
)
read_model_again = Job(
    "read_model_again", store.models_read_before, _read_again, lane="sensitivities"
)
"""Release 0.1.0 converted pandapower's files with losses. The file itself was kept."""
