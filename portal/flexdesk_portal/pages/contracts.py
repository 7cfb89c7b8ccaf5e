"""A unit's agreement: its terms and their history, its sites and people, and how it ends."""

from typing import Literal

from fastapi import Response

from flexdesk_client.declarations.models import BackdatingEffect, Terms
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import PAGE_ROWS, collect
from flexdesk_portal.fields import Field
from flexdesk_portal.pages import register_forms as forms
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Id

router = new_router("contracts")

Listed = Literal["sites", "authorised_persons"]
LISTED = {"sites": ("site", forms.SITE), "authorised_persons": ("authorised person", forms.PERSON)}
TERMS = {
    "kind": "Kind",
    "derating": "De-rating factor",
    "capacity_w": "Contracted power",
    "limits": "Limits and run lengths",
}
TERMINATION = (
    Field("end", "Contract end date", "day", optional=True, hint="Left empty, a month from today."),
    Field("for_cause", "End it at once, for cause", "tick"),
    choices.REASON,
)
RENEWAL = (Field("end", "New contract end date", "day", hint="The first day without a contract."),)
BACKDATING = (
    Field("terms", "Terms", "choices", choices=TERMS),
    Field("start", "They held from", "day"),
    choices.REASON,
)


@router.get("")
async def contracts(visit: SignedIn, cursor: str = "") -> Response:
    units = await visit.api.declarations.list_units(cursor=cursor, limit=PAGE_ROWS)
    return visit.render("contracts", units=units)


@router.get("/{unit}")
async def contract(visit: SignedIn, unit: Id) -> Response:
    api, is_staff = visit.api.declarations, visit.person.role != "participant"
    return visit.render(
        "contract",
        unit=await api.read_unit(unit),
        history=await api.read_terms(unit),
        terminations=await api.list_terminations(unit),
        awards=await collect(api.iter_awards(unit)),
        prices=await api.read_unit_prices(unit),
        claims=await collect(api.iter_claims(unit=unit)) if is_staff else [],
        term_names=TERMS,
    )


@router.api_route("/{unit}/terminate", methods=GET_AND_POST)
async def terminate(visit: SignedIn, unit: Id) -> Response:
    api, back = visit.api.declarations, url("contracts", unit)
    facts = {"Unit": (await api.read_unit(unit)).name}
    if visit.is_post:
        with visit.form as form:
            notice = form.read(TERMINATION)
            if not form.confirmed:
                warning = "A termination cannot be undone."
                if notice.get("for_cause"):
                    warning += " A running event stops, and nothing more is paid."
                facts["Ends"] = (
                    "At once" if notice.get("for_cause") else form.text("end") or "In a month"
                )
                return visit.render_confirmation(
                    "End the contract?", facts, "End it", back, warning
                )
            made = await api.terminate_contract(unit, notice)
            when = "has ended" if made.for_cause else f"ends on {formatting.day(made.end)}"
            return visit.redirect(back, f"The contract {when}.")
    about = "Either side may, on a month’s notice, or at once for the other’s material breach."
    return visit.render_form("End a contract", TERMINATION, "Go on", back, about=about, facts=facts)


@router.api_route("/{unit}/extend", methods=GET_AND_POST)
async def extend(visit: SignedIn, unit: Id) -> Response:
    api, back = visit.api.declarations, url("contracts", unit)
    if visit.is_post:
        with visit.form as form:
            made = await api.extend_contract(unit, form.read(RENEWAL))
            return visit.redirect(back, f"The contract now ends on {formatting.day(made.end)}.")
    found = await api.read_unit(unit)
    facts = {"Unit": found.name, "Ends": formatting.day(found.contract.end)}
    about = "Either side may, once, at least three months before it ends."
    return visit.render_form(
        "Extend a contract", RENEWAL, "Extend it", back, about=about, facts=facts
    )


@router.api_route("/{unit}/backdate", methods=GET_AND_POST)
async def backdate(visit: SignedIn, unit: Id) -> Response:
    api, back = visit.api.declarations, url("contracts", unit)
    if visit.is_post:
        with visit.form as form:
            effect = await api.backdate_terms(
                unit, form.read(BACKDATING), preview=not form.confirmed
            )
            if effect.stored:
                return visit.redirect(back, "The terms have been backdated.")
            warning = "A statement that this changes is revised, even if it has been paid."
            title = "Backdate these terms?"
            return visit.render_confirmation(title, _in_words(effect), "Backdate", back, warning)
    about = "Applies the unit’s present terms from an earlier day. You see the effect first."
    facts = {"Unit": (await api.read_unit(unit)).name}
    return visit.render_form(
        "Backdate terms", BACKDATING, "Preview", back, about=about, facts=facts
    )


def _in_words(effect: BackdatingEffect) -> dict[str, str]:
    facts = {}
    for change in effect.changes:
        was, becomes = _figures(change.was), _figures(change.becomes)
        moved = (
            f"{name} from {was[name]} to {becomes[name]}"
            for name in was
            if was[name] != becomes[name]
        )
        facts[f"{formatting.when(change.start)} to {formatting.when(change.end)}"] = "; ".join(
            moved
        )
    return facts | {"Months": ", ".join(map(formatting.month, effect.months))}


def _figures(terms: Terms) -> dict[str, str]:
    return {
        TERMS["kind"]: formatting.words(terms.kind),
        TERMS["derating"]: formatting.plain(terms.derating),
        TERMS["capacity_w"]: formatting.mw(terms.capacity_w),
        TERMS["limits"]: f"({formatting.limits(terms.limits)})",
    }


@router.api_route("/{unit}/{listed}/new", methods=GET_AND_POST)
async def add_to_list(visit: SignedIn, unit: Id, listed: Listed) -> Response:
    api, back = visit.api.declarations, url("contracts", unit)
    (noun, fields), found = LISTED[listed], await api.read_unit(unit)
    if visit.is_post:
        with visit.form as form:
            details = found.model_dump(mode="json", exclude={"id", "version"})
            form.body_is_at = f"{listed}[{len(details[listed])}]"
            details[listed].append(form.read(fields))
            await api.amend_unit(unit, details)
            return visit.redirect(back, f"The {noun} has been added.")
    return visit.render_form(f"New {noun}", fields, "Add", back, facts={"Unit": found.name})


@router.post("/{unit}/{listed}/remove")
async def remove_from_list(visit: SignedIn, unit: Id, listed: Listed) -> Response:
    """The form names the version that it showed, as a place in a list can come to mean another."""
    api = visit.api.declarations
    found = await api.read_unit(unit)
    with visit.form as form:
        if form.text("version") != str(found.version):
            raise form.refuse("version", "the unit has changed meanwhile, so nothing was removed")
        details = found.model_dump(mode="json", exclude={"id", "version"})
        details[listed] = [
            e for at, e in enumerate(details[listed]) if str(at) != form.text("place")
        ]
        await api.amend_unit(unit, details)
        return visit.redirect(url("contracts", unit), f"The {LISTED[listed][0]} has been removed.")
    return await contract(visit, unit)
