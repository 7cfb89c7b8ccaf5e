"""HTTP to a platform, for asyncio. `connection` is its twin."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from typing import Any, Self, TypeVar

import httpx

from flexdesk_client import protocol
from flexdesk_client.calls import LARGEST_PAGE, Call
from flexdesk_client.errors import ApiError

T = TypeVar("T")


class AsyncConnection:
    """As `Connection`, with the same arguments."""

    def __init__(
        self,
        url: str | Mapping[str, str],
        client_id: str = "",
        client_secret: str = "",
        *,
        username: str = "",
        password: str = "",
        retry_for_s: float = 10,
        http: httpx.AsyncClient | None = None,
    ) -> None:
        self.url = url
        self.retry_for_s = retry_for_s
        self.http = http or httpx.AsyncClient(timeout=protocol.TIMEOUT)
        self._token = protocol.Token(client_id, client_secret, username, password)
        self._token_lock = asyncio.Lock()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()

    async def aclose(self) -> None:
        await self.http.aclose()

    async def call(self, call: Call[T], /) -> T:
        """Sends a typed operation, and parses its answer."""
        key = call.idempotency_key
        answer = await self._authorised(call.method, call.path, call.body, call.query, key)
        return call.parse(answer.content)

    async def get(self, path: str, /, **query: object) -> Any:
        return (await self.request("GET", path, query=query)).json()

    async def post(self, path: str, body: object = None, /, **query: object) -> Any:
        return protocol.json_in(await self.request("POST", path, body, query))

    async def put(self, path: str, body: object = None, /, **query: object) -> Any:
        return protocol.json_in(await self.request("PUT", path, body, query))

    async def delete(self, path: str, /, **query: object) -> Any:
        return protocol.json_in(await self.request("DELETE", path, query=query))

    async def items(self, path: str, /, **query: object) -> AsyncIterator[Any]:
        """Every item of a paged list, as plain JSON."""
        cursor = None
        while True:
            page = await self.get(path, limit=LARGEST_PAGE, cursor=cursor, **query)
            for item in page["items"]:
                yield item
            if not (cursor := page["next_cursor"]):
                return

    async def request(
        self, method: str, path: str, body: object = None, query: Mapping[str, object] | None = None
    ) -> httpx.Response:
        """Sends any request with the token. Bytes go as a file, and any other body as JSON."""
        return await self._authorised(method, path, body, query, None)

    async def token(self) -> str:
        """The bearer token, renewed if it is near its end."""
        async with self._token_lock:
            if self._token.is_due:
                answer = await self.send("POST", protocol.TOKEN_PATH, data=self._token.grant)
                self._token.renew_from(answer)
            return self._token.value

    def address_of(self, path: str) -> str:
        return protocol.address_of(self.url, path)

    async def send(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Sends with no token. Retries while the platform cannot be reached, or says to wait."""
        address = self.address_of(path)
        retries = protocol.Retries(address, self.retry_for_s)
        while True:
            try:
                answer = await self.http.request(method, address, **options)
            except (httpx.TransportError, httpx.InvalidURL) as error:
                await asyncio.sleep(retries.wait_after_error(error))
                continue
            if answer.is_success:
                return answer
            await asyncio.sleep(retries.wait_after_failure(answer))

    async def _authorised(
        self,
        method: str,
        path: str,
        body: object,
        query: Mapping[str, object] | None,
        idempotency_key: str | None,
    ) -> httpx.Response:
        """A refused token is replaced once, as the platform may have changed its key."""
        request = protocol.Request(method, body, query, idempotency_key)
        token = await self.token()
        try:
            return await self.send(method, path, **request.options(token))
        except ApiError as error:
            if error.status != 401:
                raise
        self._token.discard(token)
        return await self.send(method, path, **request.options(await self.token()))
