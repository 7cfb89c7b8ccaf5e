"""The signing keys that the operator's own identity provider publishes, kept up to date."""

import asyncio
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import httpx
import jwt

from flexdesk_shared.errors import Unavailable
from flexdesk_shared.logs import log

REFRESH_S = 60
"""How long a withdrawn key is still trusted, while the provider answers."""
MIN_FETCH_INTERVAL_S = 10
"""Anyone can send a token with an unknown `kid`, and must not cause a fetch each time."""
FETCH_TIMEOUT_S = 5
REFRESH_WAIT_S = 1
"""How long a refresh may delay a request whose key is already known."""
ALGORITHMS = {"RSA": ("RS256", "PS256"), "EC": ("ES256",), "OKP": ("EdDSA",)}


@dataclass(frozen=True)
class ProviderKey:
    id: str
    public_key: Any
    algorithms: tuple[str, ...]


class ProviderKeys:
    def __init__(self, url: str, outage_s: float, monotonic: Callable[[], float]) -> None:
        self._url = url
        self._trusted_for_s = REFRESH_S + outage_s
        self._monotonic = monotonic
        self._keys: dict[str, ProviderKey] = {}
        self._fetched_at = self._tried_at = -math.inf
        self._fetching: asyncio.Task[None] | None = None

    async def find(self, key_id: str) -> ProviderKey | None:
        """The key, if the provider still publishes it. Raises if that cannot be known."""
        if key_id in self._keys and self._age_s() < REFRESH_S:
            return self._keys[key_id]
        await self._refresh(can_do_without=self._is_usable(key_id))
        if self._is_usable(key_id):
            return self._keys[key_id]
        if self._fetched_at < self._tried_at:
            raise Unavailable("the identity provider's keys cannot be fetched")
        return None

    def _age_s(self) -> float:
        return self._monotonic() - self._fetched_at

    def _is_usable(self, key_id: str) -> bool:
        return key_id in self._keys and self._age_s() < self._trusted_for_s

    async def _refresh(self, *, can_do_without: bool) -> None:
        """Starts a fetch if one is due, and waits for it. Concurrent requests share one."""
        now = self._monotonic()
        if self._fetching is None or self._fetching.done():
            if now - self._tried_at < MIN_FETCH_INTERVAL_S:
                return
            self._tried_at, self._fetching = now, asyncio.create_task(self._fetch())
        wait_s = max(0, self._tried_at + REFRESH_WAIT_S - now) if can_do_without else None
        await asyncio.wait([self._fetching], timeout=wait_s)

    async def _fetch(self) -> None:
        try:
            async with (
                asyncio.timeout(FETCH_TIMEOUT_S),
                httpx.AsyncClient(follow_redirects=True) as http,
            ):
                answer = await http.get(self._url)
            self._keys = _signing_keys(answer.raise_for_status().json())
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            log.warning("identity provider's keys not fetched", url=self._url, error=repr(error))
        else:
            self._fetched_at = self._monotonic()


def _signing_keys(document: object) -> dict[str, ProviderKey]:
    """Reads a JWKS document. An empty one is valid, and withdraws every key."""
    if not isinstance(document, dict) or not isinstance(document.get("keys"), list):
        raise ValueError("the answer is not a JWKS document")
    found = {}
    for jwk in document["keys"]:
        try:
            allowed = ALGORITHMS.get(jwk["kty"], ())
            algorithms = tuple(each for each in allowed if jwk.get("alg", each) == each)
            if algorithms and jwk.get("use", "sig") == "sig":
                found[jwk["kid"]] = ProviderKey(jwk["kid"], jwt.PyJWK(jwk).key, algorithms)
        except (jwt.PyJWTError, KeyError, TypeError, ValueError) as error:
            log.warning("identity provider's key ignored", error=type(error).__name__)
    return found
