from dataclasses import dataclass
from datetime import datetime

from flexdesk_conflicts.detection.policy import Terms
from flexdesk_conflicts.int009.models import Service
from flexdesk_shared.fields import Exact, Id, Model, Price
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Unit, Zone


class Figures(Model):
    """The operator's own, in £/MWh."""

    marginal_price: Price | None = None
    """Used where the zone has no declared alternative."""
    willingness_to_pay: Price | None = None


class Rules(Terms, Figures):
    """How conflicts are resolved."""

    confirm: bool = False
    """Whether the control room must agree before the DSO gives way."""
    zones: dict[Id, Figures] = {}
    """Figures that differ from the general ones."""

    def figures_in(self, zone: str) -> Figures:
        general = Figures(
            marginal_price=self.marginal_price, willingness_to_pay=self.willingness_to_pay
        )
        return general.but(**self.zones.get(zone, Figures()).model_dump(exclude_none=True))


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


class Planned(Model):
    """A row of the DSO's file, and where it comes from."""

    service: Service
    source: str
    """`window:`, `event:` or `portfolio:`, and its ID."""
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
    """False once its week has been decided."""
