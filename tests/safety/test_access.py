"""Every route of every service's OpenAPI document, so that a new one cannot be missed.

A new path parameter needs a value in `stock.py` and a place in `OWNED` or `SHARED`. A new body that
a participant may send needs an example in `BODIES`.
"""

import json
import re
from datetime import timedelta

import pytest

from flexdesk_shared.auth.caller import ROLES
from tests.safety.stock import AUDITED, DEMAND, HOMES, OWNER, RIVAL, UNIT

pytestmark = pytest.mark.slow

PUBLIC = {"issue_token", "health", "readiness", "scrape", "read_file_schema"}
OWNED = {
    *("participant", "unit", "unit_id", "client_id", "username", "window", "entry", "portfolio"),
    *("event", "webhook", "number", "dispute", "invoice", "change"),
}
SHARED = {
    *("zone", "service", "month", "week", "season", "period", "line"),
    *("tender", "market", "trade", "constraint", "reinforcement"),
}
SHOWS_WHO_IS_IN_THE_MARKET = "list_connections"

HOURS = {"start": "2026-03-10T16:00:00Z", "end": "2026-03-10T17:00:00Z"}
READING = {"start": "2026-03-04T11:00:00Z", "power_w": 1}
BATCH = READING | {"unit": UNIT, "power_w": [1]}
REASON = {"reason": "A test"}
BODIES = {
    "change_password": {"current_password": "x" * 20, "new_password": "y" * 20},
    "add_credential": {"participant": OWNER, "name": "Another"},
    "terminate_contract": REASON,
    "extend_contract": {"end": "2027-01-01"},
    "declare": {"periods": []},
    "declare_for_fleet": {"offers": [{"units": [UNIT], "service": "dynamic", "periods": []}]},
    "offer_new_availability": {"service": "dynamic", "periods": [HOURS | {"capacity_w": 1}]},
    "make_unavailable": HOURS,
    "make_fleet_unavailable": HOURS | {"units": [UNIT]},
    "explain_unavailability": REASON,
    "estimate_value": {"target_kw": 1, "homes": 1, "metering": "smart", "period": "evening"},
    "add_portfolio": {"id": "more", "name": "More", "season": "winter", "zone": "warwick"}
    | {"metering": "smart", "participant": OWNER},
    "end_portfolio": REASON | {"month": "2026-02"},
    "set_target": {"target_kw": 1},
    "explain_event": REASON,
    "add_webhook": {"url": "https://hooks.invalid/", "participant": OWNER},
    "set_concurrency": {"concurrency": 2},
    "send_test_dispatch": {"unit": UNIT},
    "save_file_options": {"timezone": "UTC"},
    "send_reading": READING,
    "send_readings": BATCH,
    "send_test_readings": BATCH,
    "nominate_baseline": {"start": HOURS["start"], "power_w": [1]},
    "send_conditions": {"conditions": [{"measure": "weather", "at": READING["start"], "value": 1}]},
    "place_bid": {"capacity_w": 1, "price": 1},
    "place_offers": {"offers": []},
    "place_fleet_offers": {"units": [{"trade": "{trade}", "unit": UNIT, "offers": []}]},
    "place_orders": {"orders": [HOURS]},
    "choose_how_to_pay": {"way": "fund"},
    "approve_statement": {"revision": 1},
    "dispute_line": REASON | {"revision": 1, "line": 1},
    "submit_invoice": {"revision": 1, "reference": "A1", "gross": 1},
    "respond_to_notice": {"note": "A test"},
}


def send(platform, method, path, spec, headers, **query):
    body = spec.get("requestBody", {})
    given = {}
    if "application/octet-stream" in body.get("content", ()):
        given["content"] = (
            HOMES if path.endswith("/homes") else AUDITED if "/audits/" in path else DEMAND
        )
    elif body.get("required") and "participant" in spec["x-roles"]:
        text = json.dumps(BODIES[spec["operationId"]])
        given["json"] = json.loads(text.replace("{trade}", platform.names["trade"]))
    query |= platform.query(path, spec)
    return platform.http.request(
        method, platform.filled(path), params=query, headers=headers, **given
    )


def guarded(platform):
    return [each for each in platform.operations() if each[2]["x-roles"]]


def test_only_the_routes_that_are_meant_to_be_are_public(platform):
    public = {spec["operationId"] for _, _, spec in platform.operations() if not spec["x-roles"]}
    assert public == PUBLIC


def test_no_route_is_left_out_of_the_documents(platform):
    for name, runtime in platform.serving.runtimes.items():
        routes = [route for router in runtime.service.routers for route in router.routes]
        described = platform.documents[name]["paths"]
        assert [each.path for each in routes if f"/{name}{each.path}" not in described] == []


def test_every_route_refuses_no_token_an_expired_one_and_each_wrong_role(platform):
    by_role = {role: platform.signed(role) for role in ROLES}
    expired = {role: platform.signed(role, lifetime=timedelta(minutes=-1)) for role in ROLES}
    let_in = []
    for method, path, spec in guarded(platform):
        tries = {"no token": ({}, 401), "expired": (expired[spec["x-roles"][0]], 401)}
        tries |= {role: (by_role[role], 403) for role in ROLES if role not in spec["x-roles"]}
        for who, (headers, status) in tries.items():
            if (got := send(platform, method, path, spec, headers).status_code) != status:
                let_in.append((method, path, who, got))
    assert let_in == []


def for_participants(platform):
    """Each operation, and whether its path or body names something of the owner's."""
    for method, path, spec in guarded(platform):
        if "participant" in spec["x-roles"]:
            named = set(re.findall(r"{(\w+)}", path))
            assert named <= OWNED | SHARED, f"say whose {named - OWNED - SHARED} is, for {path}"
            yield (
                method,
                path,
                spec,
                named & OWNED or "owner-" in str(BODIES.get(spec["operationId"])),
            )


def test_no_list_shows_a_participant_anothers_data_even_when_asked_for_it(platform):
    rival, leaks, shown_to_owner = platform.signed("participant", RIVAL), [], 0
    for method, path, spec, owned in for_participants(platform):
        if method != "GET" or owned or spec["operationId"] == SHOWS_WHO_IS_IN_THE_MARKET:
            continue
        filters = {each["name"] for each in spec.get("parameters", ())} & OWNED
        for query in ({}, *({name: platform.names[name]} for name in filters)):
            answer = send(platform, method, path, spec, rival, **query)
            refused = query and answer.status_code == 404
            if not refused and (answer.status_code != 200 or "owner-" in answer.text):
                leaks.append((path, query, answer.text[:200]))
        shown_to_owner += (
            "owner-" in send(platform, method, path, spec, platform.signed("participant")).text
        )
    assert leaks == []
    assert shown_to_owner > 20


def test_another_participants_object_is_not_found_though_its_owner_finds_it(platform):
    owner, rival = (platform.signed("participant", name) for name in (OWNER, RIVAL))
    named = [each[:3] for each in for_participants(platform) if each[3]]
    answers = [(*each[:2], send(platform, *each, rival)) for each in named]
    found = [f"{m} {path} {a.text:.200}" for m, path, a in answers if a.status_code != 404]
    assert not found, "\n".join(found)

    # What takes a thing away goes last.
    named.sort(key=lambda each: (each[0] != "GET", each[0] == "DELETE"))
    answers = [(*each[:2], send(platform, *each, owner)) for each in named]
    unfound = (403, 404, 500)
    hidden = [f"{m} {path} {a.text:.200}" for m, path, a in answers if a.status_code in unfound]
    assert not hidden, "\n".join(hidden)
