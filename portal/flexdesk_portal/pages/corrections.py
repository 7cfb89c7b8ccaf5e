"""What the settlement team does to a statement: adjust, withhold, excuse and restate."""

from decimal import Decimal

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import collect
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.products import PRODUCTS

router = new_router("statements")

AMOUNT = Field("amount", "Amount", "number", measure="£", hint="Before VAT. Negative takes back.")
SECOND_PERSON = "It waits in the queue for a second member of staff."


@router.api_route("/{participant}/{month}/adjust", methods=GET_AND_POST)
async def adjust(visit: SignedIn, participant: Id, month: Month) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    units = {line.unit: line.unit for line in (await api.read_statement(participant, month)).lines}
    fields = (Field("unit", "Unit", "choice", choices=units), AMOUNT, choices.REASON)
    facts: dict[str, object] = {"Statement": f"{participant}, {formatting.month(month)}"}
    if visit.is_post:
        with visit.form as form:
            wanted = form.read(fields)
            if form.confirmed:
                made = await api.adjust_statement(participant, month, wanted)
                coming = "The adjustment will be in the next revision."
                return visit.redirect(back, SECOND_PERSON if made.waiting else coming)
            amount = Decimal(str(wanted["amount"]))
            effect = await api.preview_adjustment(participant, month, amount=amount)
            facts |= {
                "Unit": wanted["unit"],
                "Adjustment": formatting.pounds(amount),
                "Total before, with VAT": formatting.pounds(effect.before.gross),
                "Total after, with VAT": formatting.pounds(effect.after.gross),
            }
            warning = SECOND_PERSON if effect.needs_second_person else ""
            return visit.render_confirmation("Add this adjustment?", facts, "Add it", back, warning)
    about = "For a sum that no corrected data can give."
    return visit.render_form("Add an adjustment", fields, "Next", back, about=about, facts=facts)


@router.api_route("/{participant}/{month}/withhold", methods=GET_AND_POST)
async def withhold(visit: SignedIn, participant: Id, month: Month, revision: int) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    found = await api.read_statement(participant, month, revision=revision)
    lines = {
        str(number): f"{line.unit}, {formatting.words(line.service)}: {formatting.pounds(net)}"
        for number, line in enumerate(found.lines, 1)
        if (net := line.availability + line.utilisation) > 0
    }
    hint = "Leave it empty to withhold the whole statement."
    fields = (Field("line", "Line", "whole", True, hint, choices=lines), choices.REASON)
    if visit.is_post:
        with visit.form as form:
            wanted = form.read(fields) | {"revision": revision}
            made = await api.withhold_statement(participant, month, wanted)
            return visit.redirect(back, f"The {made.kind} is withheld. Release it from the queue.")
    facts = {"Statement": f"{participant}, {formatting.month(month)}"}
    about = "The participant is told, and reads your reason."
    return visit.render_form("Withhold payment", fields, "Withhold", back, about=about, facts=facts)


@router.api_route("/{participant}/{month}/lines/{line}/excuse", methods=GET_AND_POST)
async def excuse(
    visit: SignedIn, participant: Id, month: Month, line: int, revision: int
) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    found = (await api.explain_line(participant, month, line, revision=revision)).line
    times = {f"event {e.id}": f"Event, {formatting.span(e.start, e.end)}" for e in found.events}
    if found.service in PRODUCTS:
        windows = visit.api.declarations.iter_windows(
            unit=found.unit, service=found.service, start=month.span.start, end=month.span.end
        )
        for each in await collect(windows):
            times[f"window {each.id}"] = f"Window, {formatting.span(each.start, each.end)}"
    fields = (Field("which", "What to excuse", "choice", choices=times), choices.REASON)
    if visit.is_post:
        with visit.form as form:
            wanted = form.read(fields)
            kind, key = wanted.take("which", str).split()
            made = await api.excuse_for_force_majeure(wanted | {kind: key})
            return visit.redirect(back, SECOND_PERSON if made.state == "waiting" else "Excused.")
    facts = {"Line": f"{found.unit}, {formatting.words(found.service)}"}
    about = "It then counts in neither the month’s delivery nor a service failure."
    title = "Excuse for force majeure"
    return visit.render_form(title, fields, "Excuse it", back, about=about, facts=facts)


@router.api_route("/{participant}/{month}/restate", methods=GET_AND_POST)
async def restate(
    visit: SignedIn,
    participant: Id,
    month: Month,
    revision: int = 0,
    gross: str = "",
    with_vat_status: bool = False,
) -> Response:
    api, back = visit.api.settlement, url("statements", participant, month)
    if visit.is_post:
        with visit.form as form:
            seen = {"revision": revision, "gross": gross, "with_vat_status": with_vat_status}
            made = await api.restate_statement(
                participant, month, form.read([choices.REASON]) | seen
            )
            return visit.redirect(back, f"Restated, as revision {made.revision}.")
    preview = await api.preview_restatement(participant, month, with_vat_status=with_vat_status)
    waiting = api.iter_holds(participant=participant, month=month, state="waiting")
    return visit.render(
        "restatement",
        preview=preview,
        with_vat_status=with_vat_status,
        fields=[choices.REASON],
        in_queue=any(each.kind == "restatement" for each in await collect(waiting)),
    )


@router.api_route("/{participant}/{month}/leave-as-issued", methods=GET_AND_POST)
async def leave_as_issued(visit: SignedIn, participant: Id, month: Month) -> Response:
    fields, back = (choices.REASON,), url("statements", participant, month, "restate")
    if visit.is_post:
        with visit.form as form:
            await visit.api.settlement.decline_restatement(participant, month, form.read(fields))
            return visit.redirect(url("queue"), "The statement stands as it was issued.")
    facts = {"Statement": f"{participant}, {formatting.month(month)}"}
    return visit.render_form("Leave it as it was issued", fields, "Leave it", back, facts=facts)
