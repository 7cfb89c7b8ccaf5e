"""Blocking HTTP to a platform. `async_connection` is its twin."""

import threading
import time
from collections.abc import Iterator, Mapping
from typing import Any, Self, TypeVar

import httpx

from flexdesk_client import protocol
from flexdesk_client.calls import LARGEST_PAGE, Call
from flexdesk_client.errors import ApiError

T = TypeVar("T")


class Connection:
    """Signs in, renews its token, and retries for `retry_for_s` seconds.

    `url` is the platform's address, or a mapping from each service's name to its own. Every write
    carries an `Idempotency-Key`, so a retry does not do it twice.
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
        self.http = http or httpx.Client(timeout=protocol.TIMEOUT)
        self._token = protocol.Token(client_id, client_secret, username, password)
        self._token_lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.http.close()

    def call(self, call: Call[T], /) -> T:
        """Sends a typed operation, and parses its answer."""
        key = call.idempotency_key
        answer = self._authorised(call.method, call.path, call.body, call.query, key)
        return call.parse(answer.content)

    def get(self, path: str, /, **query: object) -> Any:
        return self.request("GET", path, query=query).json()

    def post(self, path: str, body: object = None, /, **query: object) -> Any:
        return protocol.json_in(self.request("POST", path, body, query))

    def put(self, path: str, body: object = None, /, **query: object) -> Any:
        return protocol.json_in(self.request("PUT", path, body, query))

    def delete(self, path: str, /, **query: object) -> Any:
        return protocol.json_in(self.request("DELETE", path, query=query))

    def items(self, path: str, /, **query: object) -> Iterator[Any]:
        """Every item of a paged list, as plain JSON."""
        cursor = None
        while True:
            page = self.get(path, limit=LARGEST_PAGE, cursor=cursor, **query)
            yield from page["items"]
            if not (cursor := page["next_cursor"]):
                return

    def request(
        self, method: str, path: str, body: object = None, query: Mapping[str, object] | None = None
    ) -> httpx.Response:
        """Sends any request with the token. Bytes go as a file, and any other body as JSON."""
        return self._authorised(method, path, body, query, None)

    def token(self) -> str:
        """The bearer token, renewed if it is near its end."""
        with self._token_lock:
            if self._token.is_due:
                answer = self.send("POST", protocol.TOKEN_PATH, data=self._token.grant)
                self._token.renew_from(answer)
            return self._token.value

    def address_of(self, path: str) -> str:
        return protocol.address_of(self.url, path)

    def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Sends with no token. Retries while the platform cannot be reached, or says to wait."""
        address = self.address_of(path)
        retries = protocol.Retries(address, self.retry_for_s)
        while True:
            try:
                answer = self.http.request(method, address, **options)
            except (httpx.TransportError, httpx.InvalidURL) as error:
                time.sleep(retries.wait_after_error(error))
                continue
            if answer.is_success:
                return answer
            time.sleep(retries.wait_after_failure(answer))

    def _authorised(
        self,
        method: str,
        path: str,
        body: object,
        query: Mapping[str, object] | None,
        idempotency_key: str | None,
    ) -> httpx.Response:
        """A refused token is replaced once, as the platform may have changed its key."""
        request = protocol.Request(method, body, query, idempotency_key)
        token = self.token()
        try:
            return self.send(method, path, **request.options(token))
        except ApiError as error:
            if error.status != 401:
                raise
        self._token.discard(token)
        return self.send(method, path, **request.options(self.token()))
