from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field

from flexdesk_shared.fields import Model
from flexdesk_shared.messages.diary import Declaration, OfferedPeriod, Window
from flexdesk_shared.products import ServiceName


class Deadlines(Model):
    week: date
    state: Literal["not_open", "open", "locked", "decided"]
    opens_at: datetime
    locks_at: datetime
    decided_at: datetime


class DiaryWeek(Deadlines):
    declarations: list[Declaration]
    """One for each service. Until the lock, it is what would be locked if nothing changed."""
    windows: list[Window]


class NewAvailability(Model):
    service: ServiceName
    periods: Annotated[list[OfferedPeriod], Field(min_length=1, max_length=338)]
