"""What a revision was worked out from, kept so that it can always be explained and exported."""

from collections.abc import Iterable, Sequence
from typing import Self
from uuid import UUID

from flexdesk_settlement.payments.exclusions import Exclusion
from flexdesk_settlement.payments.facts import FIRST_RULES, UnitMonth
from flexdesk_shared.fields import Id, Model, Period
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.diary import Unavailability, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, MeasuredWindow
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


class UnitInputs(Model):
    unit: Id
    windows: list[Window]
    """Less those that are accepted by default, whose terms are in their events' legs."""
    closed: dict[UUID, int]
    """The version of each closed event. Those are kept apart, and never change."""
    other_events: list[Event]
    """Those that bear on the month and are not, as they stand, among the closed ones."""
    unavailability: list[Unavailability]
    measured: list[MeasuredWindow]
    exclusions: list[Exclusion] | None = None
    rules: int = FIRST_RULES
    excused: list[Period] = []

    @classmethod
    def of(cls, facts: UnitMonth) -> Self:
        # `facts.closed` may hold every unit's, so only this one's are looked up.
        pairs = [(event, facts.closed.get(event.id)) for event in facts.events]
        return cls(
            unit=facts.unit,
            windows=[
                each for each in facts.windows if not PRODUCTS[each.service].accepted_by_default
            ],
            closed={event.id: closed.version for event, closed in pairs if closed},
            other_events=[
                e for e, closed in pairs if not closed or closed.event.version != e.version
            ],
            unavailability=list(facts.unavailability),
            measured=[facts.measured[w.id] for w in facts.windows if w.id in facts.measured],
            exclusions=None if facts.exclusions is None else list(facts.exclusions),
            rules=facts.rules,
            excused=list(facts.excused),
        )

    def facts(self, month: Month, tariff: Tariff, closed: Iterable[ClosedEvent]) -> UnitMonth:
        own = {each.event.id: each for each in closed if each.event.id in self.closed}
        events = {key: each.event for key, each in own.items()}
        events |= {each.id: each for each in self.other_events}
        return UnitMonth(
            self.unit,
            month,
            tariff,
            self.windows,
            sorted(events.values(), key=lambda event: event.start),
            self.unavailability,
            own,
            {each.window: each for each in self.measured},
            self.exclusions,
            self.rules,
            self.excused,
        )


class Inputs(Model):
    tariff: Tariff
    units: list[UnitInputs]
    register_entries: list[Unit] = []
    baselines: list[Baseline] = []
    sample_events: list[Event] = []
    """The month before's, where the tariff leaves them out of the baseline's sample."""

    @property
    def closed_versions(self) -> dict[UUID, int]:
        return {key: version for unit in self.units for key, version in unit.closed.items()}

    def facts(self, month: Month, closed: Sequence[ClosedEvent]) -> list[UnitMonth]:
        events = by_unit(each.event for each in closed)
        found = {each.event.id: each for each in closed}
        return [
            each.facts(month, self.tariff, (found[event.id] for event in events[each.unit]))
            for each in self.units
        ]
