from datetime import datetime
from typing import Annotated

from pydantic import Field

from flexdesk_shared.fields import Day, Model, Text
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.terms import TermName, Terms


class NewBackdating(Model):
    terms: Annotated[list[TermName], Field(min_length=1, max_length=4)]
    """Those whose present values held from `start`."""
    start: Day
    reason: Text


class TermsChange(Model):
    start: datetime
    end: datetime
    was: Terms
    becomes: Terms


class BackdatingEffect(Model):
    stored: bool
    changes: list[TermsChange]
    months: list[Month]
    """Those whose statements are worked out again."""


class NewRenewal(Model):
    end: Day
    """The new first day without a contract."""
