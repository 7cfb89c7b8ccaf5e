"""Signed tokens. A service checks one by public key, and never has to ask declarations."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from flexdesk_shared.auth import keys
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.auth.claims import PARTICIPANT, ROLE, caller_from
from flexdesk_shared.auth.provider import ProviderKey, ProviderKeys
from flexdesk_shared.clock import real_time
from flexdesk_shared.errors import BadInput, Unauthenticated
from flexdesk_shared.settings import Settings

ISSUER = AUDIENCE = "flexdesk"
CACHE_SIZE = 10_000
CLOCK_SKEW_S = 60
"""How far the signer's clock may be from ours, either way."""
# PyJWT lets the last three out for a claim or a header of an unexpected shape.
INVALID = (jwt.PyJWTError, ValueError, TypeError, OverflowError, RecursionError)


def sign(caller: Caller, key: Ed25519PrivateKey, lifetime: timedelta) -> str:
    claims = {
        "iss": ISSUER,
        "aud": AUDIENCE,
        "sub": caller.name,
        "exp": real_time() + lifetime,
        ROLE: caller.role,
        PARTICIPANT: caller.scope,
    }
    return jwt.encode(claims, key, "EdDSA", headers={"kid": keys.key_id(key.public_key())})


class _Checked(NamedTuple):
    caller: Caller
    expires_at: float
    provider_key: ProviderKey | None = None


class TokenChecker:
    def __init__(self, settings: Settings, monotonic: Callable[[], float] = time.monotonic) -> None:
        if settings.oidc_jwks_url and not settings.oidc_issuer:
            raise BadInput("it is needed with FLEXDESK_OIDC_JWKS_URL", where="FLEXDESK_OIDC_ISSUER")
        self._settings = settings
        self._keys = keys.read_public(settings.public_keys_file)
        url, outage_s = settings.oidc_jwks_url, settings.oidc_outage_minutes * 60
        self._provider = ProviderKeys(url, outage_s, monotonic) if url else None
        # A signature costs more to check than most requests cost to answer.
        self._cache: dict[str, _Checked] = {}

    async def caller(self, token: str) -> Caller:
        """Who the token was issued to. Raises `Unauthenticated` if it is not to be trusted."""
        cached = self._cache.get(token)
        if cached and time.time() < cached.expires_at:
            key = cached.provider_key
            if key is None or key is await self._provider_key(key.id):
                return cached.caller
        try:
            checked = await self._check(token)
        except INVALID as error:
            raise Unauthenticated(f"the token is not valid: {error}") from error
        if len(self._cache) >= CACHE_SIZE:
            self._cache.clear()
        self._cache[token] = checked
        return checked.caller

    async def _provider_key(self, key_id: str) -> ProviderKey | None:
        return await self._provider.find(key_id) if self._provider else None

    async def _check(self, token: str) -> _Checked:
        key_id, settings = jwt.get_unverified_header(token).get("kid", ""), self._settings
        common: dict[str, Any] = {"options": {"require": ["exp"]}, "leeway": CLOCK_SKEW_S}
        if ours := self._keys.get(key_id):
            claims = jwt.decode(token, ours, ["EdDSA"], audience=AUDIENCE, issuer=ISSUER, **common)
            return _Checked(caller_from(claims), float(claims["exp"]))
        theirs = await self._provider_key(key_id)
        if theirs is None:
            raise jwt.InvalidTokenError("it was signed by a key that this service does not trust")
        common |= {"audience": settings.oidc_audience, "issuer": settings.oidc_issuer}
        claims = jwt.decode(token, theirs.public_key, theirs.algorithms, **common)
        caller = caller_from(claims, settings.oidc_role_claim, settings.oidc_participant_claim)
        return _Checked(caller, float(claims["exp"]), theirs)
