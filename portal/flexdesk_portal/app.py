from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import httpx
from fastapi import FastAPI, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.exceptions import HTTPException

from flexdesk_portal import error_pages
from flexdesk_portal.api import (
    Backend,
)
from flexdesk_portal.guard import Guard
from flexdesk_portal.navigation import ROOT
from flexdesk_portal.pages import (
    acceptance,
    account,
    audit,
    availability,
    claims,
    conflicts,
    connections,
    contracts,
    corrections,
    diary,
    dispatch,
    disputes,
    events,
    home,
    homes,
    invoices,
    market,
    meter_files,
    network,
    people,
    purchases,
    queue,
    reading_changes,
    register,
    reinforcements,
    statements,
    tenders,
    trade_markets,
    trades,
)
from flexdesk_portal.rendering import STATIC
from flexdesk_portal.settings import PortalSettings
from flexdesk_portal.visit import new_router
from flexdesk_shared import metrics
from flexdesk_shared.web.app import Observed

NAME = "portal"
PAGES = (
    claims,
    contracts,
    acceptance,
    account,
    audit,
    availability,
    conflicts,
    connections,
    corrections,
    diary,
    dispatch,
    disputes,
    events,
    home,
    homes,
    invoices,
    market,
    purchases,
    reinforcements,
    meter_files,
    network,
    people,
    queue,
    reading_changes,
    register,
    statements,
    tenders,
    trade_markets,
    trades,
)

probes = new_router()


@probes.get("/healthz")
@probes.get("/readyz")
async def health() -> dict[str, str]:
    """Answers probes. It is ready whichever services are down, since its pages then say so."""
    return {"status": "ok"}


@probes.get("/metrics")
async def scrape() -> Response:
    return Response(metrics.exposition(NAME), media_type=CONTENT_TYPE_PLAIN_0_0_4)


@asynccontextmanager
async def opened(settings: PortalSettings) -> AsyncIterator[FastAPI]:
    app = FastAPI(
        openapi_url=None,
        redirect_slashes=False,
        exception_handlers=dict.fromkeys(
            (HTTPException, RequestValidationError), error_pages.page_for
        ),
    )
    for router in (probes, *(page.router for page in PAGES)):
        app.include_router(router)
    app.mount(f"{ROOT}/static", StaticFiles(directory=STATIC))
    app.add_middleware(error_pages.ErrorPages)
    app.add_middleware(Guard)
    app.add_middleware(Observed, service=NAME)
    # Tokens must never go by way of a proxy that the environment happens to name. With no limit
    # on connections, a service that hangs cannot use up those that the others need.
    pool = httpx.Limits(max_connections=None, max_keepalive_connections=50)
    async with httpx.AsyncClient(trust_env=False, limits=pool) as http:
        app.state.backend = Backend(settings, http)
        yield app
