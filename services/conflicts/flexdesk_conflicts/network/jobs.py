import asyncio

from flexdesk_conflicts.grid.sensitivities import sensitivities_of
from flexdesk_conflicts.network import store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.market import Constraint


async def _compute(tx: Tx, name: str) -> None:
    await store.take_stale(tx, name)
    if constraint := await copies.get(tx, Constraint, name):
        siting = (await store.network(tx)).siting
        found = await asyncio.to_thread(sensitivities_of, constraint, siting)
        await copies.publish_if_changed(tx, found)


compute_sensitivities = Job(
    "compute_sensitivities", store.stale_constraints, _compute, lane="sensitivities"
)
