"""The token route of OAuth2."""

import base64
from collections.abc import Callable, Coroutine
from datetime import timedelta
from functools import cache
from typing import Annotated, Any
from urllib.parse import unquote_plus

from fastapi import Form, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from starlette.requests import ClientDisconnect

from flexdesk_declarations.identity import actions
from flexdesk_declarations.identity.models import Token, TokenRequest
from flexdesk_shared.auth import keys, tokens
from flexdesk_shared.errors import Unauthenticated, Unavailable
from flexdesk_shared.settings import Environment
from flexdesk_shared.web import problems
from flexdesk_shared.web.access import PUBLIC
from flexdesk_shared.web.params import HOLDS_A_SECRET
from flexdesk_shared.web.route import Handling, Route, new_router, runtime_of


class _WrongPassword(Unauthenticated):
    """OAuth 2.0 tells a person's wrong password from a client's wrong secret."""


class _TokenRoute(Route):
    """Gives every error an OAuth 2.0 code. Without one, some libraries take it for a token."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def with_error_codes(request: Request) -> Response:
            try:
                return await handle(request)
            except ClientDisconnect:
                raise
            except Exception as error:
                answer = problems.answer_to(error)
                code = _error_code(error, answer.status_code)
                if code == "invalid_client" and _basic_credentials(request) is not None:
                    answer.headers["WWW-Authenticate"] = 'Basic realm="flexdesk"'
                return problems.as_token_error(answer, code)

        return with_error_codes


def _error_code(error: Exception, status: int) -> str:
    if isinstance(error, _WrongPassword):
        return "invalid_grant"
    if isinstance(error, RequestValidationError) and any(
        (each["loc"][-1], each["type"]) == ("grant_type", "literal_error")
        for each in error.errors()
    ):
        return "unsupported_grant_type"
    return ERROR_CODES.get(status, "invalid_request")


ERROR_CODES = {
    401: "invalid_client",
    429: "temporarily_unavailable",
    500: "server_error",
    503: "temporarily_unavailable",
}

router = new_router("identity")
router.route_class = _TokenRoute
_read_key = cache(keys.read_private)


class TokenSettings(Environment):
    token_minutes: int = Field(default=15, ge=1)
    """How long a system's token lasts, and so how long one outlives a revoked credential."""
    person_token_minutes: int = Field(default=60, ge=1)
    """How long a person's token lasts."""
    control_room_token_minutes: int = Field(default=13 * 60, ge=1)
    """Longer than a shift, so that dispatch never waits on declarations."""


@router.post(
    "/token",
    dependencies=[PUBLIC, HOLDS_A_SECRET],
    responses={"4XX": {"model": problems.TokenProblem, "description": "A refusal"}},
)
@Handling(checks_own_body=True)
async def issue_token(asked: Annotated[TokenRequest, Form()], request: Request) -> Token:
    """Exchanges client credentials (in the form, or by HTTP Basic) or a password for a token."""
    runtime, settings = runtime_of(request), TokenSettings.current()
    if runtime.settings.private_key_file is None:
        raise Unavailable("FLEXDESK_PRIVATE_KEY_FILE is not set, so no token can be signed here")
    if asked.grant_type == "password":
        try:
            caller = await actions.check_person(runtime.db, asked.username, asked.password)
        except Unauthenticated as refusal:
            raise _WrongPassword(refusal.cause) from refusal
        minutes = settings.person_token_minutes
    else:
        caller = await actions.check_client(runtime.db, *_client_of(asked, request))
        minutes = settings.token_minutes
    if caller.role == "control_room":
        minutes = settings.control_room_token_minutes
    key = _read_key(runtime.settings.private_key_file)
    token = tokens.sign(caller, key, timedelta(minutes=minutes))
    return Token(access_token=token, expires_in=minutes * 60)


def _basic_credentials(request: Request) -> str | None:
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    return encoded if scheme.lower() == "basic" else None


def _client_of(asked: TokenRequest, request: Request) -> tuple[str, str]:
    if (encoded := _basic_credentials(request)) is None:
        return asked.client_id, asked.client_secret
    try:
        client_id, _, secret = base64.b64decode(encoded).decode().partition(":")
    except ValueError as error:
        raise Unauthenticated("the Basic credentials are not base64 text") from error
    return unquote_plus(client_id), unquote_plus(secret)
