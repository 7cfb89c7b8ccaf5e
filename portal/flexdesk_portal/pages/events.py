"""Events: their list, each one's chart, and what can be done to one."""

from uuid import UUID

from fastapi import Response

from flexdesk_client.dispatch.models import EventRecord
from flexdesk_client.settlement.models import EarningsReport, PerformanceReport
from flexdesk_portal import choices, formatting
from flexdesk_portal.api import (
    PAGE_ROWS,
    Api,
    ServiceDown,
    or_none,
    panels,
)
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.gbtime import Month

router = new_router("events")

STATES = formatting.named("planned", "instructed", "running", "ended", "cancelled")
STOP = (Field("reason", "Reason", "lines", optional=True),)
EXTENSION = (Field("end", "New end", "moment"), choices.LATE_AGREED)


@router.get("")
async def events(
    visit: SignedIn, month: str = "", state: str = "", unit: str = "", cursor: str = ""
) -> Response:
    span = None
    with visit.form as form:
        try:
            span = Month.parse(month).span if month else None
        except ValueError as error:
            raise form.refuse("month", str(error)) from error
    page = visit.api.dispatch.list_events(
        state=state,
        unit=unit.strip(),
        start=span.start if span else None,
        end=span.end if span else None,
        cursor=cursor,
        limit=PAGE_ROWS,
        reverse=True,
    )
    found = await panels(events=page)
    return visit.render("events", month=month, state=state, unit=unit, states=STATES, **found)


@router.get("/{event}")
async def event_page(visit: SignedIn, event: UUID, revision: int | None = None) -> Response:
    """Shows an event from dispatch and, once it has closed, settlement. Either alone will do."""
    found = await panels(
        live=visit.api.dispatch.read_live(event),
        reports=_reports(visit.api, event, revision),
    )
    if isinstance(found["live"], ServiceDown) and not isinstance(found["reports"], tuple):
        raise found["live"]
    return visit.render("event", id=event, **found)


async def _reports(
    api: Api, event: UUID, revision: int | None
) -> tuple[PerformanceReport, EarningsReport | None] | None:
    performance = await or_none(api.settlement.read_performance_report(event, revision=revision))
    if performance is None:
        return None
    if performance.held_because:
        return performance, None
    return performance, await api.settlement.read_earnings_report(event, revision=revision)


@router.get("/{event}/{report}.{format}")
async def download_report(
    visit: SignedIn, event: UUID, report: str, format: str, revision: int | None = None
) -> Response:
    path = "/settlement/v1/reports/{}/{}"
    return await visit.download(path, event, report, format=format, revision=revision)


@router.api_route("/{event}/stop", methods=GET_AND_POST)
async def stop_event(visit: SignedIn, event: UUID) -> Response:
    if visit.is_post:
        with visit.form as form:
            done = await visit.api.dispatch.stop_event(event, form.read(STOP))
            outcome = f"stops at {formatting.clock(done.end)}"
            flash = f"{done.unit} {'is called off' if done.state == 'cancelled' else outcome}."
            return visit.redirect(url("dispatch"), flash)
    found = await visit.api.dispatch.read_event(event)
    about = "It ends at the end of this minute, or of its least run. If not begun, it is cancelled."
    title, facts = f"Stop {found.unit}?", facts_of(found)
    return visit.render_form(
        title, STOP, "Stop the event", url("dispatch"), about=about, facts=facts
    )


@router.api_route("/{event}/extend", methods=GET_AND_POST)
async def extend_event(visit: SignedIn, event: UUID) -> Response:
    back = url("events", event)
    if visit.is_post:
        with visit.form as form:
            done = await visit.api.dispatch.extend_event(event, form.read(EXTENSION))
            return visit.redirect(back, f"It now ends at {formatting.clock(done.end)}.")
    found = await visit.api.dispatch.read_event(event)
    title = f"Extend {found.unit}"
    return visit.render_form(
        title, EXTENSION, "Extend it", back, facts=facts_of(found), record=found
    )


@router.post("/{event}/acknowledge")
async def acknowledge_event(visit: SignedIn, event: UUID) -> Response:
    with visit.form:
        await visit.api.dispatch.acknowledge_event(event)
        return visit.redirect(url("events", event), "The control room knows that you have it.")
    return await event_page(visit, event)


@router.api_route("/{event}/reason", methods=GET_AND_POST)
async def explain_event(visit: SignedIn, event: UUID) -> Response:
    back = url("events", event)
    if visit.is_post:
        with visit.form as form:
            await visit.api.dispatch.explain_event(event, form.read([choices.REASON]))
            return visit.redirect(back, "Your reason has been recorded.")
    facts = facts_of(await visit.api.dispatch.read_event(event))
    title = "Why did the unit not respond?"
    return visit.render_form(title, [choices.REASON], "Give the reason", back, facts=facts)


def facts_of(event: EventRecord) -> dict[str, object]:
    return {
        "Unit": f"{event.unit}, in {event.zone}",
        "Service": formatting.words(event.service),
        "Power": formatting.mw(event.legs[0].capacity_w) if event.legs else None,
        "When": formatting.span(event.start, event.end),
    }
