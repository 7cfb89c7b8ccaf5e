"""The curtailment market: a participant's orders and trades, and the operator's stacks."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.lfm.models import NewOrder, NewOrders
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    ServiceDown,
    collect,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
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
RELIEF = (
    Field("start", "From", "moment"),
    Field("end", "Until", "moment"),
    Field("relief_w", "Relief in all", "mw", hint="Counted as if no resource were curtailed."),
)


@router.get("")
async def market(visit: SignedIn, at: Id | None = None, cursor: str = "") -> Response:
    """Shows the market at one of a participant's resources or, for staff, at a constraint."""
    try:
        if visit.person.role == "participant":
            return await _own_market(visit, at, cursor)
        return await _operators_market(visit, at, cursor)
    except ServiceDown as down:
        return visit.render("market", constraints=down, constraint=None)


async def _own_market(visit: Visit, unit: str | None, cursor: str) -> Response:
    api = visit.api.lfm
    resources = await collect(api.iter_resources())
    if not (resource := choices.chosen(resources, lambda each: each.unit == unit)):
        return visit.render("orders", resource=None)
    found = await panels(
        orders=collect(api.iter_orders(resource.unit, start=visit.now, reverse=True)),
        positions=api.list_positions(resource.unit, limit=PAGE_ROWS, reverse=True, cursor=cursor),
    )
    bars = [each for each in await collect(api.iter_bars()) if each.unit == resource.unit]
    units = {each.unit: each.unit for each in resources}
    return visit.render("orders", resource=resource, units=units, bars=bars, **found)


async def _operators_market(visit: Visit, at: str | None, cursor: str) -> Response:
    api = visit.api.lfm
    constraints = await collect(api.iter_constraints())
    if not (constraint := choices.chosen(constraints, lambda each: each.id == at)):
        return visit.render("market", constraints=[], constraint=None)
    clearings = await api.list_clearings(
        constraint.id, limit=PAGE_ROWS, reverse=True, cursor=cursor
    )
    latest = await api.read_clearing(clearings.items[0].id) if clearings.items else None
    return visit.render(
        "market",
        constraints=choices.by_name(constraints),
        constraint=constraint,
        clearings=clearings,
        latest=latest,
        bars=[e for e in await collect(api.iter_bars()) if constraint.id in e.constraints],
    )


@router.get("/clearings/{clearing}")
async def clearing_page(visit: SignedIn, clearing: UUID) -> Response:
    return visit.render("clearing", clearing=await visit.api.lfm.read_clearing(clearing))


@router.api_route("/resources/{unit}/order", methods=GET_AND_POST)
async def place_order(visit: SignedIn, unit: Id) -> Response:
    back = url("market", at=unit)
    if visit.is_post:
        with visit.form as form:
            order = NewOrder.model_validate(form.read(ORDER))
            form.body_is_at = "orders[0]"
            await visit.api.lfm.place_orders(unit, NewOrders(orders=[order]))
            return visit.redirect(back, f"Placed for {formatting.span(order.start, order.end)}.")
    about = "It overrides your earlier orders for that time. With no price, the unit stays out."
    return visit.render_form(
        f"Bid or offer for {unit}", ORDER, "Place the order", back, about=about
    )


@router.api_route("/constraints/{constraint}/relief", methods=GET_AND_POST)
async def ask_for_relief(visit: SignedIn, constraint: Id) -> Response:
    back = url("market", at=constraint)
    if visit.is_post:
        with visit.form as form:
            asked = await visit.api.lfm.report_relief(constraint, form.read(RELIEF))
            return visit.redirect(back, f"Asked for {formatting.span(asked.start, asked.end)}.")
    about = (
        "If you ask for more in the period that is running, the rest of it clears again at once."
    )
    return visit.render_form(
        f"Ask for relief at {constraint}", RELIEF, "Ask for it", back, about=about
    )


@router.post("/resources/{unit}/reinstate")
async def reinstate_resource(visit: SignedIn, unit: Id) -> Response:
    with visit.form:
        bar = await visit.api.lfm.reinstate_resource(unit)
        return visit.redirect(
            url("market", at=bar.constraints[0]), f"{unit} is back in the market."
        )
    return await market(visit)
