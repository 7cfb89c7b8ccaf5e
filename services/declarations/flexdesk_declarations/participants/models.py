from typing import Literal

from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.messages.register import BankAccount, BankChange, ParticipantDetails


class Participant(ParticipantDetails):
    """A company that sells flexibility. The control room is not shown its bank account."""

    id: Id
    version: int = 1


class WaitingBankChange(BankChange):
    participant: Id
    now: BankAccount | None


class BankDecision(Reason):
    outcome: Literal["confirmed", "declined"]
    """To decline a change puts back the details that were last confirmed."""
    account: BankAccount | None = None
    """To confirm: the new details as they were checked. They must be those that wait."""
