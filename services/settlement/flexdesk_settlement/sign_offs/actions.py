from flexdesk_settlement.sign_offs import store
from flexdesk_settlement.sign_offs.models import SignOff
from flexdesk_shared.bus import holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.holds import BillingHold, HoldState


async def ask(tx: Tx, asked: SignOff, what: str) -> None:
    """Stores it, and puts it in the queue. Lock the participant first."""
    await store.save(tx, asked)
    hold = BillingHold(
        kind=asked.kind,
        subject=str(asked.id),
        participant=asked.participant,
        unit=asked.unit,
        month=asked.month,
        code="second_person",
        reason=f"{what} waits for a second member of staff.",
        waits_for="settlement",
        route=f"/settlement/v1/sign-offs/{asked.id}/decision",
        page=f"queue/sign-offs/{asked.id}",
        worth=asked.amount,
    )
    await holds.begin(tx, hold)


async def close(tx: Tx, done: SignOff) -> None:
    await store.save(tx, done)
    state: HoldState = "released" if done.state == "confirmed" else "declined"
    await holds.end(
        tx, BillingHold, done.kind, str(done.id), state, by=done.decided_by, decision=done.decision
    )
