"""The network model: its files, its outages, and its loadings and voltages."""

from uuid import UUID

from fastapi import Response

from flexdesk_portal import formatting
from flexdesk_portal.api import SLOW_WORK_S, collect
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("network")

PARTS = {
    "hierarchy": "Hierarchy",
    "model": "Model",
    "buses": "Buses of locations",
    "base-load": "Base load",
    "double-faults": "Double faults",
}
IMPORT = (
    Field("part", "What it is", "choice", choices=PARTS),
    Field("reactive_limits", "Hold a model’s generators within their reactive limits", "tick"),
)
NETWORK_FILE = Field(FILE.name, "File", "file", hint="JSON for a model. Otherwise CSV or xlsx.")
OUTAGE = (
    Field("element", "Circuit, transformer or busbar", hint="By its name in the model."),
    Field("start", "From", "moment"),
    Field("end", "Until", "moment"),
    Field("reason", "Reason", optional=True),
)
SHOWN = 25
"""Rows of each list in a study, beyond those that are over a limit."""


@router.get("")
async def network(visit: SignedIn) -> Response:
    api = visit.api.conflicts
    return visit.render(
        "network",
        summary=await api.read_network(),
        outages=await collect(api.iter_outages(start=visit.now)),
        parts=PARTS,
        file=(IMPORT[0], NETWORK_FILE, *IMPORT[1:]),
    )


@router.post("/files")
async def import_network_file(visit: SignedIn) -> Response:
    with visit.form as form:
        upload = await Upload.of(form, IMPORT)
        part, limits = (
            upload.options.take("part", str),
            upload.options.take("reactive_limits", bool),
        )
        await visit.api.conflicts.import_network_file(
            part, upload.content, name=upload.name, reactive_limits=limits
        )
        return visit.redirect(url("network"), f"{upload.name} has been imported.")
    return await network(visit)


@router.get("/study")
async def study(visit: SignedIn, faults: bool = False) -> Response:
    found = await visit.api.waiting(SLOW_WORK_S).conflicts.study_network(faults=faults)
    return visit.render("network_study", study=found, faults=faults, shown=SHOWN)


@router.api_route("/outages", methods=GET_AND_POST)
async def add_outage(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            outage = await visit.api.conflicts.add_outage(form.read(OUTAGE))
            during = formatting.span(outage.start, outage.end)
            return visit.redirect(url("network"), f"{outage.element} is out for {during}.")
    about = "Conflict studies and the market’s sensitivities will leave it out for that time."
    return visit.render_form("Add an outage", OUTAGE, "Add it", url("network"), about=about)


@router.post("/outages/{outage}/end")
async def end_outage(visit: SignedIn, outage: UUID) -> Response:
    with visit.form:
        await visit.api.conflicts.end_outage(outage)
        return visit.redirect(url("network"), "It is back in service.")
    return await network(visit)
