"""A program written against a release keeps working."""

import copy
import json

import pytest

from tests.safety.breaks import breaks
from tests.safety.keeping import API, KEPT, api_documents, read

LFM, TOPICS = "api/lfm.openapi.json", "api/asyncapi.json"
BID = "/lfm/v1/tenders/{tender}/bids/{unit}"
GONE = object()


@pytest.fixture(scope="module")
def today():
    return api_documents()


def test_nothing_that_a_kept_version_offered_is_lost_or_changed(today):
    kept = list(KEPT.glob(f"*/{API}"))
    assert KEPT / "0.1.0" / API in kept
    for path in kept:
        assert breaks(json.loads(read(path)), today) == [], f"against {path.parent.name}"


def edited(documents, name, steps, value):
    document = place = copy.deepcopy(documents[name])
    *firsts, last = steps if steps[0] in document else ("components", "schemas", *steps)
    for step in firsts:
        place = place[step]
    if value is GONE:
        del place[last]
    else:
        place[last] = value(place.get(last)) if callable(value) else value
    return {name: documents[name]}, {name: document}


NULLABLE = {"anyOf": [{"type": "string"}, {"type": "null"}]}
NEEDED = {"in": "query", "name": "why", "required": True, "schema": {}}
LIST = ("paths", "/lfm/v1/tenders", "get")


@pytest.mark.parametrize(
    ("name", "steps", "value", "words"),
    [
        (LFM, ("paths", BID), GONE, f"PUT {BID} is gone"),
        (LFM, ("paths", BID, "put", "operationId"), "bid", "no longer called place_bid"),
        (LFM, (*LIST, "x-roles"), ["admin"], "no longer open to participant"),
        (LFM, ("paths", "/lfm/healthz", "get", "x-roles"), ["admin"], "no longer open to anyone"),
        (LFM, (*LIST, "parameters"), [], "zone is gone"),
        (LFM, (*LIST, "parameters"), lambda old: [*old, NEEDED], "why is now needed"),
        (LFM, ("paths", BID, "put", "responses", "200"), GONE, "200 is gone"),
        (LFM, ("NewBid", "properties", "divisible"), GONE, "body.divisible is gone"),
        (LFM, ("NewBid", "properties", "divisible", "default"), False, "another default"),
        (LFM, ("NewBid", "properties", "capacity_w", "maximum"), 5, "less, by its maximum"),
        (LFM, ("NewBid", "properties", "price"), {"type": "number"}, "price has changed its type"),
        (LFM, ("NewBid", "required"), lambda old: [*old, "divisible"], "divisible is now needed"),
        (LFM, ("Choice", "properties", "way", "enum"), ["fund"], "lost the value opt_out"),
        (LFM, ("Tender", "properties", "zone"), GONE, "200.items[].zone is gone"),
        (LFM, ("Tender", "properties", "zone"), NULLABLE, "zone has changed its type"),
        (LFM, ("Tender", "properties", "start", "format"), "date-time", "start has another format"),
        (LFM, ("Tender", "required"), [], "zone may now be left out"),
        (TOPICS, ("channels", "market.cleared"), GONE, "the topic market.cleared is gone"),
        (TOPICS, ("Position", "properties", "limit_w"), GONE, "data.limit_w is gone"),
        (TOPICS, ("Position", "properties", "sold_w", "type"), "number", "changed its type"),
        (TOPICS, ("Position", "required"), lambda old: [*old, "more"], "data.more is now needed"),
    ],
)
def test_a_loss_or_a_change_is_found(today, name, steps, value, words):
    assert any(words in each for each in breaks(*edited(today, name, steps, value)))


@pytest.mark.parametrize(
    ("name", "steps", "value"),
    [
        (LFM, ("paths", "/lfm/v1/more"), {}),
        (LFM, (*LIST, "x-roles"), lambda old: [*old, "eso"]),
        (LFM, (*LIST, "description"), "In other words"),
        (LFM, ("NewBid", "properties", "more"), {"type": "string"}),
        (LFM, ("NewBid", "properties", "capacity_w", "maximum"), GONE),
        (LFM, ("NewBid", "required"), []),
        (LFM, ("Tender", "properties", "state", "enum"), lambda old: [*old, "paused"]),
        (LFM, ("Tender", "properties", "ceiling"), {"type": "string", "format": "decimal"}),
        (TOPICS, ("Position", "properties", "more"), {"type": "string"}),
    ],
)
def test_an_addition_is_no_break(today, name, steps, value):
    assert breaks(*edited(today, name, steps, value)) == []
