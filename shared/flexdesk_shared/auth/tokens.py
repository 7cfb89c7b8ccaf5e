"""Signed tokens. A service checks one by public key, and never has to ask declarations."""

import asyncio
import time
from datetime import timedelta
from typing import Any

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from flexdesk_shared.auth import keys
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.clock import real_time
from flexdesk_shared.errors import BadInput, Unauthenticated, Unavailable
from flexdesk_shared.settings import Settings

ISSUER = AUDIENCE = "flexdesk"
REMEMBERED = 10_000
PROVIDERS_ALGORITHMS = ["RS256", "PS256", "ES256", "EdDSA"]


def sign(caller: Caller, key: Ed25519PrivateKey, lifetime: timedelta) -> str:
    claims = {
        "iss": ISSUER,
        "aud": AUDIENCE,
        "sub": caller.name,
        "exp": real_time() + lifetime,
        "flexdesk_role": caller.role,
        "flexdesk_participant": caller.scope,
    }
    return jwt.encode(claims, key, "EdDSA", headers={"kid": keys.key_id(key.public_key())})


class TokenChecker:
    def __init__(self, settings: Settings) -> None:
        if settings.oidc_jwks_url and not settings.oidc_issuer:
            raise BadInput("it is needed with FLEXDESK_OIDC_JWKS_URL", where="FLEXDESK_OIDC_ISSUER")
        self._settings = settings
        self._keys = keys.read_public(settings.public_keys_file)
        url = settings.oidc_jwks_url
        self._provider = jwt.PyJWKClient(url, cache_keys=True, timeout=5) if url else None
        # A signature costs more to check than most requests cost to answer.
        self._checked: dict[str, tuple[Caller, float]] = {}

    async def caller(self, token: str) -> Caller:
        known = self._checked.get(token)
        if known and time.time() < known[1]:
            return known[0]
        try:
            claims = await self._claims(token)
            caller = Caller(
                claims["sub"], claims["flexdesk_role"], claims.get("flexdesk_participant")
            )
        except jwt.PyJWKClientConnectionError as error:
            raise Unavailable("the identity provider's keys cannot be fetched") from error
        except (jwt.PyJWTError, ValueError) as error:
            raise Unauthenticated(f"the token is not valid: {error}") from error
        if len(self._checked) >= REMEMBERED:
            self._checked.clear()
        self._checked[token] = (caller, float(claims["exp"]))
        return caller

    async def _claims(self, token: str) -> dict[str, Any]:
        required: Any = {"require": ["exp", "sub", "flexdesk_role"]}
        if ours := self._keys.get(jwt.get_unverified_header(token).get("kid", "")):
            return jwt.decode(token, ours, ["EdDSA"], required, audience=AUDIENCE, issuer=ISSUER)
        if self._provider is None:
            raise jwt.InvalidTokenError("it was signed by a key that this service does not trust")
        theirs = await asyncio.to_thread(self._provider.get_signing_key_from_jwt, token)
        audience, issuer = self._settings.oidc_audience, self._settings.oidc_issuer
        return jwt.decode(
            token, theirs, PROVIDERS_ALGORITHMS, required, audience=audience, issuer=issuer
        )
