"""What other services have done that bears on windows."""

from collections.abc import Sequence

from flexdesk_declarations.acceptance import actions
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.conflicts import Resolution
from flexdesk_shared.messages.dispatch import Event


async def on_resolution(tx: Tx, resolution: Resolution) -> None:
    """Withdraws what the DSO gave up in a conflict. Only once, as it may be reinstated."""
    for part in sorted(resolution.given_up, key=lambda part: part.window):
        await actions.withdraw(
            tx, part.window, part.span, resolution.reason, spares_called=resolution.spares_called
        )


async def on_events(tx: Tx, events: Sequence[Event]) -> None:
    """Keeps those that have ended, to know what is left of their units' limits."""
    if ended := [each for each in events if each.state == "ended"]:
        await copies.keep_many(tx, ended)
