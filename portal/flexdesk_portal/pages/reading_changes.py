"""Changes to readings that wait for the settlement team, and who sent each reading."""

from uuid import UUID

from fastapi import Response

from flexdesk_portal import formatting
from flexdesk_portal.api import PAGE_ROWS, panels
from flexdesk_portal.fields import Field
from flexdesk_portal.rendering import url
from flexdesk_portal.visit import GET_AND_POST, SignedIn, new_router
from flexdesk_shared.fields import Day, Id
from flexdesk_shared.gbtime import day_span

router = new_router("reading-changes")

STATES = formatting.named("waiting", "released", "declined", "passed")
CAUSES = {
    "correction": "A correction, in effect",
    "after_statement": "Sent after the statement",
    "baseline": "It would move a baseline",
    "overwrite": "Over the settlement team’s entry",
    "implausible": "More than the unit could produce",
    "after_audit": "Sent after an audit was asked for",
}
IF_DECLINED = {
    "baseline": "Declined, the readings stay, and the baseline goes on without them.",
    "overwrite": "Declined, the team’s entry stands.",
}
OUTCOMES = {"released": "Release it, so that it counts", "declined": "Decline it"}
WHY = Field("reason", "Reason", "lines", hint="The participant reads this.")


@router.get("")
async def reading_changes(visit: SignedIn, state: str = "waiting", cursor: str = "") -> Response:
    page = visit.api.metering.list_reading_changes(limit=PAGE_ROWS, state=state, cursor=cursor)
    found = await panels(changes=page)
    return visit.render("reading_changes", state=state, states=STATES, causes=CAUSES, **found)


@router.get("/receipts/{unit}")
async def receipts(visit: SignedIn, unit: Id, day: Day) -> Response:
    span = day_span(day)
    found = visit.api.metering.list_receipts(unit, start=span.start, end=span.end)
    return visit.render("receipts", unit=unit, day=day, **await panels(receipts=found))


@router.get("/{change}")
async def reading_change(visit: SignedIn, change: UUID) -> Response:
    found = await visit.api.metering.read_reading_change(change)
    return visit.render("reading_change", change=found, causes=CAUSES)


@router.api_route("/{change}/decision/{version}", methods=GET_AND_POST)
async def decide(visit: SignedIn, change: UUID, version: int) -> Response:
    """The address names the version that was read, so that nothing sent since is released."""
    api, back = visit.api.metering, url("reading-changes", change)
    fields = (Field("outcome", "Decision", "choice", choices=OUTCOMES), WHY)
    if visit.is_post:
        with visit.form as form:
            decision = form.read(fields) | {"version": version}
            decided = await api.decide_reading_change(change, decision)
            return visit.redirect(back, f"The change is {decided.state}.")
    found = await api.read_reading_change(change)
    facts = {
        "Unit": found.unit,
        "Month": formatting.month(found.month),
        "Why it is here": CAUSES.get(found.cause, found.cause),
        "Worth": "Not known" if found.worth is None else formatting.pounds(found.worth),
    }
    about = IF_DECLINED.get(found.cause, "Declined, what counted before it stands.")
    return visit.render_form("Decide a change", fields, "Decide", back, about=about, facts=facts)
