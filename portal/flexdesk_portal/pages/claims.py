"""An MPAN or asset ID that two participants' units both list, and who is to be paid on it."""

from uuid import UUID

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("claims")

START = Field(
    "start",
    "The later unit is paid from",
    "day",
    optional=True,
    hint="Only if it keeps them. Left empty, from now.",
)


@router.api_route("/{claim}", methods=GET_AND_POST)
async def claim_page(visit: SignedIn, claim: UUID) -> Response:
    api = visit.api.declarations
    found = await api.read_claim(claim)
    keepers = {
        "earlier": f"The earlier unit, {found.earlier.unit}",
        "later": f"The later unit, {found.later.unit}",
        "both": "Both, as they are separate plant",
    }
    fields = (Field("keeps", "Who is paid", "choice", choices=keepers), START, choices.REASON)
    if visit.is_post:
        with visit.form as form:
            await api.decide_claim(claim, form.read(fields))
            return visit.redirect(url("claims", claim), "Statements will follow that decision.")
    facts = {
        "Both list": ", ".join(found.names),
        "Earlier unit": f"{found.earlier.unit}, of {found.earlier.participant}",
        "Later unit": f"{found.later.unit}, of {found.later.participant}",
        "When": formatting.span(found.start, found.end),
        "Paid": keepers[found.keeps]
        if found.keeps
        else f"{keepers['earlier']}, until it is decided",
        "Changes hands": found.changes_hands_at and formatting.when(found.changes_hands_at),
        "Decided by": found.decided_by,
        "Reason": found.reason,
    }
    return visit.render("claim", claim=found, facts=facts, fields=fields)
