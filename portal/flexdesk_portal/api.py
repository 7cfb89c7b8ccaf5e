"""The public REST API, called with one person's token through the generated operations."""

import asyncio
import hashlib
from collections.abc import AsyncIterable, Awaitable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self, TypeVar

import httpx

from flexdesk_client import BadAddress
from flexdesk_client.calls import Call
from flexdesk_client.conflicts import async_operations as conflicts
from flexdesk_client.declarations import async_operations as declarations
from flexdesk_client.declarations.models import Problem
from flexdesk_client.dispatch import async_operations as dispatch
from flexdesk_client.lfm import async_operations as lfm
from flexdesk_client.metering import async_operations as metering
from flexdesk_client.protocol import encode_body, encode_query
from flexdesk_client.services import AsyncServices
from flexdesk_client.settlement import async_operations as settlement
from flexdesk_portal.settings import PortalSettings
from flexdesk_shared import logs
from flexdesk_shared.clock import real_time
from flexdesk_shared.logs import log

T = TypeVar("T")
AnyService = (
    conflicts.AsyncOperations
    | declarations.AsyncOperations
    | dispatch.AsyncOperations
    | lfm.AsyncOperations
    | metering.AsyncOperations
    | settlement.AsyncOperations
)

SLOW_WORK_S = 300
CLOCK_WAIT_S = 1
PAGE_ROWS = 50


class ServiceDown(Exception):
    """A service did not answer. A write may have happened all the same."""

    def __init__(self, service: str) -> None:
        super().__init__(f"The {service} service is not answering.")


class SignedOut(Exception):
    """There is no token, or the services no longer take it."""


class Refused(Exception):
    """A service refused a request. `errors` has the place and cause of each thing wrong with it."""

    def __init__(self, status: int, detail: str, errors: list[tuple[str | None, str]]) -> None:
        super().__init__(detail)
        self.status = status
        self.errors = errors or [(None, detail)]


class Backend:
    """The connections to the services, which all visits share."""

    def __init__(self, settings: PortalSettings, http: httpx.AsyncClient) -> None:
        self.settings, self.http = settings, http
        self.known_to_be_live = False


@dataclass
class Api(AsyncServices):
    """Has each service's typed operations. Unlike the client it never retries: a person waits."""

    backend: Backend
    token: str | None = None
    form_key: str | None = None
    """Identifies one rendering of a form, so that sending it twice does its work once."""
    timeout_s: float | None = None
    """Left out, a read gets the portal's setting, and a write `SLOW_WORK_S`."""
    query: Mapping[str, object] = field(default_factory=dict)

    def with_query(self, query: Mapping[str, object]) -> Self:
        """A copy that adds these parameters, which come from a form, to each call."""
        return replace(self, query=query)

    def as_question(self) -> Self:
        """A copy for a POST that changes nothing, and so is waited for no longer than a read."""
        return replace(self, form_key=None, timeout_s=self.backend.settings.portal_wait_s)

    def waiting(self, seconds: float) -> Self:
        """A copy that waits that long for an answer."""
        return replace(self, timeout_s=seconds)

    async def call(self, call: Call[T], /) -> T:
        """Sends an operation, and parses its answer."""
        return call.parse((await self.send(call)).content)

    async def send(self, call: Call[T], form_body: bytes | None = None) -> httpx.Response:
        """Sends an operation, and returns its answer unread. Raises for any but a success."""
        try:
            path = call.path
        except BadAddress as error:
            raise Refused(404, "there is no such thing", []) from error
        service, settings = path.split("/")[1], self.backend.settings
        given = {**call.query, **self.query}
        query = encode_query({name: value for name, value in given.items() if value != ""})
        content, headers = encode_body(call.body)
        if form_body:
            content, headers = form_body, {"Content-Type": "application/x-www-form-urlencoded"}
        is_write = call.method != "GET"
        if is_write and self.form_key:
            what = f"{self.form_key} {call.method} {path} {query} ".encode() + (content or b"")
            headers["Idempotency-Key"] = hashlib.sha256(what).hexdigest()
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        timeout_s = self.timeout_s or (SLOW_WORK_S if is_write else settings.portal_wait_s)
        try:
            answer = await self.backend.http.request(
                call.method,
                settings.address_of(service) + path,
                params=query,
                content=content,
                headers={"X-Correlation-ID": logs.correlation_id(), **headers},
                timeout=httpx.Timeout(timeout_s, connect=2),
            )
        except httpx.TransportError as error:
            log.warning("service not reached", called=service, fault=repr(error))
            raise ServiceDown(service) from error
        if not answer.is_success:
            raise self._error_in(answer, service)
        return answer

    def _error_in(self, answer: httpx.Response, service: str) -> Exception:
        # An answer with no correlation ID is from whatever stands where the service should be.
        ours = "X-Correlation-ID" in answer.headers and "json" in answer.headers["Content-Type"]
        if answer.status_code == 413 and not ours:
            return Refused(413, "that is too large to send", [])
        if answer.is_server_error or not ours:
            return ServiceDown(service)
        if answer.status_code == 401 and self.token:
            return SignedOut()
        problem = Problem.model_validate_json(answer.content)
        errors = [(each.where, each.cause) for each in problem.errors]
        return Refused(answer.status_code, problem.detail, errors)

    def by_service(self) -> dict[str, AnyService]:
        """Each service's operations, for those that all of them have."""
        return {
            "declarations": self.declarations,
            "dispatch": self.dispatch,
            "metering": self.metering,
            "settlement": self.settlement,
            "conflicts": self.conflicts,
            "lfm": self.lfm,
        }

    async def clock(self) -> tuple[datetime, bool]:
        """The platform's time, and whether it is a sandbox's, from the first service to answer."""
        hasty = replace(self, timeout_s=CLOCK_WAIT_S)
        for service in () if self.backend.known_to_be_live else hasty.by_service().values():
            try:
                clock = await service.read_clock()
            except ServiceDown:
                continue
            self.backend.known_to_be_live = not clock.sandbox
            return clock.now, clock.sandbox
        return real_time(), False


async def collect(items: AsyncIterable[T]) -> list[T]:
    """Every item of a paged list."""
    return [each async for each in items]


async def or_none(answer: Awaitable[T]) -> T | None:
    """The answer, or None if there is no such thing."""
    try:
        return await answer
    except Refused as refusal:
        if refusal.status != 404:
            raise
        return None


async def or_down(answer: Awaitable[T]) -> T | ServiceDown:
    """The answer or, if its service is down, the exception, which a panel shows in its place."""
    try:
        return await answer
    except ServiceDown as down:
        return down


async def panels(**wanted: Awaitable[object]) -> dict[str, object]:
    """Fetches a template's values side by side, each as `or_down` does."""
    found = await asyncio.gather(*map(or_down, wanted.values()), return_exceptions=True)
    for each in found:
        if isinstance(each, BaseException) and not isinstance(each, ServiceDown):
            raise each
    return dict(zip(wanted, found, strict=True))
