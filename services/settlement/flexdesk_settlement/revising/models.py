from typing import Self
from uuid import UUID

from pydantic import model_validator

from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.statements.models import Change, OfRevision
from flexdesk_shared.fields import Id, Model, Pounds, Reason
from flexdesk_shared.gbtime import Month


class Restatement(Model):
    """What a month would come to under today's rules. Nothing has been done."""

    participant: Id
    month: Month
    revision: int
    """The latest, which it would replace."""
    rules_version_was: int
    rules_version_now: int
    was: Totals
    now: Totals
    changes: list[Change]


class NewRestatement(Reason, OfRevision):
    gross: Pounds
    """The preview's new total. It is refused if the month no longer comes to that."""
    with_vat_status: bool = False
    """Whether a month that was invoiced takes the participant's VAT status as it is today."""


class AdjustmentEffect(Model):
    """The month as it stands now, without a sum and with it."""

    before: Totals
    after: Totals
    needs_second_person: bool


class NewExcuse(Reason):
    event: UUID | None = None
    window: UUID | None = None

    @model_validator(mode="after")
    def _is_for_one_thing(self) -> Self:
        if (self.event is None) == (self.window is None):
            raise ValueError("give an event or a window, and not both")
        return self
