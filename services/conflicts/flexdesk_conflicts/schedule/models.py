from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from flexdesk_conflicts.detection.policy import Terms
from flexdesk_conflicts.int009.models import Service
from flexdesk_shared.fields import Exact, Id, Model, Period, Price, Text
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit, Zone

WEEK_MINUTES = 7 * 24 * 60


class Figures(Model):
    """The operator's own, in £/MWh."""

    marginal_price: Price | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Price | None = None


class Rules(Terms, Figures):
    """How conflicts are resolved."""

    confirm: bool = False
    """Whether the control room must agree before the DSO gives way."""
    notice_minutes: Annotated[int, Field(ge=0, le=WEEK_MINUTES)] = 60
    """The time that the control room needs to act. With less, the DSO does not give way unasked."""
    answer_minutes: Annotated[int, Field(ge=5, le=WEEK_MINUTES)] = 60
    """How long a side that was told to give way may take, before an alert is raised."""
    zones: dict[Id, Figures] = {}
    """Figures that differ from the general ones."""

    def figures_in(self, zone: str) -> Figures:
        general = Figures(
            marginal_price=self.marginal_price, willingness_to_pay=self.willingness_to_pay
        )
        return general.but(**self.zones.get(zone, Figures()).model_dump(exclude_none=True))


class NewMarginNotice(Period):
    """The time for which the ESO has issued an Electricity Margin Notice."""

    reference: Text | None = None
    """The ESO's own."""


class MarginNotice(NewMarginNotice):
    id: UUID
    given_by: str
    given_at: datetime
    cancelled_at: datetime | None = None


@dataclass(frozen=True)
class Curtailment:
    """What the market holds a resource back by, for one period."""

    unit: str
    span: Span
    power_w: int


@dataclass(frozen=True)
class Diary:
    """What the other services have said about a day, in some zones."""

    span: Span
    units: dict[str, Unit]
    zones: dict[str, Zone]
    windows: list[Window]
    events: list[Event]
    declarations: list[Declaration]
    unavailability: list[Unavailability]
    portfolios: list[Portfolio]
    curtailments: list[Curtailment] = field(default_factory=list)


class Planned(Model):
    """A row of the DSO's file, and where it comes from."""

    service: Service
    source: str
    """`window:`, `event:`, `portfolio:` or `market:`, and its ID."""
    since: datetime
    zone: str | None = None
    """None in a row that release 0.1.0 stored."""


class Alternative(Model):
    """A unit that declared the same time for the same service, and was not accepted."""

    unit: str
    participant: str
    service: str
    capacity_w: int
    cost_per_mwh: Exact
    """Its price, and its fee for an hour."""
    open_to_acceptance: bool
    """It is, for as long as the conflict's time lies ahead, though its week has been decided."""
