"""All that waits for a person, and the pages on which a second member of staff decides."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.declarations.models import BankAccount
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import PAGE_ROWS, or_none, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("queue")

MOST_SHOWN = 500
OUTCOMES = {"confirmed": "Confirm it", "declined": "Decline it"}
DECISION = (Field("outcome", "Your decision", "choice", choices=OUTCOMES), choices.REASON)
CHECKED = "Type them from the participant’s own confirmation, got by a way that you trust."
AS_CHECKED = (
    Field("sort_code", "Sort code, as you checked it", optional=True, hint=CHECKED),
    Field("number", "Account number, as you checked it", optional=True),
)
AGREEMENT = (
    Field("reference", "Where the signed agreement is kept"),
    Field("start", "Start date", "day"),
    Field("end", "End date", "day", optional=True, hint="The first day on which it does not hold."),
)


@router.get("")
async def queue(visit: SignedIn, kind: str = "", cursor: str = "") -> Response:
    api = visit.api.settlement
    if visit.person.role == "participant":
        own = api.list_holds(state="waiting", cursor=cursor, limit=PAGE_ROWS)
        return visit.render("holds", **await panels(holds=own))
    found = await panels(queue=api.read_queue(kind=kind, limit=MOST_SHOWN))
    return visit.render("queue", kind=kind, **found)


@router.api_route("/sign-offs/{sign_off}", methods=GET_AND_POST)
async def decide_sign_off(visit: SignedIn, sign_off: UUID) -> Response:
    api, back = visit.api.settlement, url("queue")
    if visit.is_post:
        with visit.form as form:
            decided = await api.decide_sign_off(sign_off, form.read(DECISION))
            return visit.redirect(back, f"It is {decided.state}.")
    found = await api.read_sign_off(sign_off)
    facts: dict[str, object] = {
        "Statement": f"{found.participant}, {formatting.month(found.month)}",
        "Unit": found.unit,
        "Time": found.start and formatting.span(found.start, found.end),
        "Invoice": found.invoice,
        "Amount": formatting.pounds(found.amount),
        "Reason": found.reason,
        "Asked for by": f"{found.made_by}, {formatting.when(found.made_at)}",
        "State": formatting.words(found.state),
    }
    if found.amount and found.kind != "interest" and found.state == "waiting":
        effect = await api.preview_adjustment(found.participant, found.month, amount=found.amount)
        facts["Total before, with VAT"] = formatting.pounds(effect.before.gross)
        facts["Total after, with VAT"] = formatting.pounds(effect.after.gross)
    about = "Whoever asked for it cannot confirm it."
    title = f"{formatting.words(found.kind)}: a second person decides"
    return visit.render_form(title, DECISION, "Decide", back, about=about, facts=facts)


@router.api_route("/bank-details/{participant}", methods=GET_AND_POST)
async def decide_bank_change(visit: SignedIn, participant: Id) -> Response:
    api, back, fields = visit.api.declarations, url("queue"), (*AS_CHECKED, *DECISION)
    change = await api.read_bank_change(participant)
    if visit.is_post:
        with visit.form as form:
            decision = form.read(fields)
            typed = {each.name: decision.pop(each.name, None) for each in AS_CHECKED}
            if decision["outcome"] == "confirmed" and change.now:
                if missing := [name for name in typed if not typed[name]]:
                    raise form.refuse(missing[0], "this is needed to confirm the change")
                decision["account"] = typed | {"name": change.now.name}
            await api.decide_bank_change(participant, decision)
            return visit.redirect(back, f"The change is {decision['outcome']}.")
    facts = {
        "Participant": participant,
        "From": _account(change.was),
        "To": _account(change.now),
        "Changed by": f"{change.made_by}, {formatting.when(change.made_at)}",
    }
    about = (
        "Nothing is paid to this participant until you decide. To decline puts the old ones back."
    )
    return visit.render_form(
        "Changed bank details", fields, "Decide", back, about=about, facts=facts
    )


@router.api_route("/withholdings/{withholding}", methods=GET_AND_POST)
async def release(visit: SignedIn, withholding: UUID) -> Response:
    api, back, fields = visit.api.settlement, url("queue"), (choices.REASON,)
    if visit.is_post:
        with visit.form as form:
            await api.release_withholding(withholding, form.read(fields))
            return visit.redirect(back, "It is released.")
    found = await api.read_withholding(withholding)
    facts = {
        "Statement": f"{found.participant}, {formatting.month(found.month)}",
        "Line": found.unit and f"{found.unit}, {formatting.words(found.service)}",
        "Invoice": found.invoice,
        "Amount": formatting.pounds(found.amount),
        "Withheld because": found.reason,
        "Withheld by": f"{found.made_by}, {formatting.when(found.made_at)}",
    }
    return visit.render_form(
        f"Release a withheld {found.kind}", fields, "Release", back, facts=facts
    )


@router.api_route("/self-billing/{participant}", methods=GET_AND_POST)
async def record_agreement(visit: SignedIn, participant: Id) -> Response:
    api, back = visit.api.settlement, url("queue")
    if visit.is_post:
        with visit.form as form:
            await api.record_self_billing_agreement(participant, form.read(AGREEMENT))
            return visit.redirect(back, "The agreement is on record.")
    record = await or_none(api.read_self_billing_agreement(participant))
    facts = {"Participant": participant}
    return visit.render_form(
        "Self-billing agreement", AGREEMENT, "Record it", back, facts=facts, record=record
    )


def _account(account: BankAccount | None) -> str:
    return f"{account.name}, {account.sort_code}, {account.number}" if account else "None"
