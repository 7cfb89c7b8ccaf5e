"""The markets that trades come from: their terms, and the needs that are loaded into them."""

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import PAGE_ROWS, collect, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, TABLE_OPTIONS, Upload, blank_table
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.variants import VARIANTS

router = new_router("trades/markets")

NEED_COLUMNS = "trade zone start end need_kw availability_ceiling utilisation_ceiling"
DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKDAYS = {str(number): name for number, name in enumerate(DAYS, 1)}
WORDS = {
    "merit": "Merit order, each half hour alone",
    "least-cost": "Least cost, with blocks",
    "bid": "As bid",
    "clear": "As cleared",
    "fixed_availability": "Availability price fixed at its ceiling",
    "fixed_utilisation": "Utilisation price fixed at its ceiling",
    "fixed_ratio": "Prices in the ratio of their ceilings",
}


def _choice(name: str, label: str, *codes: str, optional: bool = False, hint: str = "") -> Field:
    named = {code: WORDS.get(code) or formatting.words(code) for code in codes}
    return Field(f"terms.{name}", label, "choice", optional, hint, choices=named)


def _ahead(name: str, label: str) -> tuple[Field, Field]:
    at = f"terms.timetable.{name}"
    return (
        Field(f"{at}.days_before", label, "whole", measure="days before delivery"),
        Field(f"{at}.at", f"{label} at", "time"),
    )


TERMS = (
    Field("name", "Name"),
    Field("terms.variant", "Product", "choice", choices={k: e.title for k, e in VARIANTS.items()}),
    Field("terms.direction", "Direction", "choice", choices=choices.DIRECTIONS),
    _choice("timetable.period", "Each trade delivers for a", "day", "week", "month"),
    _choice("selection", "Selection", "merit", "least-cost"),
    *_ahead("gate_opens", "Gate opens"),
    *_ahead("gate_closes", "Gate closes"),
    *_ahead("results", "Results come"),
    _choice("pricing", "Paid", "bid", "clear"),
    _choice(
        "price_rule",
        "Price rule",
        *("fixed_availability", "fixed_utilisation", "fixed_ratio"),
        optional=True,
        hint="Needed to pay both prices as cleared.",
    ),
    Field(
        "terms.utilisation_weight",
        "Utilisation weight",
        "number",
        default=1,
        hint="The share of the time that you expect to call.",
    ),
    Field("terms.least_w", "Minimum offer size", "kw", optional=True),
    Field("terms.surplus_limit", "Surplus limit", "number", default=2, measure="times the need"),
    Field("terms.min_run_minutes", "Minimum run time", "whole", default=30, measure="min"),
    Field(
        "terms.deadlines.week_ahead_on",
        "Week-ahead deadline on",
        "whole",
        choices=WEEKDAYS,
        default=4,
    ),
    Field("terms.deadlines.week_ahead_at", "Week-ahead deadline at", "time", default="12:00"),
    Field("terms.deadlines.month_ahead_on", "Month-ahead deadline on day", "whole", default=15),
    Field("terms.deadlines.month_ahead_at", "Month-ahead deadline at", "time", default="12:00"),
    Field("terms.deadlines.day_ahead_at", "Day-ahead deadline", "time", default="12:00"),
    Field("terms.order", "Clearing order", "whole", optional=True, hint="The lowest clears first."),
    Field("terms.holds_results", "Hold results until they are confirmed", "tick"),
)
NEW = (Field("id", "ID", "id"), *TERMS)
ZONE = Field("zone", "Zone", "choice")
DATES = (Field("start", "Start date", "day"), Field("end", "End date", "day", optional=True))
SLOT = (
    Field("weekdays", "Days", "choices", choices=WEEKDAYS),
    Field("from_time", "From", "time"),
    Field("to_time", "Until", "time"),
    Field("need_w", "Need", "kw"),
    Field("availability_ceiling", "Availability ceiling", "number", True, measure="£/MW/h"),
    Field("utilisation_ceiling", "Utilisation ceiling", "number", True, measure="£/MWh"),
)


@router.get("")
async def markets(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.lfm.list_markets(limit=PAGE_ROWS, cursor=cursor)
    return visit.render("trade_markets", words=WORDS, **await panels(markets=page))


@router.api_route("/new", methods=GET_AND_POST)
async def add_market(visit: SignedIn) -> Response:
    if visit.is_post:
        with visit.form as form:
            added = await visit.api.lfm.add_market(form.read(NEW))
            return visit.redirect(
                url("trades", "markets", added.id, "terms"), "The market is set up."
            )
    about = "A market gives each of its trades a product, a timetable and the rules for clearing."
    return visit.render_form("Add a market", NEW, "Add it", url("trades", "markets"), about=about)


@router.get("/needs.csv")
async def blank_needs(visit: SignedIn) -> Response:
    return blank_table("needs.csv", NEED_COLUMNS.split())


@router.get("/{market}/terms")
async def market_page(visit: SignedIn, market: Id, cursor: str = "") -> Response:
    page = visit.api.lfm.list_standing_needs(market, limit=PAGE_ROWS, cursor=cursor)
    shown = await panels(standing=page)
    found = await visit.api.lfm.read_market(market)
    return visit.render("trade_market", market=found, words=WORDS, days=DAYS, **shown)


@router.api_route("/{market}/amend", methods=GET_AND_POST)
async def amend_market(visit: SignedIn, market: Id) -> Response:
    found, back = await visit.api.lfm.read_market(market), url("trades", "markets", market, "terms")
    if visit.is_post:
        with visit.form as form:
            details = form.read(TERMS, over=found)
            del details["id"]
            await visit.api.lfm.amend_market(market, details)
            return visit.redirect(back, "The market is amended.")
    about = "Trades that exist keep the terms that they have."
    return visit.render_form(f"Amend {found.name}", TERMS, "Save", back, about=about, record=found)


@router.get("/{market}/needs")
async def needs_page(visit: SignedIn, market: Id) -> Response:
    about = (
        "Each row names a trade and a zone, with start, end and need_kw. It may have "
        "availability_ceiling and utilisation_ceiling. NGED’s published layout is read too."
    )
    title = f"Load needs into {(await visit.api.lfm.read_market(market)).name}"
    form = {
        "fields": [FILE],
        "options": TABLE_OPTIONS,
        "blank": url("trades", "markets", "needs.csv"),
    }
    return visit.render("upload", title=title, about=about, empty="", **form)


@router.post("/{market}/needs")
async def load_needs(visit: SignedIn, market: Id) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, TABLE_OPTIONS)
        answer = await visit.api.with_query(upload.options).lfm.load_needs(
            market, upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            count = formatting.counted(len(answer.trades), "trade")
            return visit.redirect(url("trades", market=market), f"Loaded {count}.")
    return visit.render("preview_needs", answer=answer)


@router.api_route("/{market}/standing-needs", methods=GET_AND_POST)
async def add_standing_need(visit: SignedIn, market: Id) -> Response:
    api, back = visit.api.lfm, url("trades", "markets", market, "terms")
    if visit.is_post:
        with visit.form as form:
            slot, given = form.read(SLOT), form.read((ZONE, *DATES))
            zone = given.take("zone", str)
            own = [
                each for each in await collect(api.iter_standing_needs(market)) if each.zone == zone
            ]
            earlier = [each.model_dump(mode="json") for need in own for each in need.needs]
            form.body_is_at = f"needs[{len(earlier)}]"
            await api.set_standing_need(market, zone, given | {"needs": [*earlier, slot]})
            return visit.redirect(back, "Its trades will open by themselves.")
    zones = choices.by_name(await collect(visit.api.declarations.iter_zones()))
    about = "It is added to any that the zone has in this market, and the dates hold for them all."
    fields = (ZONE.among(zones), *DATES, *SLOT)
    return visit.render_form("Add a recurring need", fields, "Add it", back, about=about)


@router.post("/{market}/standing-needs/{zone}/remove")
async def remove_standing_need(visit: SignedIn, market: Id, zone: Id) -> Response:
    with visit.form:
        await visit.api.lfm.remove_standing_need(market, zone)
        return visit.redirect(
            url("trades", "markets", market, "terms"), "No more trades will open."
        )
    return await market_page(visit, market)
