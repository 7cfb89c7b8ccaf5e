from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import Field

from flexdesk_declarations.register.models import Fleet
from flexdesk_shared import limits
from flexdesk_shared.fields import Model
from flexdesk_shared.messages.diary import Declaration, Offer, OfferedPeriod, Window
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


class FleetOffer(Offer, Fleet):
    """One offer, for each of many units."""

    service: ServiceName
    cap_to_contract: bool = False
    """Whether a unit that has less power than a period names offers its own contracted power.
    Otherwise that is refused."""


class FleetOffers(Model):
    offers: Annotated[list[FleetOffer], Field(min_length=1, max_length=limits.BATCH_ITEMS)]
