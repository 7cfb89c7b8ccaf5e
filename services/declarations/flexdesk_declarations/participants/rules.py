"""A change of bank details takes two people."""

from datetime import datetime

from flexdesk_declarations.participants.models import BankDecision
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.messages.register import (
    BankAccount,
    BankChange,
    Participant,
    ParticipantDetails,
)
from flexdesk_shared.tariff import Controls


def amended(
    before: Participant, details: ParticipantDetails, controls: Controls, by: str, now: datetime
) -> Participant:
    """A participant's first account needs no second person, and nor does going back."""
    after = before.revised(**dict(details))
    if "vat_registered" not in details.model_fields_set:
        after = after.but(vat_registered=before.vat_registered)
    if _is_same(before.bank_account, after.bank_account):
        return after
    confirmed = before.bank_change.was if before.bank_change else before.bank_account
    if not (confirmed and controls.confirm_bank_details) or _is_same(confirmed, after.bank_account):
        return after.but(bank_change=None)
    return after.but(bank_change=BankChange(was=confirmed, made_by=by, made_at=now))


def decided(before: Participant, decision: BankDecision, by: str) -> Participant:
    change = before.bank_change
    if change is None:
        raise NotAllowed("no change of its bank details is waiting")
    if decision.outcome == "declined":
        return before.revised(bank_account=change.was, bank_change=None)
    if by == change.made_by:
        raise NotAllowed("you made this change, so another member of staff must confirm it")
    if before.bank_account is None:
        raise NotAllowed("its bank details were removed; enter new ones, or decline the change")
    if not _is_same(decision.account, before.bank_account):
        raise NotAllowed("these are not the details that wait; read them again", where="account")
    return before.revised(bank_change=None)


def _is_same(one: BankAccount | None, other: BankAccount | None) -> bool:
    return _plain(one) == _plain(other)


def _plain(account: BankAccount | None) -> BankAccount | None:
    return account.but(sort_code=account.sort_code.replace("-", "")) if account else None
