"""When two units claim one meter, and what a decision does."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import uuid4

from flexdesk_declarations.claims.models import ClaimDecision
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import FOREVER, MINUTE, Span, floor_to, london, show
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import Claim, Claimant


def names_of(unit: Unit) -> set[str]:
    """The case of an asset ID does not count."""
    mpans = {f"MPAN {mpan}" for mpan in unit.mpans}
    return mpans | {f"asset ID {name.upper()}" for name in unit.asset_ids}


def rivals(changed: Sequence[Unit], others: Iterable[Unit]) -> list[tuple[Unit, Unit]]:
    """Pairs that share a name, the earlier first. Each changed unit is later than all before it."""
    holders: dict[str, list[Unit]] = defaultdict(list)
    for unit in others:
        for name in names_of(unit):
            holders[name].append(unit)
    pairs = {}
    for unit in changed:
        for name in names_of(unit):
            for holder in holders[name]:
                if holder.participant != unit.participant:
                    pairs[holder.id, unit.id] = holder, unit
            holders[name].append(unit)
    return [pairs[key] for key in sorted(pairs)]


def in_question(one: Unit, other: Unit, since: datetime, now: datetime) -> Span | None:
    """The time in which both are under contract, if any of it lies ahead."""
    both = one.contract.span.shared_with(other.contract.span)
    return both.shared_with(Span(since, FOREVER)) if both and both.end > now else None


def raised(earlier: Unit, later: Unit, span: Span) -> Claim:
    return Claim(
        id=uuid4(),
        earlier=Claimant(unit=earlier.id, participant=earlier.participant),
        later=Claimant(unit=later.id, participant=later.participant),
        names=sorted(names_of(earlier) & names_of(later)),
        start=span.start,
        end=None if span.end == FOREVER else span.end,
    )


def carried_on(claim: Claim, fresh: Claim) -> Claim | None:
    """The claim as the units now stand. None if its decision did not cover all that they share."""
    if claim.keeps and not set(fresh.names) <= set(claim.names):
        return None
    start = min(claim.start, fresh.start)
    return claim.but(names=fresh.names, start=start, end=fresh.end and max(start, fresh.end))


def closed(claim: Claim, now: datetime) -> Claim:
    return claim.but(end=max(claim.start, floor_to(now, MINUTE)))


def decided(claim: Claim, decision: ClaimDecision, by: str, now: datetime) -> Claim:
    turn = None
    if decision.keeps == "later":
        turn = london(decision.start) if decision.start else floor_to(now, MINUTE)
        if claim.end and turn >= claim.end:
            cause = f"the units ceased to share them at {show(claim.end)}, so give an earlier day"
            raise NotAllowed(cause, where="start")
    return claim.but(
        keeps=decision.keeps, changes_hands_at=turn, decided_by=by, reason=decision.reason
    )
