"""HTTP to a platform: tokens, retries, problem documents and paging."""

import time
from collections.abc import Iterator, Mapping
from datetime import datetime
from types import TracebackType
from typing import Any, Self
from uuid import uuid4

import httpx
from pydantic_core import to_json

from flexdesk_shared.errors import BadInput, Refusal, Unavailable
from flexdesk_shared.gbtime import iso

TIMEOUT_S = 270
RENEW_EARLY_S = 60


class ApiError(Refusal):
    """The platform's refusal, from its problem document."""

    def __init__(self, status: int, detail: str, errors: list[dict[str, str | None]]) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.errors = errors


class Connection:
    """`url` is the platform's address, or a mapping from each service's name to its own.

    Every write carries an `Idempotency-Key`, so a retry never does anything twice.
    """

    def __init__(
        self,
        url: str | Mapping[str, str],
        client_id: str = "",
        client_secret: str = "",
        *,
        username: str = "",
        password: str = "",
        retry_for_s: float = 10,
        http: httpx.Client | None = None,
    ) -> None:
        self.url = url
        self.retry_for_s = retry_for_s
        self.http = http or httpx.Client(timeout=httpx.Timeout(TIMEOUT_S, connect=5))
        self._grant = (
            {"grant_type": "password", "username": username, "password": password}
            if username
            else {
                "grant_type": "client_credentials",
                "client_id": client_id,
                "client_secret": client_secret,
            }
        )
        self._token, self._renew_at = "", 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, fault: BaseException | None, _: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self.http.close()

    def get(self, path: str, /, **query: object) -> Any:
        return self.request("GET", path, query=query).json()

    def post(self, path: str, body: object = None, /, **query: object) -> Any:
        return _parsed(self.request("POST", path, body, query))

    def put(self, path: str, body: object = None, /, **query: object) -> Any:
        return _parsed(self.request("PUT", path, body, query))

    def delete(self, path: str, /, **query: object) -> Any:
        return _parsed(self.request("DELETE", path, query=query))

    def items(self, path: str, /, **query: object) -> Iterator[Any]:
        """Every item of a paged list."""
        page: dict[str, Any] = {"next_cursor": None}
        while True:
            page = self.get(path, limit=1000, cursor=page["next_cursor"], **query)
            yield from page["items"]
            if not page["next_cursor"]:
                return

    def request(
        self, method: str, path: str, body: object = None, query: Mapping[str, object] | None = None
    ) -> httpx.Response:
        """Bytes are sent as a file, and any other body as JSON."""
        headers = {"Authorization": f"Bearer {self.token()}"}
        if method != "GET":
            headers["Idempotency-Key"] = uuid4().hex
        if body is not None and not isinstance(body, bytes):
            body, headers["Content-Type"] = to_json(body), "application/json"
        params = {
            name: iso(value) if isinstance(value, datetime) else str(value)
            for name, value in (query or {}).items()
            if value is not None
        }
        return self.send(method, path, content=body, params=params, headers=headers)

    def token(self) -> str:
        if time.monotonic() >= self._renew_at:
            answer = self.send("POST", "/declarations/v1/token", data=self._grant).json()
            self._token = answer["access_token"]
            self._renew_at = time.monotonic() + answer["expires_in"] - RENEW_EARLY_S
        return self._token

    def address_of(self, path: str) -> str:
        service = path.split("/")[1]
        base = self.url if isinstance(self.url, str) else self.url.get(service)
        if base is None:
            raise BadInput(f"there is no address for the service {service}", where="url")
        return base.rstrip("/") + path

    def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        """With no token. Tries again while the platform cannot be reached, or says to wait."""
        address, pause = self.address_of(path), 0.05
        give_up_at = time.monotonic() + self.retry_for_s
        while True:
            try:
                answer = self.http.request(method, address, **options)
            except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
                raise BadInput(f"not an http or https address: {address}", where="url") from error
            except httpx.TransportError as fault:
                if time.monotonic() >= give_up_at:
                    raise Unavailable(f"cannot reach it: {fault}", where=address) from fault
            else:
                passing = answer.status_code in (502, 503, 504) or "retry-after" in answer.headers
                if not passing or time.monotonic() >= give_up_at:
                    return _checked(answer)
            time.sleep(pause)
            pause = min(2 * pause, 1)


def _checked(answer: httpx.Response) -> httpx.Response:
    if answer.is_success:
        return answer
    if "problem+json" in answer.headers.get("content-type", ""):
        problem = answer.json()
        raise ApiError(answer.status_code, problem["detail"], problem["errors"])
    raise ApiError(answer.status_code, f"{answer.url} answered {answer.status_code}", [])


def _parsed(answer: httpx.Response) -> Any:
    return answer.json() if answer.content else None
