"""The address guard, with a fake resolver and transport. Nothing here connects to anything."""

import asyncio
from ipaddress import ip_address
from uuid import uuid4

import httpx
import pytest

from flexdesk_dispatch.notifications.addresses import WebhookSettings, checked_url
from flexdesk_dispatch.notifications.models import Notification, Outgoing
from flexdesk_dispatch.notifications.posting import Poster
from flexdesk_dispatch.notifications.rules import new_secret
from flexdesk_shared.errors import BadInput
from tests.world import at

STRICT = WebhookSettings(webhook_allow_http=False, webhook_allowed_networks=[])
PUBLIC = "93.184.216.34"
NOT_PUBLIC = [
    *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1"),
    *("0.0.0.0", "224.0.0.1", "::1", "fe80::1", "fd00::1", "::ffff:10.0.0.1", "::10.0.0.1"),
    *("64:ff9b::10.0.0.1", "2002:a00:1::", "ff0e::1"),
]


def post(*answers, settings=STRICT, faulty=None):
    """Sends once for each list of addresses that the name resolves to.

    `faulty` gives, by address, what happens to a request before it is answered.
    """
    requests, waiting = [], list(answers)

    async def resolve(host):
        return [ip_address(each) for each in waiting.pop(0)]

    async def handle(request):
        requests.append(request)
        if fault := (faulty or {}).get(request.url.host):
            await fault(request)
        return httpx.Response(204)

    now = at("12 16:00")
    news = Notification(
        id=uuid4(), number=1, type="x", timestamp=now, participant="a", test=False, data={}
    )
    outgoing = Outgoing(
        id=1,
        webhook=uuid4(),
        url="https://hooks.example.com:8443/in?x=1",
        secret=new_secret(),
        notification=news,
        urgent=True,
        queued_at=now,
        attempt_count=0,
        holds_up_urgent=False,
    )

    async def send():
        poster = Poster(settings, resolve, lambda: httpx.MockTransport(handle))
        return [await poster.post(outgoing) for _ in answers]

    return asyncio.run(send()), requests


def test_it_connects_to_the_address_that_was_checked_under_the_endpoints_own_name():
    results, (request,) = post([PUBLIC])
    assert results == [204]
    assert str(request.url) == f"https://{PUBLIC}:8443/in?x=1"
    assert request.headers["host"] == "hooks.example.com:8443"
    assert request.extensions["sni_hostname"] == "hooks.example.com"


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_the_name_is_checked_again_at_each_send(address):
    results, requests = post([PUBLIC], [PUBLIC, address])
    assert results == [204, "the endpoint is not at a public address"]
    assert len(requests) == 1


def test_the_operator_may_allow_a_network():
    allowing = WebhookSettings(webhook_allowed_networks=["10.20.0.0/16"])
    assert post(["10.20.1.1"], ["10.21.1.1"], settings=allowing)[0][:1] == [204]
    assert len(post(["10.21.1.1"], settings=allowing)[1]) == 0


@pytest.mark.parametrize(
    "url",
    [
        *("http://example.com", "ftp://example.com", "example.com", "https://", "https://[::1]/"),
        *("https://user:pass@example.com", "https://10.0.0.1/", "https://example.com:99999"),
    ],
)
def test_an_endpoint_must_be_https_and_public(url):
    with pytest.raises(BadInput, match="url"):
        checked_url(url, STRICT)


SECOND, THIRD = "93.184.216.35", "93.184.216.36"
HASTY = STRICT.model_copy(update={"webhook_timeout_s": 2})


async def silent(request):
    await asyncio.Event().wait()


async def refusing(request):
    raise httpx.ConnectError("refused")


async def hanging_up(request):
    raise httpx.RemoteProtocolError("disconnected")


async def connected(request):
    await request.extensions["trace"]("http11.send_request_headers.started", {})


def hosts(requests):
    return [each.url.host for each in requests]


@pytest.mark.parametrize("fault", [silent, refusing, hanging_up])
def test_the_next_address_is_tried_and_is_tried_first_from_then_on(fault):
    both = [PUBLIC, SECOND]
    results, requests = post(both, both, settings=HASTY, faulty={PUBLIC: fault})
    assert (results, hosts(requests)) == ([204, 204], [PUBLIC, SECOND, SECOND])


def test_an_address_that_has_the_request_gets_the_whole_time_and_then_goes_last():
    async def hanging(request):
        await connected(request)
        await silent(request)

    both = [PUBLIC, SECOND]
    results, requests = post(both, both, settings=HASTY, faulty={PUBLIC: hanging})
    assert (results, hosts(requests)) == (["no answer within 2 s", 204], both)


def test_an_address_that_the_name_no_longer_has_is_not_tried():
    faulty = {PUBLIC: refusing, THIRD: refusing}
    results, requests = post([PUBLIC, SECOND], [THIRD], [], faulty=faulty)
    assert results == [204, "ConnectError: refused", "the endpoint's name has no address"]
    assert hosts(requests) == [PUBLIC, SECOND, THIRD]
