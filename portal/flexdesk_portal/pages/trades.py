"""Trades: their needs, sealed offers and results."""

from dataclasses import replace
from uuid import UUID

from fastapi import Response

from flexdesk_client.lfm.models import TradeInFull
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import PAGE_ROWS, collect, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.uploads import FILE, TABLE_OPTIONS, Upload, blank_table
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id
from flexdesk_shared.lost_offers import LOST_BECAUSE
from flexdesk_shared.products import PRODUCTS

router = new_router("trades")

SHOWN = {"open": "Open for offers", "held": "Waiting to be confirmed", "all": "All"}
OFFER_COLUMNS = "trade unit start end kw min_kw availability_price utilisation_price block"
UNIT = Field("unit", "Unit", "choice")
REFINEMENT = (
    Field("start", "From", "moment", optional=True, hint="Left empty, the whole window."),
    Field("end", "Until", "moment", optional=True),
    Field("capacity_w", "Power to keep", "kw", optional=True, hint="Left empty, none is kept."),
    choices.REASON,
)


@router.get("")
async def trades(
    visit: SignedIn, show: str = "", market: str = "", zone: str = "", cursor: str = ""
) -> Response:
    show = show if show in SHOWN else "all"
    page = visit.api.lfm.list_trades(
        market=market or None,
        zone=zone or None,
        only_open=show == "open",
        state="held" if show == "held" else None,
        reverse=show == "all",
        limit=PAGE_ROWS,
        cursor=cursor,
    )
    markets = choices.by_name(await collect(visit.api.lfm.iter_markets()))
    filters = [
        ("show", "Show", SHOWN, show),
        ("market", "Market", {"": "All"} | markets, market),
        ("zone", "Zone ID", "text", zone),
    ]
    return visit.render("trades", markets=markets, filters=filters, **await panels(trades=page))


@router.get("/offers")
async def offers_page(visit: SignedIn) -> Response:
    about = (
        "Each row names a trade and a unit, with start, end and kw. It may have min_kw, "
        "availability_price, utilisation_price and block. A unit’s rows replace its earlier offers "
        "in that trade."
    )
    form = {"fields": [FILE], "options": TABLE_OPTIONS, "blank": url("trades", "offers.csv")}
    return visit.render("upload", title="Upload offers", about=about, empty="", **form)


@router.get("/offers.csv")
async def blank_offers(visit: SignedIn) -> Response:
    return blank_table("offers.csv", OFFER_COLUMNS.split())


@router.post("/offers")
async def upload_offers(visit: SignedIn) -> Response:
    answer = None
    with visit.form as form:
        upload = await Upload.of(form, TABLE_OPTIONS)
        answer = await visit.api.with_query(upload.options).lfm.upload_offers(
            upload.content, name=upload.name, preview=upload.preview
        )
        if form.confirmed:
            count = formatting.counted(sum(len(each.offers) for each in answer.units), "offer")
            return visit.redirect(url("trades", show="open"), f"Placed and sealed {count}.")
    return visit.render("preview_offers", answer=answer)


@router.api_route("/windows/{window}/refine", methods=GET_AND_POST)
async def refine_window(visit: SignedIn, window: UUID) -> Response:
    found = await visit.api.declarations.read_window(window)
    back = url("trades", found.trades[0], "windows") if found.trades else url("trades")
    if visit.is_post:
        with visit.form as form:
            await visit.api.declarations.refine_window(window, form.read(REFINEMENT))
            return visit.redirect(back, f"The window of {found.unit} has been refined.")
    facts = {
        "Unit": found.unit,
        "Window": formatting.span(found.start, found.end),
        "Power": formatting.power(found.capacity_w),
    }
    about = "What you take away is not paid, and cannot be taken back. The provider is told."
    return visit.render_form(
        "Refine a window", REFINEMENT, "Refine it", back, about=about, facts=facts
    )


def _offer_fields(trade: TradeInFull) -> list[Field]:
    has_fee = PRODUCTS[formatting.variant(trade.terms.variant).service].pays_availability
    fee = Field("availability_price", "Availability price", "number", measure="£/MW/h")
    block = Field("block", "Take the same power in every half hour, or none", "tick")
    return [
        Field("start", "From", "moment", default=trade.needs[0].start),
        Field("end", "Until", "moment", default=trade.needs[0].end),
        Field("power_w", "Power", "kw"),
        Field("min_w", "Minimum", "kw", optional=True, hint="The least that may be taken."),
        *([fee] if has_fee else []),
        Field("utilisation_price", "Utilisation price", "number", measure="£/MWh"),
        *([block] if trade.terms.selection == "least-cost" else []),
    ]


async def _add_offer(visit: Visit, trade: TradeInFull) -> Response:
    api, offer = visit.api.lfm, visit.form.read((UNIT, *_offer_fields(trade)))
    unit = offer.take("unit", str)
    placed = [each for each in await collect(api.iter_offers(trade.id)) if each.unit == unit]
    earlier = [each.model_dump(mode="json") for own in placed for each in own.offers]
    visit.form.body_is_at = f"offers[{len(earlier)}]"
    await api.place_offers(trade.id, unit, {"offers": [*earlier, offer]})
    return visit.redirect(url("trades", trade.id), f"Your offer for {unit} is in, and sealed.")


@router.api_route("/{trade}", methods=GET_AND_POST)
async def trade_page(visit: SignedIn, trade: UUID) -> Response:
    api, found = visit.api.lfm, await visit.api.lfm.read_trade(trade)
    if visit.is_post:
        with visit.form:
            return await _add_offer(visit, found)
    is_bidder = visit.person.role == "participant"
    is_sealed = not is_bidder and visit.now < found.closes_at
    units = choices.by_name(await collect(visit.api.declarations.iter_units(zone=found.zone)))
    return visit.render(
        "trade",
        trade=found,
        is_open=found.state == "scheduled" and found.opens_at <= visit.now < found.closes_at,
        is_sealed=is_sealed,
        placed=[] if is_sealed else await collect(api.iter_offers(trade)),
        results={e.unit: e for e in await collect(api.iter_trade_results(trade=trade))},
        units=units,
        fields=(UNIT.among(units), *_offer_fields(found)),
        lost_because=LOST_BECAUSE,
    )


@router.get("/{trade}/windows")
async def trade_windows(visit: SignedIn, trade: UUID, cursor: str = "") -> Response:
    found = await visit.api.lfm.read_trade(trade)
    variant = formatting.variant(found.terms.variant)
    page = visit.api.declarations.list_windows(
        zone=found.zone,
        service=variant.service,
        start=found.start,
        end=found.end,
        limit=PAGE_ROWS,
        cursor=cursor,
    )
    return visit.render("trade_windows", trade=found, variant=variant, **await panels(windows=page))


@router.get("/{trade}/book")
async def download_book(visit: SignedIn, trade: UUID) -> Response:
    return await visit.download("/lfm/v1/trades/{}/book", trade)


@router.post("/{trade}/offers/{unit}/withdraw")
async def withdraw_offers(visit: SignedIn, trade: UUID, unit: Id) -> Response:
    with visit.form:
        await visit.api.lfm.withdraw_offers(trade, unit)
        return visit.redirect(url("trades", trade), f"The offers for {unit} are withdrawn.")
    return await trades(visit)


@router.api_route("/{trade}/offers/{unit}/{offer}/reject", methods=GET_AND_POST)
async def reject_offer(visit: SignedIn, trade: UUID, unit: Id, offer: int) -> Response:
    back, fields = url("trades", trade), [replace(choices.REASON, hint="The provider sees it.")]
    if visit.is_post:
        with visit.form as form:
            await visit.api.lfm.reject_offer(
                trade, form.read(fields) | {"unit": unit, "offer": offer}
            )
            return visit.redirect(back, "The offer is rejected, and the trade has cleared again.")
    about = "The trade will clear again without it. Its results will still wait for you."
    return visit.render_form(
        f"Reject an offer from {unit}?", fields, "Reject it", back, about=about
    )


@router.api_route("/{trade}/confirm", methods=GET_AND_POST)
async def confirm_results(visit: SignedIn, trade: UUID) -> Response:
    back = url("trades", trade)
    if visit.is_post:
        with visit.form:
            await visit.api.lfm.confirm_results(trade)
            return visit.redirect(back, "The results are confirmed.")
    found = await visit.api.lfm.read_trade(trade)
    facts: dict[str, object] = {
        "Trade": found.name,
        "Announced at": formatting.when(max(visit.now, found.results_at)),
    }
    if summary := found.summary:
        facts["Availability"] = formatting.pounds(summary.availability)
        facts["Utilisation, if all is called"] = formatting.pounds(summary.utilisation)
        facts["Shortfall"] = f"{formatting.figure(summary.shortfall_kwh)} kWh"
    about = "Once they are announced, the awards cannot be undone."
    return visit.render_form(
        "Confirm the results?", [], "Confirm them", back, about=about, facts=facts
    )


@router.api_route("/{trade}/cancel", methods=GET_AND_POST)
async def cancel_trade(visit: SignedIn, trade: UUID) -> Response:
    back, fields = url("trades", trade), [replace(choices.REASON, hint="Its bidders see it.")]
    if visit.is_post:
        with visit.form as form:
            await visit.api.lfm.cancel_trade(trade, form.read(fields))
            return visit.redirect(back, "The trade is cancelled.")
    facts = {"Trade": (await visit.api.lfm.read_trade(trade)).name}
    about = "Nothing will be bought in it. This cannot be undone."
    return visit.render_form(
        "Cancel this trade?", fields, "Cancel it", back, about=about, facts=facts
    )
