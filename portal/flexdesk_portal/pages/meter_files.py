"""A unit's meter file, and a portfolio's monthly data."""

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    collect,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, Upload
from flexdesk_portal.visit import SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("meter-files")


def _one_of(name: str, label: str, choices: dict[str, str]) -> Field:
    return Field(name, label, "choice", optional=True, choices=choices)


SITE = Field("site", "Unit", "choice")
MONTH = Field("month", "Month", "month")
OPTIONS = (
    _one_of("unit", "Values are in", {u: u for u in ("W", "kW", "MW", "Wh", "kWh", "MWh")}),
    _one_of("sign", "A positive number is", formatting.named("import", "export")),
    _one_of("stamp", "A time marks its period’s", formatting.named("start", "end")),
    _one_of("dates", "Dates are", {"dmy": "Day first", "mdy": "Month first"}),
    _one_of("decimal", "Decimal mark", formatting.named("point", "comma")),
    _one_of("step", "A reading lasts", {str(n): f"{n} min" for n in (1, 5, 10, 15, 30, 60)}),
    Field("column", "Column", optional=True),
    Field("meter", "Meter", optional=True),
    Field("sheet", "Sheet", optional=True),
    Field("timezone", "Time zone", optional=True, hint="Such as UTC. Left empty, London."),
    Field("multiplier", "Multiplier", "number", optional=True),
)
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
        options=OPTIONS,
    )


@router.post("")
async def send_meter_file(visit: SignedIn) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, (SITE, WHY, *OPTIONS))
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
    return visit.render("preview_readings", answer=answer)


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
    return visit.render("preview_readings", answer=answer)
