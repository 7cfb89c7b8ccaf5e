"""One attempt at one endpoint. It connects to the address that was checked, and to no other."""

import asyncio
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial

import httpx

from flexdesk_dispatch.notifications import rules
from flexdesk_dispatch.notifications.addresses import (
    URLS_REMEMBERED,
    Address,
    Resolver,
    WebhookSettings,
    addresses_of,
    checked_url,
    system_resolver,
)
from flexdesk_dispatch.notifications.models import Outgoing
from flexdesk_shared.clock import real_time
from flexdesk_shared.errors import BadInput
from flexdesk_shared.logs import log

MOST_ANSWER_BYTES = 64 * 1024
CONNECT_SHARE = 1 / 4
"""The part of an attempt's time that connecting may take, while there is another address."""


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _new_transport() -> httpx.AsyncBaseTransport:
    return httpx.AsyncHTTPTransport(verify=_tls())


@dataclass
class _Endpoint:
    idle: list[httpx.AsyncBaseTransport] = field(default_factory=list)
    """A transport for each call that it has had at once. They are its own, since a shared pool
    would reuse a connection that was made for another name."""
    unanswered: list[Address] = field(default_factory=list)
    """The addresses that gave no answer when they were last tried, the latest last."""

    def in_order(self, addresses: list[Address]) -> list[Address]:
        """The order to try them in. It only sorts, so no address escapes the guard."""
        self.unanswered = [each for each in self.unanswered if each in addresses]
        return [each for each in addresses if each not in self.unanswered] + self.unanswered

    async def send(
        self, transport: httpx.AsyncBaseTransport, address: Address, request: httpx.Request
    ) -> int:
        self.unanswered = [*(each for each in self.unanswered if each != address), address]
        status = await _send(transport, request)
        self.unanswered = [each for each in self.unanswered if each != address]
        return status


class Poster:
    """Uses a bare transport, which follows no redirect and knows no proxy or cookie."""

    def __init__(
        self,
        settings: WebhookSettings,
        resolve: Resolver = system_resolver,
        new_transport: Callable[[], httpx.AsyncBaseTransport] = _new_transport,
    ) -> None:
        self._settings = settings
        self._resolve = resolve
        self._new_transport = new_transport
        self._endpoints: dict[object, _Endpoint] = {}
        self._idle = 0

    async def post(self, outgoing: Outgoing) -> int | str:
        """The endpoint's status, or why there is none."""
        endpoint = self._endpoints.setdefault(outgoing.webhook, _Endpoint())
        self._idle -= bool(endpoint.idle)
        transport = endpoint.idle.pop() if endpoint.idle else self._new_transport()
        try:
            async with asyncio.timeout(self._settings.webhook_timeout_s):
                return await self._post(endpoint, transport, outgoing)
        except TimeoutError:
            return f"no answer within {self._settings.webhook_timeout_s:g} s"
        except BadInput as refusal:
            return refusal.cause
        except (httpx.HTTPError, OSError, UnicodeError) as error:
            return f"{type(error).__name__}: {error}"[:200]
        finally:
            # It becomes the most recently used, and the least recently used gives up its place.
            endpoint = self._endpoints.pop(outgoing.webhook, endpoint)
            self._endpoints[outgoing.webhook] = endpoint
            endpoint.idle.append(transport)
            self._idle += 1
            while self._idle > self._settings.webhook_concurrency:
                await self._close_oldest()

    async def close(self) -> None:
        while self._endpoints:
            await self._close_oldest()

    async def _close_oldest(self) -> None:
        transports = self._endpoints.pop(next(iter(self._endpoints))).idle
        self._idle -= len(transports)
        while transports:
            await transports.pop().aclose()

    async def _post(
        self, endpoint: _Endpoint, transport: httpx.AsyncBaseTransport, outgoing: Outgoing
    ) -> int:
        url = checked_url(outgoing.url, self._settings)
        *firsts, last = endpoint.in_order(await addresses_of(url, self._settings, self._resolve))
        connect_s = self._settings.webhook_timeout_s * CONNECT_SHARE
        for address in firsts:
            request = _request(url, address, outgoing)
            try:
                async with asyncio.timeout(connect_s) as limit:
                    request.extensions["trace"] = partial(_lift_once_connected, limit)
                    return await endpoint.send(transport, address, request)
            except (httpx.TransportError, OSError) as error:
                log.info("webhook address failed", address=str(address), error=repr(error))
        return await endpoint.send(transport, last, _request(url, last, outgoing))


async def _lift_once_connected(limit: asyncio.Timeout, event: str, details: object) -> None:
    """An endpoint that has the request gets all the time that is left, as it may just be slow."""
    if event.endswith(".send_request_headers.started") and not limit.expired():
        limit.reschedule(None)


@lru_cache(maxsize=URLS_REMEMBERED)
def _at(url: httpx.URL, address: Address) -> httpx.URL:
    return url.copy_with(host=str(address))


def _request(url: httpx.URL, address: Address, outgoing: Outgoing) -> httpx.Request:
    body = outgoing.notification.model_dump_json()
    headers = rules.signed_headers(
        outgoing.secret, str(outgoing.notification.id), real_time(), body
    )
    return httpx.Request(
        "POST",
        _at(url, address),
        headers={"host": url.netloc.decode(), **headers},
        content=body.encode(),
        extensions={"sni_hostname": url.raw_host.decode()},
    )


async def _send(transport: httpx.AsyncBaseTransport, request: httpx.Request) -> int:
    answer = await transport.handle_async_request(request)
    try:
        # Reading it lets the connection be used again. Nothing of it is kept.
        size = 0
        if not answer.is_closed:
            async for chunk in answer.aiter_raw():
                if (size := size + len(chunk)) > MOST_ANSWER_BYTES:
                    break
    finally:
        await answer.aclose()
    return answer.status_code
