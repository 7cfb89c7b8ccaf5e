"""How much work a service still has to do, for whoever is waiting on something long."""

from fastapi import Request

from flexdesk_shared.bus import outbox
from flexdesk_shared.fields import Model
from flexdesk_shared.web.access import Staff
from flexdesk_shared.web.route import Transaction, new_router, runtime_of

router = new_router("operations")


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


@router.get("/progress")
async def read_progress(caller: Staff, tx: Transaction, request: Request) -> Progress:
    """What is left of the weekly lock, an import, the month's statements or any other long work.

    Each figure falls to 0 as the work is done, whichever replica does it.
    """
    runtime = runtime_of(request)
    # In the order in which work flows, so that none is missed as it moves on.
    to_handle = await runtime.lag()
    jobs = [
        JobProgress(name=job.name, waiting=len(await job.due(tx))) for job in runtime.service.jobs
    ]
    to_send = await outbox.count_unsent(tx)
    return Progress(
        at_rest=not (to_handle or to_send or any(job.waiting for job in jobs)),
        jobs=jobs,
        messages_to_handle=to_handle,
        messages_to_send=to_send,
    )
