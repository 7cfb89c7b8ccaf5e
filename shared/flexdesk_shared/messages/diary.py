"""When units are available, and what the control room took. Written by declarations."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Literal, TypeVar
from uuid import UUID

from pydantic import Field

from flexdesk_shared.fields import Capacity, HalfHour, Id, Minute, Minutes, Monday, Period, Text
from flexdesk_shared.gbtime import FOREVER, Span, week_span
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.messages.register import Belonging, RunLengths
from flexdesk_shared.products import PRODUCTS, Direction, ServiceName
from flexdesk_shared.tariff import Prices
from flexdesk_shared.variants import Timing

Source = Literal["declared", "carried_over", "deemed"]
DeclarationState = Literal["open", "locked", "decided"]
UnavailabilitySource = Literal["notice", "override", "control_room", "contract_ended"]


class HalfHours(Period):
    start: HalfHour
    end: HalfHour


class OfferedPeriod(HalfHours):
    capacity_w: Capacity


class Offer(RunLengths):
    """What a unit offers to one service for one week."""

    periods: Annotated[list[OfferedPeriod], Field(max_length=338)]
    """An empty list offers nothing."""
    weekly_limit_minutes: Minutes | None = None
    divisible: bool = False
    """Whether the control room may take part of the power."""


class UnitState(State):
    """A state that belongs to one unit."""

    unit: Id
    participant: Id
    zone: Id

    @property
    def belonging(self) -> Belonging:
        return Belonging(unit=self.unit, participant=self.participant, zone=self.zone)

    @property
    def key(self) -> str:
        return self.unit


U = TypeVar("U", bound=UnitState)


def by_unit(states: Iterable[U]) -> defaultdict[str, list[U]]:
    grouped: defaultdict[str, list[U]] = defaultdict(list)
    for state in states:
        grouped[state.unit].append(state)
    return grouped


class Declaration(Offer, UnitState):
    """A unit's offer for a week, as it stood at the lock. A later version closes acceptance."""

    topic = "declaration.locked"
    writer = "declarations"

    service: ServiceName
    week: Monday
    source: Source
    state: DeclarationState
    prices: Prices | None
    """As at the start of the week."""
    late: list[HalfHours] = []
    """The parts that were offered after the lock."""
    rejected: list[HalfHours] = []
    """What the control room turned down in so many words."""

    @property
    def copy_index(self) -> CopyIndex:
        name = f"{self.unit}/{self.service}/{self.week}"
        return CopyIndex(name, self.participant, week_span(self.week))


class Withdrawal(HalfHours):
    reason: Text
    spares_called: bool = False
    """True where no person decided on it, so that an event which was already instructed runs."""


class Reinstatement(HalfHours):
    version: int
    """The version of the window that took this time back."""


class Window(OfferedPeriod, UnitState):
    """Half hours that the control room accepted. Later versions withdraw some or all of them."""

    topic = "window.accepted"
    writer = "declarations"

    id: UUID
    service: ServiceName
    direction: Direction = "demand_down"
    prices: Prices
    cut_from: HalfHours | None = None
    """What was accepted, if that was cut into several windows where its power or prices change."""
    withdrawn: list[Withdrawal] = []
    """No event runs in these parts, and their fee is still paid."""
    warnings: list[str] = []
    """The parts in which, when it was accepted, the unit's own limits ruled out a call."""
    reinstated: list[Reinstatement] = []
    """The parts that were withdrawn and then taken back."""
    timing: Timing | None = None
    """Its product variant and deadlines, if a market bought it."""
    trades: list[UUID] = []
    """Those that it was won in."""
    refined_away: bool = False
    """Whether it was dropped before its deadline. It is then all withdrawn, and has no prices."""

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.id), self.participant, self.span)

    @property
    def earns_availability(self) -> bool:
        has_fee = self.prices.fee_per_mw_h or self.prices.fee_per_mw_day
        return bool(has_fee) and PRODUCTS[self.service].pays_availability

    @property
    def is_newly_reinstated(self) -> bool:
        return any(part.version == self.version for part in self.reinstated)

    @property
    def live_spans(self) -> list[Span]:
        if not self.withdrawn:
            return [self.span]
        return self.span.without(part.span for part in self.withdrawn)


class Unavailability(UnitState):
    """Time in which a unit cannot be called and earns no fee. A later version ends it."""

    topic = "availability.changed"
    writer = "declarations"

    id: UUID
    source: UnavailabilitySource
    start: Minute
    end: Minute | None
    """Null until further notice. Equal to `start` if it was taken back before it began."""
    reason: Text | None = None
    """The operator's."""
    participant_reason: Text | None = None
    counts_until: Minute | None = None
    """If it was taken back too late for a call, no fee is earned from `start` until this."""

    @property
    def span(self) -> Span:
        return Span(self.start, self.end or FOREVER)

    @property
    def unpaid(self) -> Span:
        return Span(self.start, self.counts_until or self.end or FOREVER)

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.id), self.participant, self.unpaid)
