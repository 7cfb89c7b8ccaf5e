"""The rules of talking to a platform, which the sync and async connections share. No I/O."""

import time
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import uuid4

import httpx
from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from flexdesk_client.errors import ApiError, BadAddress, Unreachable

TIMEOUT_S = 270
TIMEOUT = httpx.Timeout(TIMEOUT_S, connect=5)
TOKEN_PATH = "/declarations/v1/token"
RENEW_EARLY_S = 60
TRANSIENT_STATUSES = (502, 503, 504)
_ANY: TypeAdapter[object] = TypeAdapter(Any)


class Token:
    """A bearer token, and the form that gets another."""

    def __init__(self, client_id: str, client_secret: str, username: str, password: str) -> None:
        person = {"grant_type": "password", "username": username, "password": password}
        system = {"client_id": client_id, "client_secret": client_secret}
        self.grant = person if username else {"grant_type": "client_credentials", **system}
        self.value, self._renew_at = "", 0.0

    @property
    def is_due(self) -> bool:
        # By the wall clock, which unlike the monotonic one runs on while a machine sleeps.
        return time.time() >= self._renew_at

    def renew_from(self, answer: httpx.Response) -> None:
        issued = answer.json()
        lifetime_s = issued["expires_in"]
        self.value = issued["access_token"]
        self._renew_at = time.time() + max(lifetime_s - RENEW_EARLY_S, lifetime_s / 2)

    def discard(self, refused: str) -> None:
        """Makes it due, unless a concurrent request has already replaced the refused one."""
        if refused == self.value:
            self._renew_at = 0.0


class Retries:
    """Decides, after each attempt at one request, whether to try again and after how long."""

    def __init__(self, address: str, retry_for_s: float) -> None:
        self._address = address
        self._give_up_at = time.monotonic() + retry_for_s
        self._backoff_s = 0.05

    def wait_after_error(self, error: httpx.TransportError | httpx.InvalidURL) -> float:
        """The seconds to wait. Raises if it is no use, or if the time is up."""
        if isinstance(error, httpx.InvalidURL | httpx.UnsupportedProtocol):
            raise BadAddress(f"not an http or https address: {self._address}") from error
        if (wait_s := self._wait(0)) is None:
            raise Unreachable(self._address, f"cannot reach it: {error}") from error
        return wait_s

    def wait_after_failure(self, answer: httpx.Response) -> float:
        """The seconds to wait. Raises the refusal if it is final, or if the time is up."""
        asked = answer.headers.get("retry-after")
        if asked is None and answer.status_code not in TRANSIENT_STATUSES:
            raise _refusal_in(answer)
        if (wait_s := self._wait(float(asked) if asked and asked.isdecimal() else 0)) is None:
            raise _refusal_in(answer)
        return wait_s

    def _wait(self, at_least_s: float) -> float | None:
        left_s = self._give_up_at - time.monotonic()
        if at_least_s > left_s:  # That is too long to wait, and another replica may answer sooner.
            at_least_s = 0
        wait_s, self._backoff_s = max(at_least_s, self._backoff_s), min(2 * self._backoff_s, 1)
        return min(wait_s, left_s) if left_s > 0 else None


def _refusal_in(answer: httpx.Response) -> ApiError:
    """A proxy's answer may be anything, even a problem document with no `detail`."""
    detail = f"{answer.url} answered {answer.status_code}"
    try:
        problem = answer.json() if "problem+json" in answer.headers["content-type"] else {}
        return ApiError(answer.status_code, problem["detail"], problem.get("errors", []))
    except (KeyError, TypeError, ValueError):
        return ApiError(answer.status_code, detail, [])


def address_of(url: str | Mapping[str, str], path: str) -> str:
    """The whole address of a path, whose first step names its service."""
    service = path.split("/")[1]
    base = url if isinstance(url, str) else url.get(service)
    if base is None:
        raise BadAddress(f"there is no address for the service {service}")
    return base.rstrip("/") + path


def encode_body(body: object) -> tuple[bytes | None, dict[str, str]]:
    """The content and its headers. Bytes go as a file, and anything else as JSON.

    A model's unset fields are left out, so that the platform's own defaults apply.
    """
    if body is None:
        return None, {}
    if isinstance(body, bytes):
        return body, {"Content-Type": "application/octet-stream"}
    plain = dict(body) if isinstance(body, Mapping) else body
    return _ANY.dump_json(plain, exclude_unset=True), {"Content-Type": "application/json"}


def encode_query(query: Mapping[str, object]) -> dict[str, str]:
    """Leaves out what is None. A time with no zone is sent so, for the platform to refuse."""
    return {
        name: str(to_jsonable_python(value) if isinstance(value, datetime) else value)
        for name, value in query.items()
        if value is not None
    }


class Request:
    """An authorised request. Its idempotency key is the same at every attempt."""

    def __init__(
        self, method: str, body: object, query: Mapping[str, object] | None, key: str | None
    ) -> None:
        self._content, self._headers = encode_body(body)
        self._params = encode_query(query or {})
        if method != "GET":
            self._headers["Idempotency-Key"] = key or uuid4().hex

    def options(self, token: str) -> dict[str, Any]:
        """The arguments for httpx."""
        headers = {**self._headers, "Authorization": f"Bearer {token}"}
        return {"content": self._content, "params": self._params, "headers": headers}


def json_in(answer: httpx.Response) -> Any:
    return answer.json() if answer.content else None
