from typing import Annotated

from flexdesk_declarations.participants import rules
from flexdesk_declarations.participants.models import BankDecision, Participant, WaitingBankChange
from flexdesk_declarations.register import store
from flexdesk_declarations.register.models import NewParticipant
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import holds
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages import register
from flexdesk_shared.messages.holds import HoldState, RegisterHold
from flexdesk_shared.messages.register import ParticipantDetails
from flexdesk_shared.tariff import in_force
from flexdesk_shared.web.access import Admin, OwnerOrStaff, allow
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")

BANK_DETAILS = "bank_details"
Accounts = Annotated[Caller, allow("settlement", "admin")]
OwnerOrAccounts = Annotated[Caller, allow("participant", "settlement", "admin")]


@router.post("/participants", status_code=201)
async def add_participant(new: NewParticipant, caller: Admin, tx: Transaction) -> Participant:
    participant = register.Participant(**dict(new))
    await store.add(tx, participant)
    return _shown(participant, caller)


@router.get("/participants")
async def list_participants(
    caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Participant]:
    found = await store.participants(tx, paging, caller.scope)
    return Page(items=[_shown(each, caller) for each in found.items], next_cursor=found.next_cursor)


@router.get("/participants/{participant}")
async def read_participant(participant: Id, caller: OwnerOrStaff, tx: Transaction) -> Participant:
    return _shown(await store.participant(tx, caller.acting_for(participant)), caller)


@router.put("/participants/{participant}")
async def amend_participant(
    participant: Id, details: ParticipantDetails, caller: Admin, tx: Transaction
) -> Participant:
    """Only the operator may. Changed bank details are paid once a second person confirms them."""
    await tx.lock("participant", participant)
    before = await store.participant(tx, participant)
    controls = in_force(await store.tariffs(tx), Month.of(tx.now)).controls
    amended = rules.amended(before, details, controls, caller.name, tx.now)
    await store.save(tx, amended)
    tx.note_change(_shown(before, caller), _shown(amended, caller))
    if amended.bank_change != before.bank_change:
        await holds.end(tx, RegisterHold, BANK_DETAILS, participant)
    if amended.bank_change:
        await holds.begin(tx, _hold_on(participant))
    return _shown(amended, caller)


@router.get("/participants/{participant}/bank-change")
async def read_bank_change(
    participant: Id, caller: OwnerOrAccounts, tx: Transaction
) -> WaitingBankChange:
    """The change of its bank details that waits for a second member of staff."""
    found = await store.participant(tx, caller.acting_for(participant))
    if found.bank_change is None:
        raise NotFound("change of bank details that waits for", participant)
    return WaitingBankChange(
        **dict(found.bank_change), participant=participant, now=found.bank_account
    )


@router.post("/participants/{participant}/bank-change/decision")
async def decide_bank_change(
    participant: Id, decision: BankDecision, caller: Accounts, tx: Transaction
) -> Participant:
    """Whoever made the change may decline it, and cannot confirm it."""
    await tx.lock("participant", participant)
    before = await store.participant(tx, participant)
    after = rules.decided(before, decision, caller.name)
    await store.save(tx, after)
    tx.note_change(_shown(before, caller), _shown(after, caller))
    state: HoldState = "released" if decision.outcome == "confirmed" else "declined"
    await holds.end(
        tx, RegisterHold, BANK_DETAILS, participant, state, by=caller.name, decision=decision.reason
    )
    return _shown(after, caller)


def _shown(found: register.Participant, caller: Caller) -> Participant:
    shown = Participant.model_validate(dict(found))
    return shown.but(bank_account=None) if caller.role == "control_room" else shown


def _hold_on(participant: str) -> RegisterHold:
    return RegisterHold(
        kind=BANK_DETAILS,
        subject=participant,
        participant=participant,
        code="second_person",
        reason="The bank details have been changed, and nothing is paid until a second member of "
        "staff confirms them. A participant that did not ask for this should say so at once.",
        waits_for="settlement",
        route=f"/declarations/v1/participants/{participant}/bank-change/decision",
        page=f"queue/bank-details/{participant}",
    )
