"""Withdraws the parts of windows that the DSO gave up in a conflict with the ESO."""

from flexdesk_declarations.acceptance import actions
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.conflicts import Resolution


async def on_resolution(tx: Tx, resolution: Resolution) -> None:
    """A repeat finds nothing left to withdraw."""
    for part in sorted(resolution.given_up, key=lambda part: part.window):
        await actions.withdraw(tx, part.window, part.span, resolution.reason)
