"""Proposals to reinforce a constraint: the consultation, the shares and what has been billed."""

from uuid import UUID

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import collect
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("market/reinforcements")

WAYS = {
    "at_once": "Pay at once, when the work is committed",
    "fund": "Pay into a fund each year, and the rest when it is built",
    "instalments": "Pay each year once it is built",
    "opt_out": "Opt out, and get none of the new headroom",
}
CHOICE = (
    Field("way", "Your choice", "choice", choices=WAYS),
    Field("comment", "Anything that the operator should weigh", "lines", optional=True),
)
OUTLOOK = (
    Field("expected_on", "Expected date", "day", optional=True, hint="Its resources are told."),
    Field("headroom_w", "Headroom that it adds", "mw", optional=True),
)
NEXT = {"proposed": ("committed", "dropped"), "committed": ("built", "dropped")}
PAYMENT = (Field("amount", "Amount", "number", measure="£"),)


def _page_of(reinforcement: UUID) -> str:
    return url("market", "reinforcements", reinforcement)


@router.get("")
async def reinforcements(visit: SignedIn, at: Id | None = None) -> Response:
    api = visit.api.lfm
    constraints = await collect(api.iter_constraints())
    constraint = choices.chosen(constraints, lambda each: each.id == at)
    plans = (
        await collect(api.iter_reinforcements(constraint.id, reverse=True)) if constraint else []
    )
    return visit.render(
        "reinforcements",
        constraints=choices.by_name(constraints),
        constraint=constraint,
        plans=[each for each in plans if each.shares or visit.person.role != "participant"],
    )


@router.get("/{reinforcement}")
async def reinforcement_page(visit: SignedIn, reinforcement: UUID) -> Response:
    plan = await visit.api.lfm.read_reinforcement(reinforcement)
    return visit.render("reinforcement", plan=plan, ways=WAYS)


@router.api_route("/{reinforcement}/shares/{unit}", methods=GET_AND_POST)
async def choose_how_to_pay(visit: SignedIn, reinforcement: UUID, unit: Id) -> Response:
    api, back = visit.api.lfm, _page_of(reinforcement)
    if visit.is_post:
        with visit.form as form:
            await api.choose_how_to_pay(reinforcement, unit, form.read(CHOICE))
            return visit.redirect(back, f"The choice for {unit} has been recorded.")
    plan = await api.read_reinforcement(reinforcement)
    share = next((each for each in plan.shares if each.unit == unit), None)
    facts = {
        "Its share now": share and formatting.pounds(share.amount),
        "Its yearly rate": share and formatting.pounds(share.yearly_rate),
    }
    about = (
        "A share grows if others opt out. You can change your choice until the work is committed."
    )
    return visit.render_form(
        f"Answer for {unit}",
        CHOICE,
        "Send the answer",
        back,
        about=about,
        facts=facts,
        record=share,
    )


@router.api_route("/{reinforcement}/shares/{unit}/payment", methods=GET_AND_POST)
async def record_contribution(visit: SignedIn, reinforcement: UUID, unit: Id) -> Response:
    back = _page_of(reinforcement)
    if visit.is_post:
        with visit.form as form:
            await visit.api.lfm.record_contribution(reinforcement, unit, form.read(PAYMENT))
            return visit.redirect(back, "The payment has been recorded.")
    about = "Only for money that came in apart from an invoice. That much less is billed."
    return visit.render_form(
        f"Record a payment for {unit}", PAYMENT, "Record it", back, about=about
    )


@router.api_route("/{reinforcement}/outlook", methods=GET_AND_POST)
async def set_outlook(visit: SignedIn, reinforcement: UUID) -> Response:
    api, back = visit.api.lfm, _page_of(reinforcement)
    if visit.is_post:
        with visit.form as form:
            await api.set_reinforcement_outlook(reinforcement, form.read(OUTLOOK))
            return visit.redirect(back, "The outlook has been changed.")
    plan = await api.read_reinforcement(reinforcement)
    record = {"expected_on": plan.expected_on, "headroom_w": plan.estimate.headroom_w}
    return visit.render_form("Change the outlook", OUTLOOK, "Change it", back, record=record)


@router.api_route("/{reinforcement}/state", methods=GET_AND_POST)
async def advance_reinforcement(visit: SignedIn, reinforcement: UUID) -> Response:
    api, back = visit.api.lfm, _page_of(reinforcement)
    plan = await api.read_reinforcement(reinforcement)
    fields = (
        Field(
            "state",
            "The work is now",
            "choice",
            choices=formatting.named(*NEXT.get(plan.state, ())),
        ),
    )
    if visit.is_post:
        with visit.form as form:
            plan = await api.advance_reinforcement(reinforcement, form.read(fields))
            return visit.redirect(back, f"The reinforcement is {plan.state}.")
    about = "This cannot be undone. Billing starts when the work is committed."
    return visit.render_form("Move the reinforcement on", fields, "Record it", back, about=about)
