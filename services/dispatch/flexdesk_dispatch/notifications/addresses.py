"""Keeps webhooks off the operator's own network."""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

import httpx
from pydantic import Field, IPvAnyNetwork

from flexdesk_shared.errors import BadInput
from flexdesk_shared.settings import Environment

Address = IPv4Address | IPv6Address
Resolver = Callable[[str], Awaitable[list[Address]]]

URLS_REMEMBERED = 10_000
NAT64 = ip_network("64:ff9b::/96")
GLOBAL_UNICAST = ip_network("2000::/3")


class WebhookSettings(Environment):
    webhook_allow_http: bool = False
    """Whether an endpoint may be plain HTTP."""
    webhook_allowed_networks: list[IPvAnyNetwork] = []
    """Private networks that endpoints may be on, as JSON: `["10.20.0.0/16"]`."""
    webhook_timeout_s: float = Field(default=10, gt=0, le=30)
    """How long an endpoint has to answer."""
    webhook_concurrency: int = Field(default=500, ge=1)
    """How many calls one replica makes at once. A fifth of them are kept for instructions."""


_parsed = lru_cache(maxsize=URLS_REMEMBERED)(httpx.URL)


def checked_url(text: str, settings: WebhookSettings) -> httpx.URL:
    try:
        url = _parsed(text)
        host = url.host
    except (httpx.InvalidURL, ValueError) as error:
        raise BadInput(f"not a URL: {error}", where="url") from error
    schemes = ("https", "http") if settings.webhook_allow_http else ("https",)
    if url.scheme not in schemes or not host or not 0 < (url.port or 1) < 2**16:
        raise BadInput(f"must be a full {' or '.join(schemes)} address", where="url")
    if url.userinfo:
        raise BadInput("must hold no password; check the signature instead", where="url")
    if literal := _literal(host):
        _check(literal, settings)
    return url


async def addresses_of(
    url: httpx.URL, settings: WebhookSettings, resolve: Resolver
) -> list[Address]:
    """Where to connect. One address that is not allowed spoils them all."""
    literal = _literal(url.host)
    found = [literal] if literal else await resolve(url.raw_host.decode())
    if not found:
        raise BadInput("the endpoint's name has no address", where="url")
    for address in found:
        _check(address, settings)
    return found


async def system_resolver(host: str) -> list[Address]:
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(ip_address(each[4][0]) for each in found))


@lru_cache(maxsize=URLS_REMEMBERED)
def _literal(host: str) -> Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None


def _check(address: Address, settings: WebhookSettings) -> None:
    if isinstance(address, IPv6Address):
        carried = IPv4Address(address.packed[-4:]) if address in NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or carried or address
    if any(address in network for network in settings.webhook_allowed_networks):
        return
    routed = isinstance(address, IPv4Address) or address in GLOBAL_UNICAST
    if not (routed and address.is_global and not address.is_multicast):
        raise BadInput("the endpoint is not at a public address", where="url")
