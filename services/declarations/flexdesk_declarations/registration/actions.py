"""Adding to the register, for a route or an import alike: all is checked before any is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from flexdesk_declarations.claims import actions as claims
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.homes import store as homes
from flexdesk_declarations.register import prices, rules, store
from flexdesk_declarations.register.models import (
    DatedPrices,
    NewParticipant,
    NewUnit,
    NewZone,
    PriceChange,
)
from flexdesk_declarations.register.store import Registered
from flexdesk_declarations.registration import price_notices
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import EARLIEST, london, week_of, week_span
from flexdesk_shared.messages.register import Participant, Unit, Zone
from flexdesk_shared.tariff import Prices

Addition = NewParticipant | NewZone | NewUnit | PriceChange
DIARIES_AT_ONCE = 100
"""Between two such batches, the event loop is free for other requests."""


@dataclass(frozen=True)
class Additions:
    """Things of one kind, each checked as it is added, and then stored together."""

    now: datetime
    registered: Mapping[type[Registered], set[str]]
    zones_with_units: set[str]
    enrolments: homes.Enrolments
    new: list[Registered] = field(default_factory=list)
    prices: list[PriceChange] = field(default_factory=list)
    """Those that new zones and units start with."""
    changes: list[PriceChange] = field(default_factory=list)

    @classmethod
    async def begin(cls, tx: Tx, wanted: Sequence[Addition]) -> Self:
        """Looks up all that the checks of these will need."""
        own = {each.id for each in wanted if not isinstance(each, PriceChange)}
        units = [each for each in wanted if isinstance(each, NewUnit)]
        changes = [each for each in wanted if isinstance(each, PriceChange)]
        priced = {each.zone for each in changes if each.zone}
        named: dict[type[Registered], set[str]] = {
            Participant: {each.participant for each in units},
            Zone: {each.zone for each in units} | priced,
            Unit: {each.unit for each in changes if each.unit},
        }
        return cls(
            tx.now,
            {kind: await store.existing(tx, kind, own | names) for kind, names in named.items()},
            await store.zones_with_units(tx, priced) if priced else set(),
            await homes.enrolments(tx, [mpan for each in units for mpan in each.mpans]),
        )

    def add(self, wanted: Addition) -> None:
        if isinstance(wanted, NewParticipant):
            self._register(Participant.model_validate(vars(wanted)), {})
        elif isinstance(wanted, NewZone):
            self._register(Zone.model_validate(vars(wanted)), wanted.prices, zone=wanted.id)
        elif isinstance(wanted, NewUnit):
            self._require(Participant, wanted.participant)
            self._require(Zone, wanted.zone)
            unit = Unit.model_validate(vars(wanted))
            rules.check_sites(unit)
            self.enrolments.check(unit)
            self._register(unit, wanted.prices, unit=unit.id)
        else:
            self._change_prices(wanted)

    async def save(self, tx: Tx) -> None:
        units = [each for each in self.new if isinstance(each, Unit)]
        if metered := [each for each in units if each.mpans or each.asset_ids]:
            # A new unit may be given windows from the start of this week.
            await claims.review(tx, metered, week_span(week_of(tx.now)).start)
        if self.new:
            await store.add_all(tx, self.new)
        await store.add_all_prices(tx, [*self.prices, *self.changes])
        if self.changes:
            await price_notices.of_changes(tx, self.changes)
        for at in range(0, len(units), DIARIES_AT_ONCE):
            await diary.start(tx, units[at : at + DIARIES_AT_ONCE])

    def _require(self, kind: type[Registered], name: str) -> None:
        if name not in self.registered[kind]:
            raise NotFound(kind.__name__.lower(), name)

    def _register(
        self,
        new: Registered,
        first_prices: Mapping[str, Prices],
        zone: str | None = None,
        unit: str | None = None,
    ) -> None:
        if new.id in self.registered[type(new)]:
            raise store.already_registered(new)
        self.registered[type(new)].add(new.id)
        self.new.append(new)
        for service, each in first_prices.items():
            rules.check_prices(service, each, f"prices.{service}")
            self.prices.append(
                PriceChange(
                    **dict(each), zone=zone, unit=unit, service=service, effective=EARLIEST.date()
                )
            )

    def _change_prices(self, change: PriceChange) -> None:
        if change.unit:
            self._require(Unit, change.unit)
        if change.zone:
            self._require(Zone, change.zone)
        if change.unit or change.zone in self.zones_with_units:
            rules.check_notice(change.effective, self.now, "effective")
        rules.check_prices(change.service, change, "service")
        self.changes.append(change)


async def add_zone(tx: Tx, new: NewZone) -> Zone:
    await (await _checked(tx, new)).save(tx)
    return Zone.model_validate(dict(new))


async def add_unit(tx: Tx, new: NewUnit) -> Unit:
    await (await _checked(tx, new)).save(tx)
    return Unit.model_validate(dict(new))


async def change_prices(tx: Tx, change: PriceChange) -> DatedPrices:
    await _checked(tx, change)
    if change.unit:
        unit = (await store.lock_units(tx, [change.unit]))[change.unit]
        standing = await store.price_list(tx, unit)
    else:
        standing = await store.zone_price_list(tx, change.zone or "")
    whole = prices.completed(change, standing)
    tx.note_change(standing.usual(change.service, london(change.effective)), Prices(**dict(whole)))
    await price_notices.of_changes(tx, [whole])
    return await store.add_prices(tx, whole, named=prices.named_in(change))


async def _checked(tx: Tx, wanted: Addition) -> Additions:
    additions = await Additions.begin(tx, [wanted])
    additions.add(wanted)
    return additions
