"""The curtailment market: a participant's orders and trades, and the operator's stacks."""

from uuid import UUID

from fastapi import Response

from flexdesk_portal import choosing, showing
from flexdesk_portal.api import LFM, Down, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import SHOWN_AND_SENT, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id

router = new_router("market")


def _price(name: str, label: str, hint: str) -> Field:
    return Field(name, label, "number", optional=True, measure="£/MWh", hint=hint)


ORDER = (
    Field("start", "From", "moment"),
    Field("end", "Until", "moment"),
    _price("offer_price", "Offer price", "What you ask to be curtailed."),
    Field("offer_w", "Offer up to", "mw", optional=True, hint="Left empty, all that it can."),
    _price("bid_price", "Bid price", "What you would pay to be spared."),
    Field("bid_w", "Bid for up to", "mw", optional=True, hint="Left empty, all its curtailment."),
    _price("opportunity_cost", "Opportunity cost", "For your net benefit. It changes no payment."),
)


@router.get("")
async def market(visit: SignedIn, at: Id | None = None, cursor: str = "") -> Response:
    """`at` is a participant's resource, or else a constraint."""
    try:
        if visit.person.role == "participant":
            return await _own_market(visit, at, cursor)
        return await _operators_market(visit, at, cursor)
    except Down as down:
        return visit.show("market", constraints=down, constraint=None)


async def _own_market(visit: Visit, unit: str | None, cursor: str) -> Response:
    resources = await visit.api.all(f"{LFM}/resources")
    if not (resource := choosing.chosen(resources, unit, "unit")):
        return visit.show("orders", resource=None)
    path = f"{LFM}/resources/{resource.unit}"
    found = await panels(
        orders=visit.api.all(f"{path}/orders", start=visit.now, reverse=True),
        positions=visit.api.page(f"{path}/positions", reverse=True, cursor=cursor),
    )
    units = {each.unit: each.unit for each in resources}
    return visit.show("orders", resource=resource, units=units, **found)


async def _operators_market(visit: Visit, at: str | None, cursor: str) -> Response:
    constraints = await visit.api.all(f"{LFM}/constraints")
    if not (constraint := choosing.chosen(constraints, at)):
        return visit.show("market", constraints=[], constraint=None)
    path = f"{LFM}/constraints/{constraint.id}/clearings"
    clearings = await visit.api.page(path, reverse=True, cursor=cursor)
    latest = clearings.items and await visit.api.get(f"{LFM}/clearings/{clearings.items[0].id}")
    return visit.show(
        "market",
        constraints=choosing.by_name(constraints),
        constraint=constraint,
        clearings=clearings,
        latest=latest,
    )


@router.get("/clearings/{clearing}")
async def clearing_page(visit: SignedIn, clearing: UUID) -> Response:
    return visit.show("clearing", clearing=await visit.api.get(f"{LFM}/clearings/{clearing}"))


@router.api_route("/resources/{unit}/order", methods=SHOWN_AND_SENT)
async def place_order(visit: SignedIn, unit: Id) -> Response:
    back = url("market", at=unit)
    if visit.is_sending:
        with visit.form as form:
            order = form.read(ORDER)
            form.body_is_at = "orders[0]"
            await visit.api.post(f"{LFM}/resources/{unit}/orders", {"orders": [order]})
            return visit.go(back, f"Placed for {showing.span(order['start'], order['end'])}.")
    about = "It overrides your earlier orders for that time. With no price, the unit stays out."
    return visit.ask(f"Bid or offer for {unit}", ORDER, "Place the order", back, about=about)
