from uuid import UUID

from fastapi import Response

from flexdesk_portal import formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("disputes")

STATES = formatting.named("open", "escalated", "upheld", "rejected", "withdrawn")
ANSWER = (
    Field("outcome", "Outcome", "choice", choices=formatting.named("upheld", "rejected")),
    Field(
        "adjustment",
        "Adjustment",
        "number",
        optional=True,
        measure="£",
        hint="Before VAT. Needed to uphold it, unless the data has been corrected.",
    ),
    Field("reason", "Your answer", "lines"),
)


@router.get("")
async def disputes(visit: SignedIn, state: str = "", cursor: str = "") -> Response:
    page = visit.api.settlement.list_disputes(
        limit=PAGE_ROWS, reverse=True, state=state, cursor=cursor
    )
    return visit.render("disputes", state=state, states=STATES, **await panels(disputes=page))


@router.api_route("/{dispute}/answer", methods=GET_AND_POST)
async def answer_dispute(visit: SignedIn, dispute: UUID) -> Response:
    api, back = visit.api.settlement, url("disputes")
    if visit.is_post:
        with visit.form as form:
            answered = await api.answer_dispute(dispute, form.read(ANSWER))
            return visit.redirect(back, f"The dispute is {answered.state}.")
    found = await api.read_dispute(dispute)
    facts = {
        "Statement": f"{found.participant}, {formatting.month(found.month)}",
        "Line": f"{found.unit}, {formatting.words(found.service)}",
        "They say": found.reason,
        "Answer by": formatting.when(found.answer_by),
    }
    return visit.render_form("Answer a dispute", ANSWER, "Send the answer", back, facts=facts)


@router.post("/{dispute}/withdraw")
async def withdraw_dispute(visit: SignedIn, dispute: UUID) -> Response:
    with visit.form as form:
        if not form.confirmed:
            found = await visit.api.settlement.read_dispute(dispute)
            facts = {"Statement": formatting.month(found.month), "You said": found.reason}
            warning = "If the review has ended, the statement is then approved at once."
            title = "Withdraw the dispute?"
            return visit.render_confirmation(title, facts, "Withdraw it", url("disputes"), warning)
        await visit.api.settlement.withdraw_dispute(dispute)
        return visit.redirect(url("disputes"), "The dispute is withdrawn.")
    return await disputes(visit)
