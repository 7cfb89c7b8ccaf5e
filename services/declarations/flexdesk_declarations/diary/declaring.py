"""Entering offers in diaries, for one unit or for a fleet."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Self

from flexdesk_declarations.diary import actions, rules, store
from flexdesk_declarations.diary.store import Progress
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import week_span
from flexdesk_shared.messages.diary import Declaration, Offer
from flexdesk_shared.messages.register import Unit, Zone


@dataclass(frozen=True)
class Offers:
    """A week's offers, each checked as it is added, and then stored together."""

    week: date
    units: Collection[Unit]
    zones: Mapping[str, Zone]
    progress: Mapping[str, Progress]
    made: dict[tuple[str, str], Offer] = field(default_factory=dict)

    @classmethod
    async def begin(cls, tx: Tx, week: date, units: Collection[Unit]) -> Self:
        """The units must be locked."""
        Timetable.current().check_open(week, tx.now)
        zones = await register.zones_called(tx, (each.zone for each in units))
        return cls(week, units, zones, await store.progress(tx, (each.id for each in units)))

    def add(self, unit: Unit, service: str, offer: Offer) -> None:
        week = self.week
        if week <= self.progress[unit.id].locked:
            raise NotAllowed(f"too late: the diary for the week of {week} has locked", where="week")
        if not unit.contract.span.overlaps(week_span(week)):
            raise NotAllowed("the unit has no contract in that week", where="week")
        rules.check_service(self.zones[unit.zone], service)
        rules.check_periods(offer.periods, unit, week)
        if (unit.id, service) in self.made:
            raise BadInput(f"an earlier offer names it for {service} too")
        self.made[unit.id, service] = offer

    async def save(self, tx: Tx) -> list[Declaration]:
        """Stores the offers, and returns what the lock would make of them."""
        await store.save_offers(tx, self.week, self.made)
        drafts = await actions.drafts(tx, self.units, self.week)
        return [each for each in drafts if (each.unit, each.service) in self.made]
