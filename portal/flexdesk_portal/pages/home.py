"""A participant's first page: what needs doing."""

from fastapi import Response

from flexdesk_portal.api import DECLARATIONS, DISPATCH, SETTLEMENT, panels
from flexdesk_portal.visit import SignedIn, new_router
from flexdesk_shared.gbtime import WEEK

router = new_router("home")


@router.get("")
async def home(visit: SignedIn) -> Response:
    api, now = visit.api, visit.now
    found = await panels(
        weeks=api.get(f"{DECLARATIONS}/weeks"),
        windows=api.all(f"{DECLARATIONS}/windows", start=now, end=now + WEEK),
        unexplained=api.all(f"{DECLARATIONS}/unavailability", awaiting_reason=True),
        live=api.get(f"{DISPATCH}/live"),
        alerts=api.all(f"{DISPATCH}/alerts"),
        statements=api.page(f"{SETTLEMENT}/statements", reverse=True),
    )
    return visit.show("home", **found)


@router.get("/live")
async def home_live(visit: SignedIn) -> Response:
    return visit.show("home_live", **await panels(live=visit.api.get(f"{DISPATCH}/live")))
