"""The public REST API, called with one person's token."""

import asyncio
import hashlib
import json
from collections.abc import Awaitable, Mapping
from dataclasses import dataclass
from datetime import datetime
from types import SimpleNamespace
from typing import Any
from urllib.parse import quote

import httpx
from pydantic_core import to_json, to_jsonable_python

from flexdesk_portal.settings import PortalSettings
from flexdesk_shared import limits, logs
from flexdesk_shared.clock import real_time
from flexdesk_shared.logs import log

Json = Any
"""An answer, in which each object has its fields as attributes. OpenAPI gives their types."""

DECLARATIONS, DISPATCH, METERING = "/declarations/v1", "/dispatch/v1", "/metering/v1"
SETTLEMENT, CONFLICTS, LFM = "/settlement/v1", "/conflicts/v1", "/lfm/v1"
SERVICES = ("declarations", "dispatch", "metering", "settlement", "conflicts", "lfm")
SLOW_WORK_S = 300
CLOCK_WAIT_S = 1
PAGE_ROWS = 50


class Down(Exception):
    """A service did not answer. A write may have happened all the same."""

    def __init__(self, service: str) -> None:
        super().__init__(f"The {service} service is not answering.")


class SignedOut(Exception):
    """There is no token, or the services no longer take it."""


class Refused(Exception):
    def __init__(self, status: int, detail: str, faults: list[tuple[str | None, str]]) -> None:
        super().__init__(detail)
        self.status = status
        self.faults = faults or [(None, detail)]


class Services:
    """The connections that all visits share."""

    def __init__(self, settings: PortalSettings, http: httpx.AsyncClient) -> None:
        self.settings, self.http = settings, http
        self.known_to_be_live = False


@dataclass
class Api:
    services: Services
    token: str | None = None
    once: str | None = None
    """Names one showing of a form, so that sending it twice does its work once."""

    async def get(self, path: str, /, **query: object) -> Json:
        return _parsed(await self.send("GET", path, query))

    async def find(self, path: str, /, **query: object) -> Json:
        """None if there is no such thing."""
        try:
            return await self.get(path, **query)
        except Refused as refusal:
            if refusal.status != 404:
                raise
            return None

    async def page(self, path: str, /, **query: object) -> Json:
        return await self.get(path, limit=PAGE_ROWS, **query)

    async def all(self, path: str, /, **query: object) -> list[Json]:
        items, cursor = [], None
        while True:
            page = await self.get(path, limit=limits.PAGE_ITEMS, cursor=cursor, **query)
            items += page.items
            if not (cursor := page.next_cursor):
                return items

    async def post(self, path: str, body: object = None, /, **query: object) -> Json:
        return await self.write("POST", path, body, query)

    async def ask(self, path: str, question: object) -> Json:
        """A POST that changes nothing, and so is waited for no longer than a read."""
        kind = {"Content-Type": "application/json"}
        return _parsed(await self.send("POST", path, {}, to_json(question), kind))

    async def put(self, path: str, body: object, /, **query: object) -> Json:
        return await self.write("PUT", path, body, query)

    async def delete(self, path: str) -> None:
        await self.write("DELETE", path, None, {})

    async def write(
        self, method: str, path: str, body: object, query: Mapping[str, object]
    ) -> Json:
        """Bytes go as a file, and anything else as JSON."""
        content, headers = b"", {}
        if isinstance(body, bytes):
            content, headers = body, {"Content-Type": "application/octet-stream"}
        elif body is not None:
            content, headers = to_json(body, fallback=vars), {"Content-Type": "application/json"}
        if self.once:
            what = f"{self.once} {method} {path} {query} ".encode() + content
            headers["Idempotency-Key"] = hashlib.sha256(what).hexdigest()
        return _parsed(await self.send(method, path, query, content, headers, SLOW_WORK_S))

    async def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, object],
        content: bytes = b"",
        headers: Mapping[str, str] | None = None,
        wait_s: float | None = None,
    ) -> httpx.Response:
        _, service, *steps = path.split("/")
        if {"", ".", ".."} & set(steps):
            raise Refused(404, "there is no such thing", [])
        settings = self.services.settings
        sent = {"X-Correlation-ID": logs.correlation_id(), **(headers or {})}
        if self.token:
            sent["Authorization"] = f"Bearer {self.token}"
        try:
            answer = await self.services.http.request(
                method,
                settings.address_of(service) + quote(path),
                params={k: to_jsonable_python(v) for k, v in query.items() if v not in (None, "")},
                content=content,
                headers=sent,
                timeout=httpx.Timeout(wait_s or settings.portal_wait_s, connect=2),
            )
        except httpx.TransportError as fault:
            log.warning("service not reached", called=service, fault=repr(fault))
            raise Down(service) from fault
        if not answer.is_success:
            raise self._fault_in(answer, service)
        return answer

    def _fault_in(self, answer: httpx.Response, service: str) -> Exception:
        # An answer with no correlation ID is from whatever stands where the service should be.
        ours = "X-Correlation-ID" in answer.headers and "json" in answer.headers["Content-Type"]
        if answer.status_code == 413 and not ours:
            return Refused(413, "that is too large to send", [])
        if answer.is_server_error or not ours:
            return Down(service)
        if answer.status_code == 401 and self.token:
            return SignedOut()
        problem = _parsed(answer)
        faults = [(each.where, each.cause) for each in problem.errors]
        return Refused(answer.status_code, problem.detail, faults)

    async def clock(self) -> tuple[datetime, bool]:
        """The platform's time, and whether it is a sandbox's."""
        for service in () if self.services.known_to_be_live else SERVICES:
            try:
                answer = await self.send("GET", f"/{service}/v1/clock", {}, wait_s=CLOCK_WAIT_S)
            except Down:
                continue
            clock = _parsed(answer)
            self.services.known_to_be_live = not clock.sandbox
            return datetime.fromisoformat(clock.now), clock.sandbox
        return real_time(), False


async def panels(**wanted: Awaitable[Json]) -> dict[str, Json]:
    """Fetches them side by side. Where a service is down, its `Down` stands for the answer."""
    found = await asyncio.gather(*wanted.values(), return_exceptions=True)
    for each in found:
        if isinstance(each, BaseException) and not isinstance(each, Down):
            raise each
    return dict(zip(wanted, found, strict=True))


def _parsed(answer: httpx.Response) -> Json:
    return json.loads(answer.content or b"null", object_hook=lambda o: SimpleNamespace(**o))
