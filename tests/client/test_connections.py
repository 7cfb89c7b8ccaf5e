"""Both clients against a scripted platform: retries, tokens, paging, and what is new to them."""

import asyncio
import inspect
import json
from datetime import UTC, datetime
from decimal import Decimal

import httpx
import pytest

from flexdesk_client import ApiError, AsyncClient, BadAddress, Client, Unreachable, protocol
from flexdesk_client.declarations.models import Imported, NewZone, UnknownVariant
from flexdesk_client.settlement.models import Payment

ZONE = {"id": "w", "name": "Warwick", "services": ["dynamic"]}


class Platform:
    """Gives each answer in turn. One may be a status, a body, a whole response or an error."""

    def __init__(self, is_async):
        self.is_async, self.answers, self.requests, self.tokens = is_async, [], [], 0

    def handle(self, request):
        if request.url.path == protocol.TOKEN_PATH:
            self.tokens += 1
            return httpx.Response(200, json={"access_token": f"t{self.tokens}", "expires_in": 900})
        self.requests.append(request)
        match self.answers.pop(0):
            case Exception() as error:
                raise error
            case int(status):
                return httpx.Response(status)
            case dict(body):
                return httpx.Response(200, json=body)
            case response:
                return response

    def run(self, answers, *uses, retry_for_s=60):
        """Gives one client to each of `uses`, and returns the result of the last."""
        self.answers += answers
        client, http = (AsyncClient, httpx.AsyncClient) if self.is_async else (Client, httpx.Client)
        http = http(transport=httpx.MockTransport(self.handle))
        client = client("http://127.0.0.1", "id", "secret", retry_for_s=retry_for_s, http=http)

        async def use_it():
            for use in uses:
                result = use(client)
                if inspect.isasyncgen(result):
                    result = [each async for each in result]
                elif inspect.isgenerator(result):
                    result = list(result)
                elif inspect.isawaitable(result):
                    result = await result
            return result

        return asyncio.run(use_it())

    def sent(self, header):
        return [each.headers[header] for each in self.requests]


@pytest.fixture(params=[False, True], ids=["sync", "async"])
def platform(request):
    return Platform(request.param)


def add_zone(client, **more):
    return client.declarations.add_zone(NewZone(id="w", name="Warwick"), **more)


def test_a_write_is_retried_under_one_key_and_the_next_has_another(platform):
    answers = [httpx.ReadTimeout("lost"), 503, 401, ZONE, ZONE, ZONE]
    platform.run(answers, add_zone, add_zone, lambda c: add_zone(c, idempotency_key="mine"))
    keys = platform.sent("idempotency-key")
    assert (len(set(keys[:4])), keys[4] != keys[0], keys[5]) == (1, True, "mine")
    assert platform.sent("authorization") == ["Bearer t1"] * 3 + ["Bearer t2"] * 3
    assert json.loads(platform.requests[0].content) == {"id": "w", "name": "Warwick"}


@pytest.mark.parametrize("statuses", [[409], [500], [429], [401, 401]])
def test_a_refusal_is_raised_and_not_retried(platform, statuses):
    with pytest.raises(ApiError) as raised:
        platform.run(statuses, add_zone)
    assert (raised.value.status, len(platform.requests)) == (statuses[0], len(statuses))


def test_it_gives_up_when_its_time_is_up(platform):
    with pytest.raises(Unreachable, match="zones: cannot reach it: refused"):
        platform.run([httpx.ConnectError("refused")], add_zone, retry_for_s=0)
    broken = httpx.Response(503, text="[", headers={"content-type": "application/problem+json"})
    with pytest.raises(ApiError, match="answered 503"):
        platform.run([broken], add_zone, retry_for_s=0)


def test_it_waits_as_long_as_it_is_told_to_but_no_longer_than_it_may():
    told = httpx.Response(429, headers={"retry-after": "7"})
    assert protocol.Retries("", 600).wait_after_failure(told) == 7
    assert protocol.Retries("", 6).wait_after_failure(told) <= 6


def test_a_token_is_renewed_a_minute_before_its_end(platform, monkeypatch):
    def after(seconds):
        def use(client):
            monkeypatch.setattr(protocol.time, "time", lambda: 1e9 + seconds)
            return add_zone(client)

        return use

    platform.run([ZONE] * 3, after(0), after(839), after(840))
    assert platform.sent("authorization") == ["Bearer t1", "Bearer t1", "Bearer t2"]


def test_every_page_is_fetched_with_the_same_filter(platform):
    pages = [{"items": [ZONE], "next_cursor": "on"}, {"items": [ZONE], "next_cursor": None}]
    zones = platform.run(pages, lambda client: client.declarations.iter_zones(reverse=True))
    assert [zone.name for zone in zones] == ["Warwick"] * 2
    asked = [
        (each.url.params["reverse"], each.url.params.get("cursor")) for each in platform.requests
    ]
    assert asked == [("True", None), ("True", "on")]


def test_a_newer_platforms_fields_values_and_kinds_are_taken(platform):
    newer = ZONE | {"id": "now with spaces", "services": ["inertia"], "colour": "green"}
    zone = platform.run([newer], lambda client: client.declarations.read_zone("w"))
    assert (zone.services, zone.model_extra) == (["inertia"], {"colour": "green"})
    entries = Imported.model_validate({"stored": True, "entries": [ZONE, {"asset": 1}]}).entries
    assert [type(each) for each in entries] == [NewZone, UnknownVariant]


def test_values_are_sent_exactly_and_cannot_change_the_path(platform):
    moment = datetime(2026, 1, 12, 17, tzinfo=UTC)
    payment = Payment(amount=Decimal("0.10"), day=moment.date(), reference="x")
    platform.run(
        [ZONE, {}],
        lambda client: client.declarations.read_zone("../units?a#b"),
        lambda client: client.post("/settlement/v1/x", {"all": [payment]}, at=moment, no=None),
    )
    path, posted = platform.requests
    assert path.url.raw_path == b"/declarations/v1/zones/..%2Funits%3Fa%23b"
    assert dict(posted.url.params) == {"at": "2026-01-12T17:00:00Z"}
    assert posted.content == b'{"all":[{"amount":"0.10","day":"2026-01-12","reference":"x"}]}'
    for unfit in ("", ".."):
        with pytest.raises(BadAddress):
            platform.run([], lambda client, unfit=unfit: client.declarations.read_zone(unfit))
