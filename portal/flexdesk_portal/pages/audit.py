from fastapi import Response

from flexdesk_portal.api import SERVICES, panels
from flexdesk_portal.visit import SignedIn, new_router

router = new_router("audit")


@router.get("")
async def audit_log(
    visit: SignedIn, service: str = "", actor: str = "", cursor: str = ""
) -> Response:
    """Each service keeps its own."""
    service = service if service in SERVICES else SERVICES[0]
    wanted = {"actor": actor.strip(), "cursor": cursor}
    found = await panels(entries=visit.api.page(f"/{service}/v1/audit-log", reverse=True, **wanted))
    return visit.show("audit", service=service, services=SERVICES, actor=actor, **found)
