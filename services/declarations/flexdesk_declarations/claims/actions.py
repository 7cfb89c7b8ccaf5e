"""Raising, carrying on and deciding claims."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_declarations.claims import rules, store
from flexdesk_declarations.claims.models import ClaimDecision
from flexdesk_declarations.register import store as register
from flexdesk_shared.bus import holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import RegisterHold
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import Claim, Claimant
from flexdesk_shared.tariff import in_force

KIND = "shared_meter"
NAMES_SHOWN = 5


async def review(
    tx: Tx, changed: Sequence[Unit], since: datetime, *, by_contract_start: bool = False
) -> None:
    """Brings the claims of new or amended units up to date. A new claim begins at `since`.

    A changed unit is the later one, unless `by_contract_start` is set.
    """
    await store.lock(tx)
    names = {each.id for each in changed}
    running = {_pair(each): each for each in await store.running(tx, names)}
    others = [each for each in await store.listing_any_of(tx, changed) if each.id not in names]
    pairs, saved = rules.rivals(changed, others), []
    is_on = (
        pairs and in_force(await register.tariffs(tx), Month.of(tx.now)).controls.hold_shared_meters
    )
    for earlier, later in pairs:
        if by_contract_start and (later.contract.start, later.id) < (
            earlier.contract.start,
            earlier.id,
        ):
            earlier, later = later, earlier
        if span := rules.in_question(earlier, later, since, tx.now):
            fresh = rules.raised(earlier, later, span)
            known = running.get(_pair(fresh))
            if known and (carried := rules.carried_on(known, fresh)):
                del running[_pair(fresh)]
                saved += [carried.revised()] if carried != known else []
            elif is_on:
                saved.append(fresh)
    saved += [rules.closed(each, tx.now).revised() for each in running.values()]
    await store.save(tx, saved)
    for claim in saved:
        if claim.end == claim.start:
            await holds.end(tx, RegisterHold, KIND, _subject(claim, claim.later))
        elif not claim.keeps:
            await holds.begin(tx, _hold(claim, claim.later))


async def decide(tx: Tx, claim_id: UUID, decision: ClaimDecision, by: str) -> Claim:
    """Each participant whose pay it changes is told, by the end of a hold."""
    await store.lock(tx)
    before = await store.claim(tx, claim_id)
    claim = rules.decided(before, decision, by, tx.now).revised()
    tx.note_change(before, claim)
    await store.save(tx, [claim])
    concerns_earlier = "later" in (before.keeps, claim.keeps)
    for who in [claim.later, claim.earlier] if concerns_earlier else [claim.later]:
        loses = claim.keeps == ("earlier" if who == claim.later else "later")
        await holds.begin(tx, _hold(claim, who))
        await holds.end(
            tx,
            RegisterHold,
            KIND,
            _subject(claim, who),
            "declined" if loses else "released",
            by=by,
            decision=decision.reason,
        )
    return claim


def _pair(claim: Claim) -> frozenset[str]:
    return frozenset((claim.earlier.unit, claim.later.unit))


def _subject(claim: Claim, who: Claimant) -> str:
    return f"{claim.id}/{who.unit}"


def _hold(claim: Claim, who: Claimant) -> RegisterHold:
    """It does not say who the other participant is."""
    more = len(claim.names) - NAMES_SHOWN
    listed = ", ".join(claim.names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
    return RegisterHold(
        kind=KIND,
        subject=_subject(claim, who),
        participant=who.participant,
        unit=who.unit,
        code="shared_meter",
        reason=f"Another participant's unit also lists {listed}. Only one of the two earns "
        "anything, unless the settlement team decides that both should. Send it your evidence.",
        waits_for="settlement",
        route=f"/declarations/v1/claims/{claim.id}/decision",
        page=f"claims/{claim.id}",
    )
