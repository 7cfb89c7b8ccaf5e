"""A participant's first page: what needs doing."""

from fastapi import Response

from flexdesk_portal.api import (
    PAGE_ROWS,
    collect,
    panels,
)
from flexdesk_portal.visit import SignedIn, new_router
from flexdesk_shared.gbtime import WEEK

router = new_router("home")


@router.get("")
async def home(visit: SignedIn) -> Response:
    api, now = visit.api, visit.now
    found = await panels(
        weeks=api.declarations.list_weeks(),
        windows=collect(api.declarations.iter_windows(start=now, end=now + WEEK)),
        unexplained=collect(api.declarations.iter_unavailability(awaiting_reason=True)),
        live=api.dispatch.list_live(),
        alerts=collect(api.dispatch.iter_alerts()),
        statements=api.settlement.list_statements(limit=PAGE_ROWS, reverse=True),
    )
    return visit.render("home", **found)


@router.get("/live")
async def home_live(visit: SignedIn) -> Response:
    return visit.render("home_live", **await panels(live=visit.api.dispatch.list_live()))
