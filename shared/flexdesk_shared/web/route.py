"""What happens around every route: token, role, size limit, transaction, idempotency, audit."""

from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Request, Response
from fastapi.dependencies.models import Dependant
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from pydantic import BaseModel, TypeAdapter, ValidationError

from flexdesk_shared import json_shape, limits
from flexdesk_shared.auth.caller import Caller, Role
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, Forbidden, TooLarge, Unauthenticated
from flexdesk_shared.right_of_way import right_of_way
from flexdesk_shared.runtime import Runtime
from flexdesk_shared.web import audit
from flexdesk_shared.web.access import Allow, public
from flexdesk_shared.web.idempotency import Attempt

F = TypeVar("F", bound=Callable[..., object])

RUNTIME = "flexdesk.runtime"
"""The key of the running service in a request's scope."""


@dataclass(frozen=True)
class Handling:
    body_bytes: int = limits.BODY_BYTES
    audited: bool = True
    """Only streams of readings, which keep their own record, and pure questions go without."""
    checks_own_body: bool = False
    urgent: bool = False
    """Whether it starts or stops units. Bulk work in the process then waits for it."""
    shortcut: Callable[[Request, Any, Any, Attempt | None], Awaitable[Response | None]] | None = (
        None
    )
    """For the busiest routes. Given the caller, the checked body and any idempotency key, it may
    answer in the route's place. If so, it must commit `remember_first_answers` with its work."""

    def __call__(self, endpoint: F) -> F:
        """Used as a decorator, under the router's own."""
        endpoint.__dict__["handling"] = self
        return endpoint


class _AlreadyAnswered(Exception):
    def __init__(self, answer: Response) -> None:
        self.answer = answer


class _Exchange:
    """One request's transaction. It opens when first asked for, and commits before the answer."""

    def __init__(self, request: Request, caller: Caller | None, body: bytes) -> None:
        self.request = request
        self.body = body
        self.writer = None if request.method == "GET" else caller
        self.attempt = Attempt.of(request, self.writer, body) if self.writer else None
        self.stack = AsyncExitStack()
        self.tx: Tx | None = None

    async def begin(self) -> Tx:
        if self.tx is None:
            db = runtime_of(self.request).db
            self.tx = await self.stack.enter_async_context(db.transaction())
            if self.attempt and (earlier := await self.attempt.earlier_answer(self.tx)):
                raise _AlreadyAnswered(earlier)
        return self.tx

    async def finish(self, answer: Response, action: str | None) -> None:
        if self.tx and self.writer and action:
            await audit.record(self.tx, self.writer, action, self.request, self.body)
        if self.tx and self.attempt:
            await self.attempt.remember(self.tx, answer)


class _LimitedRequest(Request):
    limit: int
    checked: BaseModel | None = None

    async def json(self) -> Any:
        """Spares FastAPI from parsing and checking a body again."""
        return await super().json() if self.checked is None else self.checked

    def most_bytes(self) -> int:
        """What its body can come to, known before any of it is read."""
        declared = self.headers.get("content-length", "")
        if not declared.isdecimal():
            return self.limit if "transfer-encoding" in self.headers else 0
        self._check(int(declared))
        return int(declared)

    async def stream(self) -> AsyncIterator[bytes]:  # type: ignore[override]
        size = 0
        async for chunk in super().stream():
            size += len(chunk)
            self._check(size)
            yield chunk

    def _check(self, size: int) -> None:
        if size > self.limit:
            most = self.limit // limits.MIB
            raise TooLarge(f"this route takes at most {most} MiB; send it in parts", where="body")


class Route(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self.handling: Handling = getattr(endpoint, "handling", Handling())
        super().__init__(path, endpoint, **options)
        self.roles = _stated_roles(self.dependant, path)
        self.openapi_extra = {"x-roles": list(self.roles), **(self.openapi_extra or {})}
        self._body_type: TypeAdapter[Any] | None = None

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        answer_to = super().get_route_handler()

        readings = "readings" in self.tags and "POST" in (self.methods or ())

        async def handle(incoming: Request) -> Response:
            request = _LimitedRequest(incoming.scope, incoming.receive)
            request.limit = self.handling.body_bytes
            caller = request.state.caller = await self._admit(request)
            if self.handling.urgent:
                right_of_way.claim()
            size = request.most_bytes()
            share = runtime_of(request).throttle.admit(caller, size, readings=readings)
            try:
                return await handle_admitted(request, caller)
            finally:
                # They refer to each other, which would keep the body until the next collection.
                request.state.exchange = None
                if share:
                    share.give_back(size)

        async def handle_admitted(request: _LimitedRequest, caller: Caller | None) -> Response:
            exchange = _Exchange(request, caller, await request.body())
            request.state.exchange = exchange
            await self._refuse_unknown_fields(request)
            shortcut = self.handling.shortcut
            if (
                shortcut
                and request.checked
                and (answer := await shortcut(request, caller, request.checked, exchange.attempt))
            ):
                return answer
            try:
                async with exchange.stack:
                    answer = await answer_to(request)
                    await exchange.finish(answer, self.name if self.handling.audited else None)
            except _AlreadyAnswered as repeat:
                return repeat.answer
            return answer

        return handle

    async def _admit(self, request: Request) -> Caller | None:
        if not self.roles:
            return None
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise Unauthenticated(
                "send `Authorization: Bearer <token>`, with a token from /declarations/v1/token"
            )
        caller = await runtime_of(request).tokens.caller(token.strip())
        if caller.role not in self.roles:
            raise Forbidden(f"this needs the role {' or '.join(self.roles)}, not {caller.role}")
        return caller

    async def _refuse_unknown_fields(self, request: _LimitedRequest) -> None:
        """A misspelt limit must not pass for no limit. Messages, by contrast, may gain fields."""
        if not self.body_field or self.handling.checks_own_body or not await request.body():
            return
        if "json" not in request.headers.get("content-type", ""):
            fault = {"type": "type", "loc": (), "msg": "send `Content-Type: application/json`"}
            raise RequestValidationError([fault])
        json_shape.check_values(await request.body(), "body")
        json_shape.check_depth(await request.body(), "body")
        annotation: Any = self.body_field.field_info.annotation
        self._body_type = self._body_type or TypeAdapter(annotation)
        try:
            parsed = self._body_type.validate_json(await request.body(), extra="forbid")
        except ValidationError as error:
            if error.error_count() > limits.BATCH_READINGS:
                raise BadInput(
                    "it has too many faults to list; send a part", where="body"
                ) from None
            raise RequestValidationError(error.errors()) from error
        json_shape.check_exponents(await request.body(), parsed, "body")
        request.checked = parsed if isinstance(parsed, BaseModel) else None


def _calls(dependant: Dependant) -> Iterator[object]:
    for each in dependant.dependencies:
        yield each.call
        yield from _calls(each)


def _stated_roles(dependant: Dependant, path: str) -> tuple[Role, ...]:
    calls = list(_calls(dependant))
    stated = {call.roles for call in calls if isinstance(call, Allow)}
    stated |= {() for call in calls if call is public}
    if len(stated) != 1:
        raise TypeError(f"the route {path} must state its roles, once")
    return stated.pop()


def new_router(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], route_class=Route)


def runtime_of(request: Request) -> Runtime:
    runtime: Runtime = request.scope[RUNTIME]
    return runtime


async def begin(request: Request) -> Tx:
    """The request's transaction, for a route that has slow work to do before it opens one."""
    exchange: _Exchange = request.state.exchange
    return await exchange.begin()


Transaction = Annotated[Tx, Depends(begin)]
