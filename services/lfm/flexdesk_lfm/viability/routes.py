from uuid import UUID, uuid4

from flexdesk_lfm.viability import rules, store
from flexdesk_lfm.viability.models import Assessment, Decision, NewAssessment, Stage, Verdict
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.web.access import Admin, Staff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("viability")


@router.post("/assessments", status_code=201)
async def assess_zone(new: NewAssessment, caller: Staff, tx: Transaction) -> Assessment:
    """Values a zone against a reinforcement or mobile diesel. It stays on record either way."""
    if await copies.get(tx, Zone, new.zone) is None:
        raise NotFound("zone", new.zone, where="zone")
    assessment = rules.assess(uuid4(), new, caller.name, tx.now)
    await store.save(tx, assessment)
    return assessment


@router.get("/assessments")
async def list_assessments(
    caller: Staff, tx: Transaction, paging: Paged, zone: Id | None = None, state: Id | None = None
) -> Page[Assessment]:
    return await store.page(tx, paging, zone=zone, state=state)


@router.get("/assessments/{assessment}")
async def read_assessment(assessment: UUID, caller: Staff, tx: Transaction) -> Assessment:
    return await store.assessment(tx, assessment)


@router.post("/assessments/{assessment}/review")
async def review_assessment(
    assessment: UUID, verdict: Verdict, caller: Staff, tx: Transaction
) -> Assessment:
    """The assurance review."""
    return await _decide(tx, assessment, "review", verdict, caller)


@router.post("/assessments/{assessment}/approval")
async def approve_assessment(
    assessment: UUID, verdict: Verdict, caller: Admin, tx: Transaction
) -> Assessment:
    """Senior approval, by someone other than the reviewer."""
    return await _decide(tx, assessment, "approval", verdict, caller)


async def _decide(tx: Tx, name: UUID, stage: Stage, verdict: Verdict, caller: Caller) -> Assessment:
    decision = Decision(**dict(verdict), stage=stage, made_by=caller.name, made_at=tx.now)
    decided = rules.decide(await store.assessment(tx, name, lock=True), decision)
    await store.save(tx, decided)
    return decided
