"""How units' contracts have changed, and what is in question. Written by declarations."""

from datetime import datetime
from typing import Literal, Self
from uuid import UUID

from flexdesk_shared.fields import Capacity, Day, Id, Instant, Model, Text
from flexdesk_shared.gbtime import FOREVER, Span, london
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.messages.diary import UnitState
from flexdesk_shared.messages.register import Derating, Limits, Side, Unit, UnitKind
from flexdesk_shared.products import ServiceName
from flexdesk_shared.tariff import Prices

TermName = Literal["kind", "derating", "capacity_w", "limits"]


class Terms(Model):
    """The terms of a unit that money rests on."""

    kind: UnitKind
    derating: Derating
    capacity_w: Capacity
    limits: Limits
    """The tightest of the contract's and the sites'."""

    @classmethod
    def of(cls, unit: Unit) -> Self:
        limits = Limits.model_validate(dict(unit.binding))
        return cls(
            kind=unit.kind, derating=unit.derating, capacity_w=unit.capacity_w, limits=limits
        )


class EarlierTerms(Model):
    until: Instant
    """They held from the end of the terms before them."""
    terms: Terms


class Backdating(Model):
    """A decision that some of the terms of the time held from an earlier day."""

    start: Day
    terms: list[TermName]
    reason: Text
    by: str
    at: Instant


class Renewal(Model):
    """The one extension that the contract allows."""

    previous_end: Day
    end: Day
    given_by: Side
    given_at: Instant


class TermsHistory(UnitState):
    """What has become of a unit's contract. A unit that has never changed has none."""

    topic = "unit.amended"
    writer = "declarations"

    earlier: list[EarlierTerms] = []
    """Oldest first. After the last of them, the unit's own terms hold."""
    backdatings: list[Backdating] = []
    renewal: Renewal | None = None
    terminated: bool = False
    ended_for_cause_at: Instant | None = None
    changed_at: Instant | None = None
    """Null if this only records what an earlier release did."""

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.unit, self.participant)

    @property
    def changes(self) -> list[datetime]:
        """The times from which what is paid may differ."""
        ended = [self.ended_for_cause_at] if self.ended_for_cause_at else []
        backdated = [london(each.start) for each in self.backdatings]
        return sorted([*(each.until for each in self.earlier), *backdated, *ended])

    def turns_in(self, span: Span) -> list[datetime]:
        return [each.until for each in self.earlier if span.start < each.until < span.end]

    def terms_at(self, moment: datetime, unit: Unit) -> Terms:
        held = (each.terms for each in self.earlier if moment < each.until)
        return next(held, None) or Terms.of(unit)


class Claimant(Model):
    unit: Id
    participant: Id


class Claim(State):
    """MPANs or asset IDs that two participants' units both list, and who is paid on them."""

    topic = "meter.claimed"
    writer = "declarations"

    id: UUID
    earlier: Claimant
    later: Claimant
    names: list[str]
    """The MPANs and asset IDs."""
    start: Instant
    end: Instant | None
    """When the two cease to share them, or one contract ends. Null if neither is in sight."""
    keeps: Literal["earlier", "later", "both"] | None = None
    """Null until it is decided."""
    changes_hands_at: Instant | None = None
    """Where the later unit keeps them, the time from which it does."""
    decided_by: str | None = None
    reason: Text | None = None

    @property
    def key(self) -> str:
        return self.later.unit

    @property
    def span(self) -> Span:
        return Span(self.start, self.end or FOREVER)

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.id), span=self.span)

    @property
    def unpaid(self) -> list[tuple[Claimant, Span]]:
        """Who earns nothing, and when. Unless both keep them, one of the two never does."""
        if self.keeps == "both":
            return []
        turn = self.changes_hands_at or FOREVER
        shares = (self.later, Span(self.start, turn)), (self.earlier, Span(turn, FOREVER))
        return [(who, part) for who, span in shares if (part := span.shared_with(self.span))]


class NoticedPrices(Prices):
    """The whole of a service's prices from a day. With no zone or unit they are the tariff's."""

    zone: Id | None = None
    unit: Id | None = None
    service: ServiceName
    effective: Day


class PriceNotice(State):
    """Tells a participant of coming prices for its units or their zones."""

    topic = "prices.notified"
    writer = "declarations"

    id: UUID
    participant: Id
    notified_at: Instant
    changes: list[NoticedPrices]

    @property
    def key(self) -> str:
        return self.participant

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.id), self.participant)
