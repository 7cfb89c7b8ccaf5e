from datetime import datetime

from flexdesk_settlement.payments.models import Line, Totals
from flexdesk_shared.fields import Id, Model
from flexdesk_shared.gbtime import Month


class StatementSummary(Totals):
    participant: Id
    participant_name: str
    month: Month
    revision: int
    issued_at: datetime


class Statement(StatementSummary):
    """One revision, which never changes."""

    lines: list[Line]


class Draft(Totals):
    """The month so far. It leaves out any line that is held up."""

    participant: Id
    month: Month
    lines: list[Line]
    waiting_for: list[str]


class Pending(Model):
    """A statement, or a revision of one, that is still to be made."""

    participant: Id
    month: Month
    touched_at: datetime
    due_at: datetime | None
    """Null while it waits."""
    waiting_for: list[str]
