from fastapi import Response

from flexdesk_portal.api import (
    PAGE_ROWS,
    panels,
)
from flexdesk_portal.visit import SignedIn, new_router

router = new_router("audit")


@router.get("")
async def audit_log(
    visit: SignedIn, service: str = "", actor: str = "", cursor: str = ""
) -> Response:
    """Shows one service's audit log, as each keeps its own."""
    services = visit.api.by_service()
    service = service if service in services else "declarations"
    page = services[service].read_audit_log(
        actor=actor.strip(), cursor=cursor, limit=PAGE_ROWS, reverse=True
    )
    found = await panels(entries=page)
    return visit.render("audit", service=service, services=list(services), actor=actor, **found)
