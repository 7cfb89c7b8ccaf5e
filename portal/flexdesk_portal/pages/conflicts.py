"""Where the operator's actions and the ESO's meet."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.conflicts.models import Clash
from flexdesk_client.declarations.models import Proposal
from flexdesk_portal import formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    Api,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("conflicts")

KINDS = formatting.named("conflict", "synergy", "headroom", "inconclusive", "unchecked")
STATES = formatting.named("waiting", "reported", "resolved", "cleared")
KEEPS = {"dso": "Ours, and the ESO is asked to amend", "eso": "The ESO’s, and ours is withdrawn"}
DECISION = (
    Field("keeps", "Which service stays", "choice", choices=KEEPS),
    Field("note", "Note", "lines", optional=True),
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
async def conflicts(visit: SignedIn, kind: str = "", state: str = "", cursor: str = "") -> Response:
    if visit.person.role == "eso":
        return await files(visit, cursor)
    page = visit.api.conflicts.list_findings(
        kind=kind, state=state, cursor=cursor, limit=PAGE_ROWS, reverse=True
    )
    found = await panels(findings=page)
    return visit.render("conflicts", kind=kind, kinds=KINDS, state=state, states=STATES, **found)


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


@router.api_route("/{finding}", methods=GET_AND_POST)
async def finding_page(visit: SignedIn, finding: UUID) -> Response:
    api = visit.api.conflicts
    if visit.is_post:
        with visit.form as form:
            await api.add_note(finding, form.read(NOTE))
            return visit.redirect(url("conflicts", finding), "The note has been added.")
    return visit.render("finding", finding=await api.read_finding(finding), note=NOTE)


@router.api_route("/{finding}/decide", methods=GET_AND_POST)
async def decide_conflict(visit: SignedIn, finding: UUID) -> Response:
    api, back = visit.api.conflicts, url("conflicts", finding)
    if visit.is_post:
        with visit.form as form:
            await api.decide_conflict(finding, form.read(DECISION))
            return visit.redirect(back, "The conflict is decided.")
    found = await api.read_finding(finding)
    facts = {"Conflict": found.summary, "When": formatting.span(found.start, found.end)}
    return visit.render_form(
        "Decide a conflict", DECISION, "Decide it", back, facts=facts, record=found
    )


@router.post("/{finding}/acknowledge")
async def acknowledge_finding(visit: SignedIn, finding: UUID) -> Response:
    with visit.form:
        await visit.api.conflicts.acknowledge_finding(finding)
        return visit.redirect(url("conflicts", finding), "Its alert is taken down.")
    return await conflicts(visit)
