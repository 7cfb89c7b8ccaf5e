"""Makes a service's ASGI application, and puts several behind one address."""

import time
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flexdesk_shared import logs, metrics
from flexdesk_shared.errors import NotFound
from flexdesk_shared.logs import log
from flexdesk_shared.runtime import Runtime
from flexdesk_shared.service import Service
from flexdesk_shared.web import idempotency, operations, problems, progress
from flexdesk_shared.web.route import RUNTIME

CORRELATION_HEADER = "X-Correlation-ID"
PROBES = ("/healthz", "/readyz", "/metrics")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def app_for(runtime: Runtime) -> ASGIApp:
    """A running service's application."""
    app = create_app(runtime.service)

    async def with_runtime(scope: Scope, receive: Receive, send: Send) -> None:
        await app({**scope, RUNTIME: runtime}, receive, send)

    return with_runtime


@cache
def create_app(service: Service) -> FastAPI:
    """A service's routes, which are slow to build. They keep no state, and so can be shared."""
    prefix = f"/{service.name}"
    app = _DescribedApp(
        title=f"Flexdesk {service.name}",
        summary=service.summary,
        version=version("flexdesk"),
        openapi_url=f"{prefix}/openapi.json",
        docs_url=f"{prefix}/docs",
        swagger_ui_oauth2_redirect_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        responses={"4XX": {"model": problems.Problem, "description": "A refusal"}},
        exception_handlers={HTTPException: _as_problem, RequestValidationError: _as_problem},
    )
    for router in (*service.routers, operations.router, progress.router, operations.probes):
        app.include_router(router, prefix=prefix)
    app.add_middleware(Observed, service=service.name)
    return app


async def _as_problem(request: Request, error: Exception) -> Response:
    return problems.answer_to(error)


class _DescribedApp(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Adds what `Route` does around each operation, which FastAPI cannot see."""
        if self.openapi_schema:
            return self.openapi_schema
        document = super().openapi()
        flow = {"tokenUrl": "/declarations/v1/token", "scopes": {}}
        document["components"]["securitySchemes"] = {
            "oauth2": {"type": "oauth2", "flows": {"clientCredentials": flow, "password": flow}}
        }
        key = {"name": idempotency.HEADER, "in": "header", "schema": {"type": "string"}}
        for path in document["paths"].values():
            for method, operation in path.items():
                refusal = operation["responses"]["4XX"]
                refusal["content"] = {problems.MEDIA_TYPE: refusal["content"].popitem()[1]}
                if operation["x-roles"]:
                    operation["security"] = [{"oauth2": []}]
                    if method != "get":
                        operation.setdefault("parameters", []).append(key)
        return document


class Observed:
    """Gives each request a correlation ID, a log line and a metric, and each error its document."""

    def __init__(self, app: ASGIApp, service: str) -> None:
        self.app = app
        self.service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = time.perf_counter(), 0
        given = Headers(scope=scope).get(CORRELATION_HEADER)
        with logs.correlated(self.service, given) as correlation_id:

            async def stamped(message: Message) -> None:
                nonlocal status
                if message["type"] == "http.response.start":
                    status = message["status"]
                    headers = MutableHeaders(scope=message)
                    headers[CORRELATION_HEADER] = correlation_id
                    headers["X-Content-Type-Options"] = "nosniff"
                await send(message)

            try:
                await self.app(scope, receive, stamped)
            except ClientDisconnect:
                return
            except Exception as error:
                if status:
                    raise
                await problems.answer_to(error)(scope, receive, stamped)
            self._note(scope, status, time.perf_counter() - started)

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        if scope["path"].endswith(PROBES) and status == 200:
            return
        route = getattr(scope.get("route"), "name", "none")
        method = scope["method"] if scope["method"] in METHODS else "other"
        metrics.REQUEST_SECONDS.labels(self.service, method, route, status).observe(seconds)
        log.info(
            "request", method=method, path=scope["path"], status=status, ms=round(seconds * 1e3)
        )


class Gateway:
    """Hands a request to the application that the first step of its path names."""

    def __init__(self, apps: Mapping[str, ASGIApp]) -> None:
        self.apps = apps

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        path: str = scope["path"]
        name = path.removeprefix("/").partition("/")[0]
        if name in self.apps:
            answer = self.apps[name]
        elif path in PROBES:
            first, answer = next(iter(self.apps.items()))
            scope = {**scope, "path": f"/{first}{path}"}
        elif path == "/" and "portal" in self.apps:
            answer = RedirectResponse("/portal/")
        elif path == "/":
            answer = JSONResponse({name: f"/{name}/docs" for name in self.apps})
        else:
            answer = problems.answer_to(NotFound("service at this address called", name))
        await answer(scope, receive, send)
