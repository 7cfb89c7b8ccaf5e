from uuid import UUID

from flexdesk_declarations.claims import actions, store
from flexdesk_declarations.claims.models import ClaimDecision
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.terms import Claim
from flexdesk_shared.web.access import SettlementTeam, Staff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")


@router.get("/claims")
async def list_claims(
    caller: Staff, tx: Transaction, paging: Paged, unit: Id | None = None, undecided: bool = False
) -> Page[Claim]:
    """MPANs and asset IDs that two participants' units both list."""
    return await store.page(tx, paging, unit, undecided=undecided)


@router.get("/claims/{claim}")
async def read_claim(claim: UUID, caller: Staff, tx: Transaction) -> Claim:
    return await store.claim(tx, claim)


@router.post("/claims/{claim}/decision")
async def decide_claim(
    claim: UUID, decision: ClaimDecision, caller: SettlementTeam, tx: Transaction
) -> Claim:
    """Says which unit is paid. It replaces any earlier decision, and statements follow it."""
    return await actions.decide(tx, claim, decision, caller.name)
