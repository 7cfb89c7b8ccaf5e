"""A zone's need against what was declared, and the windows that would cover it."""

from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from fastapi import Response

from flexdesk_client.declarations.models import Declaration, Window
from flexdesk_portal import calendars, choices, formatting
from flexdesk_portal.api import (
    collect,
    or_down,
)
from flexdesk_portal.calendars import Calendar, Cell
from flexdesk_portal.fields import Field
from flexdesk_portal.pages.conflicts import clashes_of
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id, Monday
from flexdesk_shared.gbtime import week_of, week_span
from flexdesk_shared.products import PRODUCTS, ServiceName

router = new_router("acceptance")

USE = Field(
    "expected_use",
    "Expected use",
    "whole",
    measure="%",
    default=10,
    hint="How much of a window a unit is likely to run.",
)
NEED = (choices.DIRECTION, USE)
WITHDRAWAL = (
    Field("start", "From", "moment", optional=True, hint="Left empty, all that is left of it."),
    Field("end", "Until", "moment", optional=True),
    choices.REASON,
)
LIKELIHOODS = formatting.named("possible", "likely", "firm")
SIGNPOST = (
    Field("start", "From", "moment"),
    Field("end", "Until", "moment"),
    Field("power_w", "Power", "mw"),
    choices.DIRECTION,
    Field("likelihood", "Likelihood", "choice", choices=LIKELIHOODS, default="likely"),
    Field("note", "Note", "lines", optional=True),
)


@router.api_route("", methods=GET_AND_POST)
async def acceptance(
    visit: SignedIn,
    zone: Id | None = None,
    week: Monday | None = None,
    service: ServiceName | None = None,
) -> Response:
    api = visit.api.declarations
    if visit.is_post and zone and service:
        with visit.form:
            return await _propose(visit, zone, service)
    zones = await collect(api.iter_zones())
    if not (place := choices.chosen(zones, lambda each: each.id == zone)):
        return visit.render("acceptance", zone=None)
    weeks = [w for w in await api.list_weeks() if w.state in ("locked", "decided")]
    deadlines = next((each for each in weeks if each.week == week), weeks[-1])
    monday = deadlines.week
    services = sorted(place.services, key=lambda each: PRODUCTS[each].accepted_by_default)
    service = service if service in services else services[0]
    span = week_span(monday)
    offers = await collect(api.iter_declarations(week=monday, zone=place.id, service=service))
    windows = await collect(
        api.iter_windows(start=span.start, end=span.end, zone=place.id, service=service)
    )
    return visit.render(
        "acceptance",
        zone=place,
        zones=choices.by_name(zones),
        deadlines=deadlines,
        weeks=choices.weeks_among(weeks),
        service=service,
        services=services,
        offers=offers,
        windows=windows,
        calendar=_calendar(visit, monday, offers, windows),
        need=NEED,
    )


async def _propose(visit: Visit, zone: str, service: str) -> Response:
    form = visit.form
    need = form.read(NEED)
    if (percent := need.take("expected_use", int)) > 100:
        raise form.refuse("expected_use", "must be 100 or less")
    need["expected_use"] = Decimal(percent) / 100
    need |= {"service": service, "periods": calendars.periods_in(form, "power_w", needed=True)}
    proposal = await visit.api.declarations.propose_cover(zone, need)
    return visit.redirect(url("acceptance", "proposals", proposal.id))


def _calendar(
    visit: Visit, monday: date, offers: list[Declaration], windows: list[Window]
) -> Calendar:
    span, marks = week_span(monday), calendars.marks_in(visit.form) or {}
    declared = calendars.powers((period for each in offers for period in each.periods), span)
    taken = calendars.accepted(windows, span)

    def cell_at(start: datetime) -> Cell:
        ahead = start >= visit.now
        cell = Cell(start, "" if ahead else "past", marked_w=marks.get(start), editable=ahead)
        if start in taken:
            note = f"accepted, of {formatting.mw(declared.get(start, 0))} declared"
            return replace(cell, look="accepted", look_w=taken[start], note=note)
        if start in declared:
            return replace(cell, look="declared", look_w=declared[start], note="declared")
        return cell

    return calendars.week_calendar(monday, cell_at)


@router.api_route("/proposals/{proposal}", methods=GET_AND_POST)
async def proposal_page(visit: SignedIn, proposal: UUID) -> Response:
    found = await visit.api.declarations.read_proposal(proposal)
    week = week_of(found.need.periods[0].start)
    back = url("acceptance", zone=found.zone, week=week, service=found.need.service)
    if visit.is_post:
        with visit.form:
            windows = await visit.api.declarations.accept_proposal(proposal)
            said = f"Accepted {formatting.counted(len(windows), 'window')}."
            if any(each.warnings for each in windows):
                said += " A unit’s own limits rule out part of that time; see the warnings below."
            return visit.redirect(back, said)
    clashes = None
    if visit.person.role == "control_room":
        clashes = await or_down(clashes_of(visit.api, found))
    return visit.render("proposal", proposal=found, week=week, diary=back, clashes=clashes)


@router.api_route("/windows/{window}/withdraw", methods=GET_AND_POST)
async def withdraw_window(visit: SignedIn, window: UUID) -> Response:
    found = await visit.api.declarations.read_window(window)
    week = week_of(found.start)
    back = url("acceptance", zone=found.zone, week=week, service=found.service)
    if visit.is_post:
        with visit.form as form:
            await visit.api.declarations.withdraw_window(window, form.read(WITHDRAWAL))
            return visit.redirect(back, f"The window of {found.unit} has been withdrawn.")
    facts = {"Unit": found.unit, "Window": formatting.span(found.start, found.end)}
    about = "No event runs in the part that is withdrawn. Its fee is still paid."
    return visit.render_form(
        "Withdraw a window?", WITHDRAWAL, "Withdraw it", back, about=about, facts=facts
    )


@router.api_route("/windows/{window}/reinstate", methods=GET_AND_POST)
async def reinstate_window(visit: SignedIn, window: UUID) -> Response:
    found = await visit.api.declarations.read_window(window)
    back = url("acceptance", zone=found.zone, week=week_of(found.start), service=found.service)
    fields = [each for each in WITHDRAWAL if each.name != "reason"]
    if visit.is_post:
        with visit.form as form:
            await visit.api.declarations.reinstate_window(window, form.read(fields))
            return visit.redirect(back, f"The window of {found.unit} has been taken back.")
    gone = "\n".join(formatting.span(part.start, part.end) for part in found.withdrawn)
    facts = {"Unit": found.unit, "Withdrawn": gone}
    about = "Half hours that have yet to start can be taken back. The participant is told."
    return visit.render_form(
        "Take a window back?", fields, "Take it back", back, about=about, facts=facts
    )


@router.api_route("/signpost", methods=GET_AND_POST)
async def post_signpost(visit: SignedIn, zone: Id, service: ServiceName) -> Response:
    back = url("acceptance", zone=zone, service=service)
    if visit.is_post:
        with visit.form as form:
            signpost = form.read(SIGNPOST) | {"zone": zone, "service": service}
            await visit.api.declarations.add_signpost(signpost)
            return visit.redirect(back, "Participants now see that need beside their diaries.")
    facts = {"Zone": zone, "Service": formatting.words(service)}
    about = "Tells participants of a need that is likely. It binds nobody."
    return visit.render_form("Signpost a need", SIGNPOST, "Post it", back, about=about, facts=facts)
