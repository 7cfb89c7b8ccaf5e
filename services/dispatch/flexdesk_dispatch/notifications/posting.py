"""One attempt at one endpoint. It connects to the address that was checked, and to no other."""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache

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

MOST_ANSWER_BYTES = 64 * 1024


@cache
def _tls() -> ssl.SSLContext:
    return httpx.create_ssl_context()


def _new_transport() -> httpx.AsyncBaseTransport:
    return httpx.AsyncHTTPTransport(verify=_tls())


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
        # One for each endpoint: a shared pool would reuse a connection made for another name.
        self._transports: dict[object, httpx.AsyncBaseTransport] = {}

    async def post(self, outgoing: Outgoing) -> int | str:
        """The endpoint's status, or why there is none."""
        transport = self._transports.pop(outgoing.webhook, None) or self._new_transport()
        try:
            async with asyncio.timeout(self._settings.webhook_timeout_s):
                return await self._post(transport, outgoing)
        except TimeoutError:
            return f"no answer within {self._settings.webhook_timeout_s:g} s"
        except BadInput as refusal:
            return refusal.cause
        except (httpx.HTTPError, OSError, UnicodeError) as fault:
            return f"{type(fault).__name__}: {fault}"[:200]
        finally:
            self._transports[outgoing.webhook] = transport
            if len(self._transports) > self._settings.webhook_concurrency:
                await self._transports.pop(next(iter(self._transports))).aclose()

    async def close(self) -> None:
        while self._transports:
            await self._transports.popitem()[1].aclose()

    async def _post(self, transport: httpx.AsyncBaseTransport, outgoing: Outgoing) -> int:
        url = checked_url(outgoing.url, self._settings)
        *firsts, last = await addresses_of(url, self._settings, self._resolve)
        for address in firsts:
            with suppress(httpx.ConnectError):
                return await _send(transport, _request(url, address, outgoing))
        return await _send(transport, _request(url, last, outgoing))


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
