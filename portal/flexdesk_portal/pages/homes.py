"""Portfolios of homes, for Sustain-H."""

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import DECIMAL, FILE, Upload
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month

router = new_router("homes")

METERS = {"smart": "Whole homes, by smart meter", "asset": "Each asset, by its own meter"}
TARGET = (
    Field("period", "Delivery period", "choice", choices=formatting.named("morning", "evening")),
    Field("target_kw", "Target demand", "number", measure="kW"),
)

WHY = Field("reason", "Reason", "lines")
ENDING = (Field("month", "First month without it", "month"), WHY)
AUDIT = (Field("month", "Month", "month"), WHY)
REVIEW = {"released": "Accept it", "declined": "Decline it"}
PAY = {"released": "Pay the month all the same", "declined": "Do not pay the month"}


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
        Field("other_zones", "Other zones", "list", optional=True, hint="IDs, parted by commas."),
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
    columns = (
        "mpan, postcode, ev_chargers, tou_ev_chargers (those on a time-of-use tariff), "
        "heat_pumps, hybrid_heat_pumps and batteries"
    )
    about = f"The whole list, with the columns {columns}. It replaces the last one."
    title = f"Homes in {found.name}"
    return visit.render(
        "upload", title=title, about=about, empty="", fields=[FILE], options=[DECIMAL]
    )


@router.post("/{portfolio}/list")
async def send_homes(visit: SignedIn, portfolio: Id) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, [DECIMAL])
        answer = await visit.api.with_query(upload.options).declarations.enrol_homes(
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


@router.api_route("/{portfolio}/end", methods=GET_AND_POST)
async def end_portfolio(visit: SignedIn, portfolio: Id) -> Response:
    if visit.is_post:
        with visit.form as form:
            ending = form.read(ENDING)
            if not form.confirmed:
                facts = {"Portfolio": portfolio, "From": formatting.month(str(ending["month"]))}
                return visit.render_confirmation(
                    "End the portfolio?", facts, "End it", url("homes"), "This cannot be undone."
                )
            ended = await visit.api.declarations.end_portfolio(portfolio, ending)
            return visit.redirect(url("homes"), f"It ends on {formatting.day(ended.end)}.")
    about = "It earns nothing from that month on, and its homes are free to join another."
    return visit.render_form("End a portfolio", ENDING, "Continue", url("homes"), about=about)


@router.api_route("/{portfolio}/review", methods=GET_AND_POST)
async def review_portfolio(visit: SignedIn, portfolio: Id, version: int | None = None) -> Response:
    """The address names the version that was read, so that no later change is accepted unseen."""
    api = visit.api.declarations
    fields = (Field("outcome", "Decision", "choice", choices=REVIEW), WHY)
    if visit.is_post:
        with visit.form as form:
            await api.review_portfolio(portfolio, form.read(fields) | {"version": version})
            return visit.redirect(url("homes"), "The review is recorded.")
    found = await api.read_portfolio(portfolio)
    if version is None:
        return visit.redirect(url("homes", portfolio, "review", version=found.version))
    return visit.render("homes_review", each=found, fields=fields)


@router.api_route("/{portfolio}/audits", methods=GET_AND_POST)
async def request_audit(visit: SignedIn, portfolio: Id) -> Response:
    if visit.is_post:
        with visit.form as form:
            asked = form.read(AUDIT)
            month = asked.take("month", str)
            await visit.api.metering.request_home_audit(portfolio, month, asked)
            return visit.redirect(url("homes", portfolio, "audits", month), "The audit has begun.")
    about = "The provider must send the month’s data home by home. If it fails, pay is withheld."
    return visit.render_form("Audit a month", AUDIT, "Ask for the data", url("homes"), about=about)


@router.api_route("/{portfolio}/audits/{month}", methods=GET_AND_POST)
async def audit(visit: SignedIn, portfolio: Id, month: Month) -> Response:
    api = visit.api.metering
    fields = (Field("outcome", "Decision", "choice", choices=PAY), WHY)
    if visit.is_post:
        with visit.form as form:
            await api.decide_home_audit(portfolio, month, form.read(fields))
            return visit.redirect(visit.here(), "The decision is recorded.")
    found = await api.read_home_audit(portfolio, month)
    return visit.render("homes_audit", audit=found, fields=fields)


@router.api_route("/seasons/limits", methods=GET_AND_POST)
async def zone_limits(visit: SignedIn) -> Response:
    api = visit.api.declarations
    seasons = choices.by_name(await collect(api.iter_seasons()))
    fields = (
        Field("season", "Season", "choice", choices=seasons),
        Field("zone", "Zone", "choice", choices=choices.by_name(await collect(api.iter_zones()))),
        Field("periods", "Periods", "list", optional=True, hint="Such as morning, evening."),
        Field("months", "Months", "list", optional=True, hint="Such as 2026-01, 2026-02."),
        Field("most_kw", "Most capacity", "number", optional=True, measure="kW"),
    )
    if visit.is_post:
        with visit.form as form:
            wanted = form.read(fields)
            await api.set_zone_limits(wanted.take("season", str), wanted.take("zone", str), wanted)
            return visit.redirect(url("homes"), "The zone’s limits are set.")
    about = "They replace any that it had. Whatever is left empty has no limit."
    return visit.render_form("Limit what a zone buys", fields, "Set", url("homes"), about=about)
