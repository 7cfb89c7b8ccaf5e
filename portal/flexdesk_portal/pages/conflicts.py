"""Where the operator's actions and the ESO's meet."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.conflicts.models import Clash, NewMarginNotice
from flexdesk_client.declarations.models import Proposal
from flexdesk_portal import formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    Api,
    Refused,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import HALF_HOUR, ceil_to

router = new_router("conflicts")

KINDS = formatting.named("conflict", "synergy", "headroom", "inconclusive", "unchecked")
STATES = formatting.named("waiting", "reported", "resolved", "cleared")
KEEPS = {"dso": "Ours, and the ESO is asked to amend", "eso": "The ESO’s, and ours is withdrawn"}
DECISION = (
    Field("keeps", "Which service stays", "choice", choices=KEEPS),
    Field("note", "Note", "lines", optional=True),
)
NOTICE = (
    Field("start", "From", "moment"),
    Field("end", "Until", "moment"),
    Field("reference", "The ESO’s reference", optional=True),
)
NOTE = (Field("text", "Add a note", "lines"),)


async def clashes_of(api: Api, proposal: Proposal) -> list[Clash]:
    """What a proposal's windows would clash with."""
    if not proposal.windows:
        return []
    windows = [each.model_dump(exclude={"cost"}) for each in proposal.windows]
    found = await api.as_question().conflicts.find_clashes({"windows": windows})
    return [each for each in found if each.kind != "synergy"]


@router.get("")
async def conflicts(
    visit: SignedIn, kind: str = "", state: str = "", show: str = "", cursor: str = ""
) -> Response:
    if visit.person.role == "eso":
        return await files(visit, cursor)
    page = visit.api.conflicts.list_findings(
        kind=kind,
        state=state,
        alert=True if show == "alerts" else None,
        cursor=cursor,
        limit=PAGE_ROWS,
        reverse=True,
    )
    found = await panels(findings=page)
    return visit.render(
        "conflicts", kind=kind, kinds=KINDS, state=state, states=STATES, show=show, **found
    )


@router.get("/files")
async def files(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.conflicts.list_files(limit=PAGE_ROWS, reverse=True, cursor=cursor)
    return visit.render("exchange", file=[FILE], **await panels(files=page))


@router.post("/files")
async def send_file(visit: SignedIn) -> Response:
    with visit.form as form:
        upload = await Upload.of(form)
        taken = await visit.api.conflicts.upload_eso_file(upload.content, name=upload.name)
        rows = formatting.counted(taken.file.rows, "row")
        flash = "That file had come before." if taken.repeated else f"Received {rows}."
        return visit.redirect(url("conflicts", "files"), " ".join([flash, *taken.unchecked]))
    return await files(visit)


@router.get("/files/{number}")
async def download_file(visit: SignedIn, number: int) -> Response:
    return await visit.download("/conflicts/v1/files/{}", number)


@router.api_route("/margin-notices", methods=GET_AND_POST)
async def margin_notices(visit: SignedIn, cursor: str = "") -> Response:
    api = visit.api.conflicts
    if visit.is_post:
        with visit.form as form:
            new = NewMarginNotice.model_validate(form.read(NOTICE))
            back, when = url("conflicts", "margin-notices"), formatting.span(new.start, new.end)
            if not form.confirmed:
                facts = {"When": when, "The ESO’s reference": new.reference}
                warning = "Windows that clash with the ESO are withdrawn, and their events stop."
                title = "Give an Electricity Margin Notice?"
                return visit.render_confirmation(title, facts, "Give the notice", back, warning)
            await api.give_margin_notice(new)
            return visit.redirect(back, f"The notice holds for {when}.")
    page = api.list_margin_notices(limit=PAGE_ROWS, reverse=True, cursor=cursor)
    return visit.render("margin_notices", wanted=NOTICE, **await panels(notices=page))


@router.post("/margin-notices/{notice}/cancel")
async def cancel_margin_notice(visit: SignedIn, notice: UUID) -> Response:
    with visit.form:
        await visit.api.conflicts.cancel_margin_notice(notice)
        return visit.redirect(url("conflicts", "margin-notices"), "The notice is cancelled.")
    page = visit.api.conflicts.list_margin_notices(limit=PAGE_ROWS, reverse=True)
    return visit.render("margin_notices", wanted=NOTICE, **await panels(notices=page))


@router.api_route("/{finding}", methods=GET_AND_POST)
async def finding_page(visit: SignedIn, finding: UUID) -> Response:
    api = visit.api.conflicts
    if visit.is_post:
        with visit.form as form:
            await api.add_note(finding, form.read(NOTE))
            return visit.redirect(url("conflicts", finding), "The note has been added.")
    return await _finding(visit, finding)


async def _finding(visit: Visit, finding: UUID) -> Response:
    return visit.render(
        "finding", finding=await visit.api.conflicts.read_finding(finding), note=NOTE
    )


@router.post("/{finding}/alternatives/{unit}")
async def accept_alternative(visit: SignedIn, finding: UUID, unit: Id) -> Response:
    """Accepts the unit for what is left of the conflict's time."""
    with visit.form as form:
        found = await visit.api.conflicts.read_finding(finding)
        claim = next((each for each in found.claims if each.source.startswith("window:")), None)
        start = claim and max(claim.start, ceil_to(visit.now, HALF_HOUR))
        if not (claim and start and start < claim.end):
            raise Refused(409, "none of the conflict's time is still to come", [])
        window = await visit.api.declarations.read_window(
            UUID(claim.source.removeprefix("window:"))
        )
        back, when = url("conflicts", finding), formatting.span(start, claim.end)
        if not form.confirmed:
            facts = {"Unit": unit, "Service": formatting.words(window.service), "When": when}
            warning = "It is accepted for all that it declared, and its fee is paid."
            return visit.render_confirmation(f"Accept {unit}?", facts, "Accept it", back, warning)
        wanted = {"unit": unit, "service": window.service, "direction": window.direction}
        await visit.api.declarations.accept_windows(
            {"windows": [wanted | {"start": start, "end": claim.end}]}
        )
        return visit.redirect(back, f"Accepted {unit} for {when}.")
    return await _finding(visit, finding)


@router.post("/{finding}/take-back")
async def take_window_back(visit: SignedIn, finding: UUID) -> Response:
    with visit.form:
        for part in (await visit.api.conflicts.read_finding(finding)).offered_back:
            asked = {"start": part.start, "end": part.end}
            await visit.api.declarations.reinstate_window(part.window, asked)
        return visit.redirect(url("conflicts", finding), "The window has been taken back.")
    return await _finding(visit, finding)


@router.api_route("/{finding}/decide", methods=GET_AND_POST)
async def decide_conflict(visit: SignedIn, finding: UUID) -> Response:
    api, back = visit.api.conflicts, url("conflicts", finding)
    if visit.is_post:
        with visit.form as form:
            await api.decide_conflict(finding, form.read(DECISION))
            return visit.redirect(back, "The conflict is decided.")
    found = await api.read_finding(finding)
    facts = {"Conflict": found.summary, "When": formatting.span(found.start, found.end)}
    if found.alert_because:
        facts["Why it needs you"] = formatting.sentence(found.alert_because)
    # The policy's choice is not filled in, since a conflict that waits may be unsafe to resolve so.
    return visit.render_form("Decide a conflict", DECISION, "Decide it", back, facts=facts)


@router.post("/{finding}/acknowledge")
async def acknowledge_finding(visit: SignedIn, finding: UUID) -> Response:
    with visit.form:
        await visit.api.conflicts.acknowledge_finding(finding)
        return visit.redirect(url("conflicts", finding), "The alert is acknowledged.")
    return await conflicts(visit)
