"""The token route of OAuth2."""

import base64
from datetime import timedelta
from functools import cache
from typing import Annotated
from urllib.parse import unquote_plus

from fastapi import Form, Request
from pydantic import Field

from flexdesk_declarations.identity import actions
from flexdesk_declarations.identity.models import Token, TokenRequest
from flexdesk_shared.auth import keys, tokens
from flexdesk_shared.errors import Unauthenticated, Unavailable
from flexdesk_shared.settings import Environment
from flexdesk_shared.web.access import PUBLIC
from flexdesk_shared.web.params import HOLDS_A_SECRET
from flexdesk_shared.web.route import Handling, new_router, runtime_of

router = new_router("identity")
_read_key = cache(keys.read_private)


class TokenSettings(Environment):
    token_minutes: int = Field(default=15, ge=1)
    """How long a system's token lasts, and so how long one outlives a revoked credential."""
    person_token_minutes: int = Field(default=60, ge=1)
    """How long a person's token lasts."""
    control_room_token_minutes: int = Field(default=13 * 60, ge=1)
    """Longer than a shift, so that dispatch never waits on declarations."""


@router.post("/token", dependencies=[PUBLIC, HOLDS_A_SECRET])
@Handling(checks_own_body=True)
async def issue_token(asked: Annotated[TokenRequest, Form()], request: Request) -> Token:
    """Exchanges client credentials (in the form, or by HTTP Basic) or a password for a token."""
    runtime, settings = runtime_of(request), TokenSettings.current()
    if runtime.settings.private_key_file is None:
        raise Unavailable("FLEXDESK_PRIVATE_KEY_FILE is not set, so no token can be signed here")
    if asked.grant_type == "password":
        caller = await actions.check_person(runtime.db, asked.username, asked.password)
        minutes = settings.person_token_minutes
    else:
        caller = await actions.check_client(runtime.db, *_client_of(asked, request))
        minutes = settings.token_minutes
    if caller.role == "control_room":
        minutes = settings.control_room_token_minutes
    key = _read_key(runtime.settings.private_key_file)
    token = tokens.sign(caller, key, timedelta(minutes=minutes))
    return Token(access_token=token, expires_in=minutes * 60)


def _client_of(asked: TokenRequest, request: Request) -> tuple[str, str]:
    scheme, _, encoded = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return asked.client_id, asked.client_secret
    try:
        client_id, _, secret = base64.b64decode(encoded).decode().partition(":")
    except ValueError as error:
        raise Unauthenticated("the Basic credentials are not base64 text") from error
    return unquote_plus(client_id), unquote_plus(secret)
