"""Statements, down to the minute; and their approval."""

from fastapi import Response

from flexdesk_client.settlement.models import OfRevision
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month

router = new_router("statements")

STATES = formatting.named("issued", "disputed", "approved", "invoiced", "settled")
OWN_INVOICE = (
    Field("reference", "Your invoice’s number"),
    Field("gross", "Its total, with VAT", "number", measure="£"),
)


@router.get("")
async def statements(
    visit: SignedIn, month: str = "", state: str = "", cursor: str = ""
) -> Response:
    api = visit.api.settlement
    page = api.list_statements(
        month=month, state=state, cursor=cursor, limit=PAGE_ROWS, reverse=True
    )
    found = await panels(statements=page, pending=collect(api.iter_pending_statements(month=month)))
    return visit.render("statements", month=month, state=state, states=STATES, **found)


@router.get("/{participant}/{month}")
async def statement(
    visit: SignedIn, participant: Id, month: Month, revision: int | None = None
) -> Response:
    api = visit.api.settlement
    return visit.render(
        "statement",
        statement=await api.read_statement(participant, month, revision=revision),
        revisions=await api.list_revisions(participant, month),
        disputes=await collect(api.iter_disputes(participant=participant, month=month)),
        holds=await collect(api.iter_holds(participant=participant, month=month, state="waiting"))
        if visit.person.role != "control_room"
        else [],
        billing=await api.read_billing_method(participant),
    )


@router.get("/{participant}/{month}/draft")
async def draft(visit: SignedIn, participant: Id, month: Month) -> Response:
    return visit.render("draft", draft=await visit.api.settlement.read_draft(participant, month))


@router.get("/{participant}/{month}/statement.{format}")
async def download_statement(
    visit: SignedIn, participant: Id, month: Month, format: str, revision: int | None = None
) -> Response:
    path = "/settlement/v1/statements/{}/{}"
    if format == "zip":
        return await visit.download(f"{path}/export", participant, month, revision=revision)
    return await visit.download(path, participant, month, format=format, revision=revision)


@router.get("/{participant}/{month}/lines/{line}")
async def line_page(
    visit: SignedIn, participant: Id, month: Month, line: int, revision: int | None = None
) -> Response:
    api = visit.api.settlement
    found = await api.read_statement(participant, month, revision=revision)
    explained = await api.explain_line(participant, month, line, revision=found.revision)
    return visit.render("line", statement=found, explained=explained)


@router.post("/{participant}/{month}/approve")
async def approve(visit: SignedIn, participant: Id, month: Month, revision: int) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    with visit.form as form:
        if not form.confirmed:
            found = await api.read_statement(participant, month, revision=revision)
            facts = {"Revision": revision, "Total, with VAT": formatting.pounds(found.gross)}
            warning = "Approving withdraws your open disputes." if found.state == "disputed" else ""
            title = f"Approve the statement for {formatting.month(month)}?"
            return visit.render_confirmation(title, facts, "Approve it", back, warning)
        await api.approve_statement(participant, month, OfRevision(revision=revision))
        return visit.redirect(back, "The statement is approved.")
    return await statement(visit, participant, month)


@router.api_route("/{participant}/{month}/lines/{line}/dispute", methods=GET_AND_POST)
async def dispute_line(
    visit: SignedIn, participant: Id, month: Month, line: int, revision: int
) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    found = await api.explain_line(participant, month, line, revision=revision)
    events = {str(each.id): formatting.span(each.start, each.end) for each in found.line.events}
    which = Field("event", "Event", "choice", optional=True, hint="If it is about just one.")
    fields = (which.among(events), choices.REASON) if events else (choices.REASON,)
    if visit.is_post:
        with visit.form as form:
            dispute = form.read(fields) | {"revision": revision, "line": line}
            made = await api.dispute_line(participant, month, dispute)
            escalated = "It follows a rejected dispute, so it is escalated and billing goes on."
            said = escalated if made.state == "escalated" else "Disputed."
            return visit.redirect(
                back, f"{said} An answer is due by {formatting.when(made.answer_by)}."
            )
    facts = {
        "Statement": f"{formatting.month(month)}, revision {revision}",
        "Line": f"{found.line.unit}, {formatting.words(found.line.service)}",
        "Amount": formatting.pounds(found.net),
    }
    about = "Silence does not approve a statement while it has an open dispute."
    return visit.render_form(
        "Dispute a line", fields, "Raise the dispute", back, about=about, facts=facts
    )


@router.api_route("/{participant}/{month}/invoice", methods=GET_AND_POST)
async def send_invoice(visit: SignedIn, participant: Id, month: Month, revision: int) -> Response:
    back = url("statements", participant, month)
    if visit.is_post:
        with visit.form as form:
            invoice = form.read(OWN_INVOICE) | {"revision": revision}
            await visit.api.settlement.submit_invoice(participant, month, invoice)
            return visit.redirect(back, "Your invoice has been recorded.")
    return visit.render_form(f"Invoice for {formatting.month(month)}", OWN_INVOICE, "Send it", back)
