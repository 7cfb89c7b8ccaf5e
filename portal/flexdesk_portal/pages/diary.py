"""A unit's week, for one service."""

from datetime import date, datetime

from fastapi import Response

from flexdesk_client.declarations.models import Declaration, DiaryWeek, Unavailability
from flexdesk_portal import calendars, choices
from flexdesk_portal.api import (
    collect,
)
from flexdesk_portal.calendars import Calendar, Cell
from flexdesk_portal.fields import Field
from flexdesk_portal.formatting import day, words
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, Visit, new_router
from flexdesk_shared.fields import Id, Monday
from flexdesk_shared.gbtime import WEEK, week_span
from flexdesk_shared.products import ServiceName

router = new_router("diary")

LIMITS = (
    Field("min_run_minutes", "Least run", "whole", optional=True, measure="min"),
    Field("max_run_minutes", "Greatest run", "whole", optional=True, measure="min"),
    Field("weekly_limit_minutes", "Week’s limit", "whole", optional=True, measure="min"),
    Field("divisible", "Part of the MW may be taken", "tick"),
)


@router.api_route("", methods=GET_AND_POST)
async def diary(
    visit: SignedIn,
    unit: Id | None = None,
    week: Monday | None = None,
    service: ServiceName | None = None,
) -> Response:
    api = visit.api.declarations
    if visit.is_post and unit and week and service:
        with visit.form:
            return await _declare(visit, unit, week, service)
    units = sorted(await collect(api.iter_units()), key=lambda each: (each.zone, each.name))
    if not (own := choices.chosen(units, lambda each: each.id == unit)):
        return visit.render("diary", unit=None)
    weeks = await api.list_weeks()
    monday = week or next((each for each in weeks if each.state == "open"), weeks[-2]).week
    span = week_span(monday)
    entry = await api.read_diary(own.id, monday)
    offer = choices.chosen(entry.declarations, lambda each: each.service == service)
    away = await collect(api.iter_unavailability(unit=own.id, start=span.start, end=span.end))
    return visit.render(
        "diary",
        unit=own,
        units=units,
        zones=choices.by_name(await collect(api.iter_zones())),
        entry=entry,
        offer=offer,
        neighbours=(monday - WEEK, monday + WEEK),
        calendar=offer and _calendar(visit, entry, offer, away),
        signposts=await collect(api.iter_signposts(zone=own.zone, start=span.start, end=span.end)),
        limits=LIMITS,
    )


async def _declare(visit: Visit, unit: str, week: date, service: str) -> Response:
    """Saves a declaration, or offers new availability.

    The page says which it means, so that a form sent just after the lock is refused.
    """
    form, api = visit.form, visit.api.declarations
    if form.text("late"):
        periods = calendars.periods_in(form, "capacity_w", needed=True)
        await api.offer_new_availability(unit, week, {"service": service, "periods": periods})
        flash = "The new availability has been offered. Time that was declared keeps its power."
    else:
        offer = form.read(LIMITS)
        offer["periods"] = calendars.periods_in(form, "capacity_w", needed=False)
        await api.declare(unit, week, service, offer)
        flash = f"{words(service)} is declared for the week of {day(week)}."
    return visit.redirect(url("diary", unit=unit, week=week, service=service), flash)


def _calendar(
    visit: Visit, entry: DiaryWeek, offer: Declaration, absences: list[Unavailability]
) -> Calendar:
    monday = entry.week
    span, is_open = week_span(monday), entry.state == "open"
    offered = calendars.powers(offer.periods, span)
    taken = calendars.accepted((w for w in entry.windows if w.service == offer.service), span)
    away = {start for each in absences for start in calendars.starts_in(each, span)}
    marks = calendars.marks_in(visit.form)
    if marks is None:
        marks = offered if is_open else {}

    def cell_at(start: datetime) -> Cell:
        look, look_w, note = "", None, ""
        if start in taken:
            look, look_w, note = "accepted", taken[start], "accepted"
        elif start in offered and entry.state == "not_open":
            look, look_w, note = "carried", offered[start], "will be carried over"
        elif start in offered and not is_open:
            look, look_w, note = "fixed", offered[start], "locked"
        elif start < visit.now:
            look = "past"
        editable = is_open or (entry.state != "not_open" and not look)
        marked_w = marks.get(start) if editable else None
        return Cell(start, look, look_w, note, marked_w, editable, start in away)

    return calendars.week_calendar(monday, cell_at)
