"""Notices of unavailability, the manual override, and the control room's mark."""

from dataclasses import replace
from uuid import UUID

from fastapi import Response

from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    collect,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router

router = new_router("availability")

UNIT = Field("unit", "Unit", "choice")
NOTICE = (
    Field("start", "From", "moment", optional=True, hint="Left empty, from now."),
    Field("end", "Until", "moment", optional=True, hint="Left empty, until it is ended."),
    choices.REASON,
)


@router.get("")
async def availability(visit: SignedIn, cursor: str = "", unit: str = "") -> Response:
    units = await collect(visit.api.declarations.iter_units())
    entries = await visit.api.declarations.list_unavailability(
        limit=PAGE_ROWS, reverse=True, cursor=cursor
    )
    which = replace(UNIT.among(choices.by_name(units)), default=unit)
    return visit.render("availability", entries=entries, unit=which, notice=(which, *NOTICE))


@router.post("")
async def give_notice(visit: SignedIn) -> Response:
    with visit.form as form:
        notice = form.read((UNIT, *NOTICE))
        unit = notice.take("unit", str)
        await visit.api.declarations.make_unavailable(unit, notice)
        return visit.redirect(url("availability"), f"{unit} is marked unavailable.")
    return await availability(visit)


@router.post("/override")
async def use_override(visit: SignedIn) -> Response:
    with visit.form as form:
        unit = form.read([UNIT]).take("unit", str)
        if not form.confirmed:
            facts = {"Unit": unit, "Unavailable": "From now, until you end it"}
            warning = "It cannot be called, and earns no fee, while the override lasts."
            title = "Use the manual override?"
            return visit.render_confirmation(
                title, facts, "Use the override", url("availability"), warning
            )
        await visit.api.declarations.use_override(unit)
        return visit.redirect(
            url("availability"), f"{unit} is unavailable until you end the override."
        )
    return await availability(visit)


@router.post("/{entry}/end")
async def end_unavailability(visit: SignedIn, entry: UUID) -> Response:
    with visit.form:
        ended = await visit.api.declarations.end_unavailability(entry)
        unpaid = ""
        if ended.counts_until:
            until = formatting.when(ended.counts_until)
            unpaid = f" No call could start before {until}, so that time earns no fee."
        return visit.redirect(
            url("availability"), f"That unavailability of {ended.unit} has ended.{unpaid}"
        )
    return await availability(visit)


@router.api_route("/{entry}/reason", methods=GET_AND_POST)
async def explain_unavailability(visit: SignedIn, entry: UUID) -> Response:
    if visit.is_post:
        with visit.form as form:
            await visit.api.declarations.explain_unavailability(entry, form.read([choices.REASON]))
            return visit.redirect(url("availability"), "Your reason has been recorded.")
    title = "Why was the unit unavailable?"
    return visit.render_form(title, [choices.REASON], "Give the reason", url("availability"))
