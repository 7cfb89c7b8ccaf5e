"""A program written against 0.1.0's `flexdesk.Client` keeps working."""

from pathlib import Path

import httpx
import pytest

import flexdesk_client
from flexdesk import ApiError, Client
from flexdesk_shared.errors import BadInput, Refusal, Unavailable
from tests.client.surface import surface


def test_every_method_argument_field_and_property_is_still_there_with_its_type():
    released = Path(__file__).with_name("surface-0.1.0.txt").read_text().splitlines()
    assert "Client.statement().lines[list].net: Decimal" in released
    assert sorted(set(released) - surface()) == []


def failure(handle, url="http://127.0.0.1"):
    http = httpx.Client(transport=httpx.MockTransport(handle))
    with pytest.raises(Refusal) as raised, Client(url, retry_for_s=0, http=http) as client:
        client.units()
    return raised.value


def test_it_raises_what_it_raised():
    errors = [{"where": "unit", "cause": "no"}]
    kind = {"content-type": "application/problem+json"}
    problem = {"detail": "unit: no", "errors": errors}
    refused = failure(lambda _: httpx.Response(409, json=problem, headers=kind))
    assert (type(refused), refused.status, refused.errors) == (ApiError, 409, errors)
    assert str(refused) == refused.detail == refused.cause == "unit: no"
    assert (refused.where, refused.faults) == (None, [refused])
    assert isinstance(refused, flexdesk_client.ApiError)
    assert failure(lambda _: httpx.Response(502)).detail.endswith("/v1/token answered 502")

    def unreachable(request):
        raise httpx.ConnectError("refused")

    def not_http(request):
        raise httpx.UnsupportedProtocol("ftp")

    lost = failure(unreachable)
    assert (type(lost), lost.status, lost.cause) == (Unavailable, 503, "cannot reach it: refused")
    assert lost.where == "http://127.0.0.1/declarations/v1/token"
    for wrong in (failure(not_http), failure(None, url={"dispatch": "http://127.0.0.1"})):
        assert (type(wrong), wrong.where) == (BadInput, "url")
