"""Meter files, for a unit or for many, and a portfolio's monthly data."""

from fastapi import Response

from flexdesk_client.metering.models import DemandUploaded, Uploaded
from flexdesk_portal import charts, choices, formatting
from flexdesk_portal.api import (
    collect,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, TABLE_OPTIONS, Upload, one_of
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id

router = new_router("meter-files")


SITE = Field("site", "Unit", "choice")
MONTH = Field("month", "Month", "month")
STEPS = {str(n): f"{n} min" for n in (1, 5, 10, 15, 30, 60)} | {"varies": "It varies"}
METER = Field("meter", "Meter", optional=True, hint="One of several, such as an MPAN.")
OPTIONS = (
    one_of("unit", "Values are in", {u: u for u in ("W", "kW", "MW", "Wh", "kWh", "MWh")}),
    one_of("cumulative", "Each value is", {"False": "Its period’s own", "True": "A running total"}),
    one_of("sign", "A positive number is", formatting.named("import", "export")),
    one_of("stamp", "A time marks its period’s", formatting.named("start", "end")),
    *TABLE_OPTIONS,
    one_of("step", "A reading lasts", STEPS),
    Field("column", "Column", optional=True, hint="Join several with + or -."),
    METER,
    Field("channel", "Channel", optional=True, hint="Such as AI, or AE - AI."),
    Field("sheet", "Sheet", optional=True),
    Field("time_column", "Column of times", optional=True),
    Field("timezone", "Time zone", optional=True, hint="Such as UTC or Europe/London."),
    Field("no_value", "Marks for a gap", optional=True, hint="Words or numbers, between commas."),
    Field("multiplier", "Multiplier", "number", optional=True),
)
FLEET_OPTIONS = tuple(each for each in OPTIONS if each is not METER)
SAVED = one_of("use_saved", "Saved options", {"true": "Use them", "false": "Do not use them"})
REMEMBER = Field("remember", "Save these for the unit’s later files", "tick", optional=True)
WHY = Field("reason", "Reason", optional=True, hint="Needed only to change stored readings.")


@router.get("")
async def meter_files(visit: SignedIn) -> Response:
    units = choices.by_name(await collect(visit.api.declarations.iter_units()))
    return visit.render(
        "upload",
        title="Meter files",
        about="Send readings as your meter saves them. You see how they were understood first.",
        empty="" if units else "There are no units yet. The operator adds them with a contract.",
        fields=(SITE.among(units), WHY, FILE),
        options=(*OPTIONS, SAVED, REMEMBER),
        links={
            "One file for many units": url("meter-files", "fleet"),
            "Saved options": url("meter-files", "options"),
        },
    )


@router.post("")
async def send_meter_file(visit: SignedIn) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, (SITE, WHY, *OPTIONS, SAVED, REMEMBER))
        unit = upload.options.take("site", str)
        api = visit.api.with_query(upload.options).metering
        answer = await api.upload_meter_file(
            unit, upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            flash = f"{answer.stored.new:,} new and {answer.stored.corrected:,} corrected readings"
            warnings = map(formatting.sentence, answer.stored.warnings or ())
            news = " ".join([f"Stored {flash} for {unit}.", *warnings])
            return visit.redirect(url("meter-files"), news)
    return _preview(visit, answer)


def _preview(visit: Visit, answer: Uploaded | DemandUploaded | None) -> Response:
    chart = charts.outline(answer.outline) if answer and answer.outline else None
    return visit.render("preview_readings", answer=answer, chart=chart)


@router.get("/fleet")
async def fleet_file(visit: SignedIn) -> Response:
    return visit.render(
        "upload",
        title="One file for many units",
        about="Each MPAN in the file goes to the unit that has it. All are stored, or none.",
        empty="",
        fields=(WHY, FILE),
        options=(*FLEET_OPTIONS, SAVED),
    )


@router.post("/fleet")
async def send_fleet_file(visit: SignedIn) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, (WHY, *FLEET_OPTIONS, SAVED))
        answer = await visit.api.with_query(upload.options).metering.upload_fleet_file(
            upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            units = formatting.counted(len(answer.units), "unit")
            return visit.redirect(url("meter-files"), f"Stored the readings of {units}.")
    return visit.render("preview_fleet", answer=answer)


@router.api_route("/options", methods=GET_AND_POST)
async def choose_unit(visit: SignedIn) -> Response:
    fields = [SITE.among(choices.by_name(await collect(visit.api.declarations.iter_units())))]
    if visit.is_post:
        with visit.form as form:
            unit = form.read(fields).take("site", str)
            return visit.redirect(url("meter-files", "options", unit))
    about = "A unit’s saved options are used for its files, unless an upload says otherwise."
    return visit.render_form("Saved options", fields, "Show them", url("meter-files"), about=about)


@router.api_route("/options/{unit}", methods=GET_AND_POST)
async def saved_options(visit: SignedIn, unit: Id) -> Response:
    api, back = visit.api.metering, url("meter-files")
    if visit.is_post:
        with visit.form as form:
            await api.save_file_options(unit, form.read(OPTIONS))
            return visit.redirect(back, f"Saved the options for {unit}.")
    saved = (await api.read_file_options(unit)).model_dump(mode="json", exclude_none=True)
    record = {name: str(value) for name, value in saved.items()}
    about = "Leave one empty to have it worked out from each file."
    title = f"Saved options for {unit}"
    return visit.render_form(title, OPTIONS, "Save", back, about=about, record=record)


@router.get("/portfolios/{portfolio}")
async def demand_file(visit: SignedIn, portfolio: Id) -> Response:
    found = await visit.api.declarations.read_portfolio(portfolio)
    return visit.render(
        "upload",
        title=f"Monthly data for {found.name}",
        about="The demand of the portfolio as a whole. It replaces any earlier file for the month.",
        empty="",
        fields=(MONTH, WHY, FILE),
        options=OPTIONS,
    )


@router.post("/portfolios/{portfolio}")
async def send_demand_file(visit: SignedIn, portfolio: Id) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, (MONTH, WHY, *OPTIONS))
        month = upload.options.take("month", str)
        api = visit.api.with_query(upload.options).metering
        answer = await api.upload_portfolio_demand(
            portfolio, month, upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            return visit.redirect(url(), f"Stored the demand for {formatting.month(month)}.")
    return _preview(visit, answer)
