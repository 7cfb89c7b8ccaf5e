"""When a statement is revised."""

from datetime import datetime

from flexdesk_settlement.issuing import changes
from flexdesk_settlement.statements.models import Draft, Revision


def next_revision(last: Revision | None, draft: Draft, name: str, now: datetime) -> Revision | None:
    """The revision that a draft makes, or None if it says nothing new."""
    if (last.lines if last else []) == draft.lines and (last.vat if last else 0) == draft.vat:
        return None
    return Revision(
        participant=draft.participant,
        participant_name=name,
        month=draft.month,
        revision=last.revision + 1 if last else 1,
        issued_at=now,
        net=draft.net,
        vat=draft.vat,
        gross=draft.gross,
        lines=draft.lines,
        changes=changes.between(last.lines, draft.lines) if last else [],
    )
