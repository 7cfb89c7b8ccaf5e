"""Tenders: sealed bids, and the auction."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.lfm.models import Tender
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    ServiceDown,
    collect,
    or_down,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("tenders")

UNIT = Field("unit", "Unit", "choice")


def _bid_fields(tender: Tender) -> tuple[Field, ...]:
    return (
        Field("capacity_w", "Power", "mw"),
        Field("price", "Price", "number", measure=f"£/{formatting.bid_measure(tender)}"),
        Field("tonnes_per_mwh", "Carbon", "number", optional=True, measure="t/MWh"),
        Field("divisible", "I would take an award for part of it", "tick", default=True),
    )


@router.get("")
async def tenders(visit: SignedIn, cursor: str = "") -> Response:
    page = visit.api.lfm.list_tenders(limit=PAGE_ROWS, reverse=True, cursor=cursor)
    return visit.render("tenders", **await panels(tenders=page))


@router.api_route("/{tender}", methods=GET_AND_POST)
async def tender_page(visit: SignedIn, tender: UUID) -> Response:
    api = visit.api.lfm
    found = await api.read_tender(tender)
    if visit.is_post:
        with visit.form as form:
            bid = form.read((UNIT, *_bid_fields(found)))
            unit = bid.take("unit", str)
            await api.place_bid(tender, unit, bid)
            return visit.redirect(url("tenders", tender), f"Your bid for {unit} is in, and sealed.")
    is_open = found.state == "open" and visit.now < found.closes_at
    sealed = is_open and visit.person.role != "participant"
    own = await or_down(collect(visit.api.declarations.iter_units(zone=found.zone)))
    which = UNIT.among({} if isinstance(own, ServiceDown) else choices.by_name(own))
    return visit.render(
        "tender",
        tender=found,
        is_open=is_open,
        bids=[] if sealed else await collect(api.iter_bids(tender)),
        awards=await collect(api.iter_awards(tender)),
        units=own,
        bid=(which, *_bid_fields(found)),
    )


@router.post("/{tender}/bids/{unit}/withdraw")
async def withdraw_bid(visit: SignedIn, tender: UUID, unit: Id) -> Response:
    with visit.form:
        await visit.api.lfm.withdraw_bid(tender, unit)
        return visit.redirect(url("tenders", tender), f"The bid for {unit} is withdrawn.")
    return await tenders(visit)


@router.api_route("/{tender}/award", methods=GET_AND_POST)
async def run_auction(visit: SignedIn, tender: UUID) -> Response:
    api, back = visit.api.lfm, url("tenders", tender)
    measure = f"£/{formatting.bid_measure(await api.read_tender(tender))}"
    units = [bid.unit for bid in await collect(api.iter_bids(tender))]
    fields = [
        Field(f"benefit_{at}", f"Social benefit of {unit}", "number", True, measure=measure)
        for at, unit in enumerate(units)
    ]
    if visit.is_post:
        with visit.form as form:
            typed = form.read(fields)
            benefits = {
                u: typed[f.name] for u, f in zip(units, fields, strict=True) if f.name in typed
            }
            await api.award_tender(tender, {"social_benefits": benefits})
            return visit.redirect(back, "The tender is awarded.")
    about = "Each award becomes its unit’s contract and prices. This cannot be undone."
    return visit.render_form("Run the auction?", fields, "Run it", back, about=about)
