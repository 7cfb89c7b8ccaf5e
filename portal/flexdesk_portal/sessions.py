"""The browser holds the person's own API token, so the portal keeps no state and no secret."""

import hashlib
import hmac
import secrets
from dataclasses import dataclass
from urllib.parse import quote, unquote

import jwt
from fastapi import Request, Response

from flexdesk_shared.auth.caller import Caller

LOOPBACK = ("127.0.0.1", "localhost", "::1")
LONGEST_FLASH = 300


class Cookies:
    def __init__(self, request: Request, *, plain_http: bool) -> None:
        tls = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
        self._secure = tls or not (plain_http or request.url.hostname in LOOPBACK)
        # Browsers let no other host, not even a sibling, set a cookie with this prefix.
        self._prefix = "__Host-flexdesk-" if self._secure else "flexdesk-"
        self._sent = request.cookies

    def get(self, name: str) -> str:
        return unquote(self._sent.get(self._prefix + name, ""))

    def set(self, response: Response, name: str, value: str) -> None:
        """Sets a cookie until the browser closes. An empty value removes it."""
        response.set_cookie(
            self._prefix + name,
            quote(value, safe=""),
            max_age=None if value else 0,
            secure=self._secure,
            httponly=True,
            samesite="lax",
        )


@dataclass(frozen=True)
class Session:
    token: str
    seed: str
    """A random value in a cookie, which another site can neither read nor set."""

    @classmethod
    def of(cls, cookies: Cookies) -> "Session":
        return cls(cookies.get("session"), cookies.get("seed") or secrets.token_urlsafe(24))

    @property
    def csrf_token(self) -> str:
        return hmac.new(self.seed.encode(), self.token.encode(), hashlib.sha256).hexdigest()

    def passes_csrf_check(self, request: Request, csrf_token: str) -> bool:
        here = request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
        return here and hmac.compare_digest(csrf_token.encode(), self.csrf_token.encode())

    @property
    def person(self) -> Caller | None:
        """Who the token names.

        Only for choosing what to show. The services check the signature, and decide.
        """
        options: jwt.types.Options = {"verify_signature": False, "verify_exp": True}
        try:
            claims = jwt.decode(self.token, options=options)
            return Caller(claims["sub"], claims["flexdesk_role"], claims["flexdesk_participant"])
        except (jwt.PyJWTError, KeyError, ValueError):
            return None
