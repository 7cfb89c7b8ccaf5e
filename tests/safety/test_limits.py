import gc
import json
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import asyncpg
import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from starlette.requests import Request

from flexdesk import ApiError
from flexdesk_shared import json_shape, limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.auth.throttle import Throttle
from flexdesk_shared.errors import TooFrequent, TooLarge
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.settings import Settings
from tests.lfm import market
from tests.servers import wait_until
from tests.world import MW, at, refused

ROOT = Path(__file__).parents[2]
ACME = Caller("a", "participant", "acme")
MEMORY_CAP_MIB = 500


def test_the_page_of_limits_gives_each_figure_as_the_code_has_it():
    rows = re.findall(
        r"^\| `(\w+)` \| ([\d,]+)( MiB| GW)? ", (ROOT / "docs/limits.md").read_text(), re.M
    )
    scale = {"": 1, " MiB": limits.MIB, " GW": 10**9}
    stated = {name: int(figure.replace(",", "")) * scale[unit] for name, figure, unit in rows}
    assert stated | {"MIB": limits.MIB} == {k: v for k, v in vars(limits).items() if k.isupper()}


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.slow
def test_files_that_would_take_gigabytes_are_refused_under_a_memory_cap():
    command = [sys.executable, "-m", "tests.safety.bombs"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout.splitlines()
    found = [json.loads(line) for line in lines]
    assert [(name, mib) for name, _, mib in found if mib > MEMORY_CAP_MIB] == []
    causes = {
        "rows": "2,000,000 rows",
        "columns": "2,000 columns",
        "cells": "12,000,000 cells",
        "quoted cells": "12,000,000 cells",
        "one wide row": "far outside",
        "one wide quoted row": "far outside",
        "faults": "and 9980 more",
        "unpacked size": "unpacks to over 512 MiB",
        "a far cell": "far outside",
        "a far cell in a long tag": "damaged",
        "many sheets": "a workbook may have 5,000,000 cells",
        "cells with no places": "12,000,000 cells",
        "nesting": "nested 32 deep",
        "values": "5,000,000 values",
    }
    assert {
        name: causes[name] if causes[name] in str(said) else said for name, said, _ in found
    } == causes


values = st.recursive(st.text('[]{}"\\a'), lambda inner: st.lists(inner, max_size=3), max_leaves=8)


@given(values, st.integers(limits.JSON_DEPTH - 6, limits.JSON_DEPTH + 1))
def test_nesting_is_counted_exactly_whatever_the_strings_hold(value, wrapped):
    def depth(each):
        return 1 + max(map(depth, each), default=0) if isinstance(each, list) else 0

    text = b'{"[":' * wrapped + json.dumps(value).encode() + b"}" * wrapped
    if wrapped + depth(value) > limits.JSON_DEPTH:
        with pytest.raises(TooLarge):
            json_shape.check_depth(text, "body")
    else:
        json_shape.check_depth(text, "body")


def raw(client, method, path, content=None, **headers):
    headers |= {"authorization": f"Bearer {client.token()}", "content-type": "application/json"}
    return client.http.request(method, client.address_of(path), content=content, headers=headers)


@pytest.mark.services("metering")
def test_a_request_over_a_limit_is_refused_with_the_limit(world):
    gen = world.add_unit()
    world.rest()
    path = "/metering/v1/readings"
    for body, status, words in (
        (b"[" * 100, 413, "nested 32 deep"),
        (b"[" + b"0," * 3_000_000 + b"0]", 413, "250,000 values"),
        (json.dumps(dict.fromkeys(range(60_000), 0)), 422, "too many faults"),
        (iter([b" " * limits.MIB] * 9), 413, "at most 8 MiB"),
    ):
        answer = raw(gen, "POST", path, body)
        assert (answer.status_code, words in answer.json()["detail"]) == (status, True)
    with refused(422, "at most 62 days"):
        gen.get("/metering/v1/units/gen/readings", start=at("1 00:00"), end=at("2026-04-01 00:00"))

    # The answer comes though not a byte of the body is sent.
    address = urlsplit(world.platform.url)
    with socket.create_connection((address.hostname, address.port)) as line:
        head = f"Authorization: Bearer {gen.token()}\r\nContent-Length: {10**12}"
        line.sendall(f"POST {path} HTTP/1.1\r\nHost: here\r\n{head}\r\n\r\n".encode())
        assert line.recv(12) == b"HTTP/1.1 413"


@pytest.mark.services("metering")
def test_a_time_or_a_number_at_the_edge_of_what_can_be_written_is_refused(world):
    gen = world.add_unit(kind="demand")
    world.rest()
    for end in ("2200-01-01T23:30:00-23:00", "1990-01-01T00:00:00+14:00"):
        with refused(422, "end: the year must be"):
            gen.post("/declarations/v1/units/gen/unavailability", {"end": end})
    with refused(422, "the year must be"):
        last = {"start": "2200-01-01T00:00:00Z", "power_w": [1, 1]}
        gen.put("/metering/v1/units/gen/nominations", last)
    with refused(422, "exponent may be 99"):
        world.add_zone("other", prices={"restore": {"price_per_mwh": "0e-999999999"}})


class Stopwatch:
    now = 0.0

    def __call__(self):
        return self.now


def throttle(clock, **given):
    return Throttle(Settings(database="", public_keys_file="keys", **given), clock)


def test_the_rate_refills_with_time_and_is_each_participants_own():
    clock = Stopwatch()
    gate = throttle(clock, requests_per_minute=6)
    for _ in range(6):
        gate.admit(ACME, 0, readings=False).give_back(0)
    with pytest.raises(TooFrequent, match="6 requests a minute") as caught:
        gate.admit(Caller("another credential", "participant", "acme"), 0, readings=False)
    assert caught.value.wait_s == 10
    assert gate.admit(ACME, 0, readings=True)
    assert gate.admit(Caller("b", "participant", "rival"), 0, readings=False)
    clock.now = 10
    assert gate.admit(ACME, 0, readings=False)
    assert [gate.admit(Caller("c", "control_room"), 0, readings=False) for _ in range(7)] == [
        None
    ] * 7


def test_the_usual_rates_leave_room_for_50000_units_a_minute_one_at_a_time_from_64_clients():
    clock = Stopwatch()
    gate, under_way = throttle(clock), []
    for number in range(150_000):
        clock.now = number * 60 / 50_000
        under_way.append(gate.admit(ACME, 100, readings=True))
        if len(under_way) == 64:
            under_way.pop().give_back(100)
    assert under_way[0].left > 50_000


def test_a_participant_may_have_only_so_many_bytes_under_way():
    gate = throttle(Stopwatch())
    first, _ = (gate.admit(ACME, limits.FILE_BYTES, readings=False) for _ in range(2))
    with pytest.raises(TooFrequent, match="128 MiB under way"):
        gate.admit(ACME, 1, readings=False)
    first.give_back(limits.FILE_BYTES)
    assert gate.admit(ACME, 1, readings=False)


@pytest.mark.services
def test_the_rate_is_a_setting_and_the_client_waits_when_it_is_told_to(world, settings):
    runtime, acme = world.platform.runtimes["declarations"], world.add_participant()
    clock = Stopwatch()
    runtime.throttle = Throttle(settings.model_copy(update={"requests_per_minute": 2}), clock)
    answers = [raw(acme, "GET", "/declarations/v1/me") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert answers[2].headers["retry-after"] == "30"
    acme.http.event_hooks["response"].append(lambda _: setattr(clock, "now", clock.now + 20))
    assert acme.get("/declarations/v1/me")["role"] == "participant"


@contextmanager
def locked(world, database, *tables):
    """Whatever writes to these tables waits, as it would behind a flood that never ends."""
    connection = world.platform.call(asyncpg.connect(database))
    try:
        world.platform.call(connection.execute(f"begin; lock {', '.join(tables)} in share mode"))
        yield
    finally:
        world.platform.call(connection.close())


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "lfm")
def test_a_participant_that_floods_readings_cannot_delay_a_dispatch(world, database, receiver):
    """Readings are stuck in metering and in dispatch until both webhooks have come."""
    market.open_example(world)
    flooder, gen = world.add_unit("flood", "flooder"), world.add_unit()
    world.declare("gen", "dynamic", ("12 12:00", "12 14:00"))
    world.advance("12 11:59")
    for owner in (gen, world.owner("gas")):
        owner.add_webhook(receiver.url)
    for unit in market.COSTS:
        world.send(unit, "12 11:58", [MW])
    world.advance("12 12:00")
    room, runtimes = world.room, world.platform.runtimes
    http = httpx.Client(limits=httpx.Limits(max_connections=None), timeout=60, trust_env=False)
    signed = {"authorization": f"Bearer {flooder.token()}"}

    def flood(number):
        reading = {"start": (at("12 11:00") - number * MINUTE).isoformat(), "power_w": 1}
        path = flooder.address_of("/metering/v1/units/flood/readings")
        return http.post(path, json=reading, headers=signed).status_code

    def waiting():
        return world.platform.call(runtimes["dispatch"].lag())

    with http, ThreadPoolExecutor(150) as pool, locked(world, database, "dispatch.last_heard"):
        assert [flood(number) for number in range(20)] == [200] * 20
        wait_until(lambda: waiting() >= 20, "a backlog of readings in dispatch")
        with locked(world, database, "metering.outbox", "metering.readings"):
            sent = [pool.submit(flood, number) for number in range(20, 170)]
            wait_until(lambda: sum(each.done() for each in sent) == 22, "the flood to be refused")
            assert {each.result() for each in sent if each.done()} == {429}

            wanted = {"unit": "gen", "service": "restore", "minutes": 30}
            room.post("/dispatch/v1/events", wanted)
            market.ask(world)
            wait_until(lambda: {"event.start", "market.set_point"} <= set(receiver.types()))
            assert waiting() >= 20
    assert sorted(each.result() for each in sent) == [200] * 128 + [429] * 22


@pytest.mark.services("metering")
@pytest.mark.parametrize("value", ["1", "x"])
def test_a_body_is_let_go_when_it_is_answered_and_not_at_the_next_collection(world, value):
    owner = world.add_unit()
    world.rest()
    gc.collect()
    gc.disable()
    try:
        with suppress(ApiError):
            owner.post(
                "/metering/v1/units/gen/files", f"Time,kW\n2026-01-01 00:00,{value}".encode()
            )
        owner.get("/metering/v1/clock")
        requests = [each for each in gc.get_objects() if issubclass(type(each), Request)]
    finally:
        gc.enable()
    assert [each.url.path for each in requests if each.method == "POST"] == []
