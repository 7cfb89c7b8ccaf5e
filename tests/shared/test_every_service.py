"""What every service promises: nothing lost, nothing twice, and a clear answer."""

import json
from concurrent.futures import ThreadPoolExecutor

import asyncpg
import pytest

from flexdesk_shared.bus import copies
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.base import encode_message
from flexdesk_shared.messages.register import Participant, Zone
from tests.servers import sql, wait_until
from tests.world import at, refused

pytestmark = pytest.mark.services("dispatch")
PARTICIPANTS = "/declarations/v1/participants"


def raw(client, method, path, headers=None, **options):
    headers = {"Authorization": f"Bearer {client.token()}", **(headers or {})}
    return client.http.request(method, client.address_of(path), headers=headers, **options)


def heard(world, kind, name):
    return world.transact("dispatch", lambda tx: copies.get(tx, kind, name))


def test_a_write_with_the_same_idempotency_key_is_done_once_even_in_a_race(world):
    def add(name="acme"):
        key = {"Idempotency-Key": "one"}
        return raw(world.admin, "POST", PARTICIPANTS, key, json={"id": name, "name": name})

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: add(), range(4)))
    assert {(each.status_code, each.text) for each in answers} == {(201, answers[0].text)}
    assert sum("idempotent-replayed" in each.headers for each in answers) == 3
    assert "different request" in add("other").json()["detail"]
    assert len(list(world.admin.items("/declarations/v1/audit-log"))) == 1


def test_a_change_that_rolls_back_sends_no_message(world):
    async def fail_after_publishing(tx):
        await tx.publish(Zone(id="ghost", name="Ghost"))
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        world.transact("declarations", fail_after_publishing)
    world.add_zone()
    world.rest()
    assert (heard(world, Zone, "ghost"), heard(world, Zone, "warwick").name) == (None, "Warwick")


def test_a_message_that_cannot_be_handled_is_set_aside_and_can_be_replayed(world, monkeypatch):
    runtime, letters = world.platform.runtimes["declarations"], "/dispatch/v1/dead-letters"
    with monkeypatch.context() as broken:
        broken.setattr(copies, "keep_many", None)
        world.add_zone()
        world.rest()
    world.platform.call(runtime.bus.publish([Record(Zone.topic, "k\u00e9y", b"\xff\0 not JSON")]))
    world.add_participant()
    world.rest()
    assert heard(world, Participant, "acme")
    scraped = world.admin.send("GET", "/dispatch/metrics").text
    assert 'flexdesk_dead_letters{service="dispatch"} 2.0' in scraped
    assert 'service="declarations"' not in scraped

    mendable, garbage = world.admin.items(letters)
    world.admin.post(f"{letters}/{mendable['id']}/replay")
    assert heard(world, Zone, "warwick")
    with refused(409, "still cannot"):
        world.admin.post(f"{letters}/{garbage['id']}/replay")
    world.admin.delete(f"{letters}/{garbage['id']}")


def test_a_transient_error_is_retried_and_never_set_aside(world, monkeypatch):
    keep, faults = copies.keep_many, [ConnectionResetError(), asyncpg.DeadlockDetectedError()]

    async def failing_at_first(tx, states):
        if faults:
            raise faults.pop()
        return await keep(tx, states)

    monkeypatch.setattr(copies, "keep_many", failing_at_first)
    world.add_zone()
    world.rest()
    assert (faults, heard(world, Zone, "warwick").id) == ([], "warwick")


def test_a_message_that_times_out_every_time_is_set_aside(world, monkeypatch):
    async def too_slow(tx, states):
        raise asyncpg.QueryCanceledError("canceling statement due to statement timeout")

    with monkeypatch.context() as slow:
        slow.setattr(copies, "keep_many", too_slow)
        world.add_zone()
        world.rest()
    (letter,) = world.admin.items("/dispatch/v1/dead-letters")
    world.admin.post(f"/dispatch/v1/dead-letters/{letter['id']}/replay")
    assert heard(world, Zone, "warwick")


def test_the_services_carry_on_after_the_database_drops_every_connection(world, database):
    others = "datname = current_database() and pid <> pg_backend_pid()"
    sql(database, f"select pg_terminate_backend(pid) from pg_stat_activity where {others}")
    world.add_zone()
    assert wait_until(lambda: world.rest() or heard(world, Zone, "warwick"))


def test_a_message_may_gain_fields_and_an_older_version_never_replaces_a_newer(world):
    newer = json.loads(encode_message(Zone(id="z", name="Newer", version=2), at("2 09:00"), ""))
    newer["data"]["added_later"] = True
    older = encode_message(Zone(id="z", name="Older"), at("2 09:00"), "")
    records = [Record(Zone.topic, "z", value) for value in (json.dumps(newer).encode(), older)]
    world.platform.call(world.platform.runtimes["declarations"].bus.publish(records))
    world.rest()
    assert heard(world, Zone, "z").name == "Newer"


def test_the_audit_log_says_who_did_what_and_only_grows(world, database):
    world.add_participant()
    entry = next(world.admin.items("/declarations/v1/audit-log"))
    assert (entry["role"], entry["action"], entry["at"]) == (
        "admin",
        "add_participant",
        "2026-01-02T09:00:00Z",
    )
    assert entry["request"] == {"id": "acme", "name": "Acme"}
    for change in ("delete from", "truncate"):
        with pytest.raises(asyncpg.RaiseError, match="never changed"):
            sql(database, f"{change} declarations.audit_log")


def test_a_sandboxs_clock_never_goes_back_and_a_database_never_changes_its_kind(world, database):
    with refused(409, "cannot go back"):
        world.admin.post("/dispatch/v1/sandbox/clock", {"now": at("2 08:59")})
    with pytest.raises(asyncpg.RaiseError):
        sql(database, "update dispatch.platform set sandbox = false")


def test_a_list_comes_in_pages_with_nothing_missed_or_repeated(world):
    names = [f"p{number}" for number in range(5)]
    for name in names:
        world.add_participant(name)
    first = world.admin.get(PARTICIPANTS, limit=2)
    world.add_participant("a-newcomer")
    rest = world.admin.get(PARTICIPANTS, limit=3, cursor=first["next_cursor"])
    assert ([each["id"] for each in first["items"] + rest["items"]], rest["next_cursor"]) == (
        names,
        None,
    )
    with refused(422, "cursor"):
        world.admin.get(PARTICIPANTS, cursor="made-up")


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b'{"id": "a", "name": "A"', 422, "not valid JSON"),
        (b'{"id": "a", "name": "A\\u0000"}', 422, "name: must not hold control"),
        (b'{"id": "../a", "name": "\\ud800"}', 422, "not valid JSON"),
        (b"[" * 100_000, 413, "nested"),
        (b"[]", 422, "object"),
        (b"", 422, "needed"),
        (iter([b" " * 2**20, b"{}"]), 413, "1 MiB"),
    ],
    ids=range(7),
)
def test_a_bad_body_gets_a_problem_document_with_the_correlation_id(world, body, status, words):
    headers = {"Content-Type": "application/json", "X-Correlation-ID": "mine-1"}
    answer = raw(world.admin, "POST", PARTICIPANTS, headers, content=body)
    assert (answer.status_code, answer.headers["content-type"]) == (
        status,
        "application/problem+json",
    )
    assert words in answer.json()["detail"]
    assert answer.json()["correlation_id"] == answer.headers["x-correlation-id"] == "mine-1"


def test_each_service_has_its_probes_and_docs_with_no_token(world):
    for path in ("healthz", "readyz", "metrics", "docs", "openapi.json"):
        assert world.admin.send("GET", f"/dispatch/{path}").is_success
