"""Says that something waits for a person, and later that it has ceased to.

From these messages come the settlement team's queue, the participant's notification and the
metric. The caller must hold a lock that keeps two transactions from doing this for one subject.
"""

from typing import TypeVar

from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.holds import Hold, HoldState

H = TypeVar("H", bound=Hold)


async def waiting(tx: Tx, topic: type[H], kind: str, subject: str) -> H | None:
    found = await copies.get(tx, topic, f"{kind}/{subject}")
    return found if found and found.state == "waiting" else None


async def begin(tx: Tx, hold: Hold) -> None:
    """Publishes a hold, or what has changed in one that waits already. A repeat does nothing."""
    known = await waiting(tx, type(hold), hold.kind, hold.subject)
    await copies.publish_if_changed(tx, hold.but(since=known.since if known else tx.now))


async def end(
    tx: Tx,
    topic: type[Hold],
    kind: str,
    subject: str,
    state: HoldState = "lapsed",
    *,
    by: str | None = None,
    decision: str | None = None,
) -> None:
    """Publishes the end of a hold. It does nothing if none waits."""
    if hold := await waiting(tx, topic, kind, subject):
        ended = hold.but(state=state, decided_at=tx.now, decided_by=by, decision=decision)
        await copies.publish_if_changed(tx, ended)
