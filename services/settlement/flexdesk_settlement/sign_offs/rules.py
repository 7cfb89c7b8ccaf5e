from datetime import datetime

from flexdesk_settlement.sign_offs.models import Decision, SignOff
from flexdesk_shared.errors import NotAllowed


def decided(asked: SignOff, decision: Decision, by: str, now: datetime) -> SignOff:
    """Anyone may decline, since that pays nothing. An excuse can be declined after the fact."""
    revoked = asked.kind == "force_majeure" and asked.state == "confirmed"
    if asked.state != "waiting" and not (revoked and decision.outcome == "declined"):
        raise NotAllowed(f"it has been {asked.state}")
    if decision.outcome == "confirmed" and by == asked.made_by:
        raise NotAllowed("you asked for this, so another member of staff must confirm it")
    return asked.but(
        state=decision.outcome, decided_at=now, decided_by=by, decision=decision.reason
    )
