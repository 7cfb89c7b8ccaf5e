"""A provider's portfolios of homes, for Sustain-H."""

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("homes")

METERS = {"smart": "Whole homes, by smart meter", "asset": "Each asset, by its own meter"}
TARGET = (
    Field("period", "Delivery period", "choice", choices=formatting.named("morning", "evening")),
    Field("target_kw", "Target demand", "number", measure="kW"),
)


@router.get("")
async def portfolios(visit: SignedIn) -> Response:
    found = await panels(portfolios=collect(visit.api.declarations.iter_portfolios()))
    return visit.render("homes", **found)


@router.api_route("/new", methods=GET_AND_POST)
async def add_portfolio(visit: SignedIn) -> Response:
    seasons = choices.by_name(await collect(visit.api.declarations.iter_seasons()))
    zones = choices.by_name(await collect(visit.api.declarations.iter_zones()))
    fields = (
        Field("id", "ID", "id"),
        Field("name", "Name"),
        Field("season", "Season", "choice", choices=seasons),
        Field("zone", "Zone", "choice", choices=zones),
        Field("metering", "Metering", "choice", choices=METERS),
    )
    if visit.is_post:
        with visit.form as form:
            made = await visit.api.declarations.add_portfolio(form.read(fields))
            return visit.redirect(url("homes", made.id, "list"), "Now send its list of homes.")
    return visit.render_form("Add a portfolio", fields, "Add it", url("homes"))


@router.get("/{portfolio}/list")
async def list_of_homes(visit: SignedIn, portfolio: Id) -> Response:
    found = await visit.api.declarations.read_portfolio(portfolio)
    columns = "mpan, postcode, ev_chargers, heat_pumps, hybrid_heat_pumps and batteries"
    about = f"The whole list, with the columns {columns}. It replaces the last one."
    title = f"Homes in {found.name}"
    return visit.render("upload", title=title, about=about, empty="", fields=[FILE], options=())


@router.post("/{portfolio}/list")
async def send_homes(visit: SignedIn, portfolio: Id) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form)
        answer = await visit.api.declarations.enrol_homes(
            portfolio, upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            homes = formatting.counted(answer.qualified, "home")
            return visit.redirect(
                url("homes"), f"Enrolled {homes} from {formatting.month(answer.month)}."
            )
    return visit.render("preview_homes", answer=answer)


@router.api_route("/{portfolio}/contract", methods=GET_AND_POST)
async def contract(visit: SignedIn, portfolio: Id) -> Response:
    if visit.is_post:
        with visit.form as form:
            target = form.read(TARGET)
            period = target.take("period", str)
            made = await visit.api.declarations.set_target(portfolio, period, target)
            flash = f"Contracted for {formatting.figure(made.capacity_kw)} kW."
            return visit.redirect(
                url("homes"), " ".join([flash, *map(formatting.sentence, made.warnings)])
            )
    about = "The capacity is the baseline less your target, and stays for the whole season."
    return visit.render_form("Contract for a period", TARGET, "Contract", url("homes"), about=about)
