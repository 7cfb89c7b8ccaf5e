"""What this release does with messages, rows and tables that a later one has written."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from flexdesk_shared import stored_json
from flexdesk_shared.bus.consumer import Consumer, Subscription
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.base import decode_message, encode_message
from flexdesk_shared.messages.register import Participant, Zone
from tests.servers import sql
from tests.world import at, refused

pytestmark = pytest.mark.services("dispatch")
BANK = {"name": "Acme", "sort_code": "00-00-00", "number": "00000000"}
ACME = Participant(id="acme", name="Acme", bank_account=BANK)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text('a£"\n'),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("ab"), inner, max_size=3),
    max_leaves=5,
)
NEW_FIELDS = st.dictionaries(st.sampled_from(["new", "newer", "newest"]), VALUES, max_size=3)


def send(world, state, **more):
    envelope = json.loads(encode_message(state, at("2 09:00"), ""))
    envelope["data"] |= more
    record = Record(state.topic, state.key, json.dumps(envelope).encode())
    world.platform.call(world.platform.runtimes["declarations"].bus.publish([record]))
    world.rest()


def copy_of(database, name):
    found = sql(database, "select body from dispatch.copies where id = $1", name)
    return json.loads(found[0][0]) if found else None


@given(NEW_FIELDS, NEW_FIELDS)
def test_unknown_fields_at_any_depth_outlive_a_change_and_are_never_shown(outer, inner):
    written = ACME.model_dump(mode="json") | outer | {"bank_account": BANK | inner}
    for form in (written, json.dumps(written)):
        loaded = stored_json.load(Participant, form)
        assert (loaded, loaded.model_dump_json()) == (ACME, ACME.model_dump_json())
        revised = loaded.revised(name="Renamed")
        heard = decode_message(Participant, encode_message(revised, at("2 09:00"), "")).data
        assert json.loads(stored_json.dump(heard)) == written | {"name": "Renamed", "version": 2}


def test_only_a_new_value_of_an_enumeration_is_put_down_to_a_newer_release():
    zone = {"id": "z", "name": "Z", "services": ["teleport"]}
    with pytest.raises(stored_json.NeedsNewerRelease, match=r"services\.0 is 'teleport'"):
        stored_json.load(Zone, zone)
    with pytest.raises(ValidationError):
        stored_json.load(Zone, zone | {"id": "not an ID"})


def test_a_copy_keeps_a_new_field_and_regains_one_that_an_older_release_dropped(world, database):
    send(world, Zone(id="kept", name="Kept"), voltage_kv=11)
    assert copy_of(database, "kept")["voltage_kv"] == 11

    send(world, Zone(id="dropped", name="Dropped"))
    send(world, Zone(id="dropped", name="Dropped"), voltage_kv=33)
    send(world, Zone(id="dropped", name="Dropped"))
    assert copy_of(database, "dropped")["voltage_kv"] == 33


def test_a_new_value_waits_for_the_release_that_knows_it_and_holds_up_nothing(world, database):
    class LaterZone(Zone):
        services: list[str]

    send(world, Zone(id="later", name="Later"), services=["teleport"])
    send(world, Zone(id="plain", name="Plain"))
    letters = "/dispatch/v1/dead-letters"
    assert (copy_of(database, "plain")["id"], list(world.admin.items(letters))) == ("plain", [])
    (deferred,) = world.admin.items(letters, deferred=True)
    assert "teleport" in deferred["error"]

    heard = []

    async def handle(tx, zone):
        heard.append(zone.services)

    db = world.platform.runtimes["dispatch"].db
    world.platform.call(Consumer(db, [Subscription(LaterZone, handle)]).take_deferred())
    assert (heard, list(world.admin.items(letters, deferred=True))) == ([["teleport"]], [])


def test_a_row_that_only_a_newer_replica_can_read_is_a_503_so_that_the_client_tries_it(
    world, database
):
    world.add_zone()
    world.rest()
    sql(database, """update declarations.zones set services = '["teleport"]'""")
    world.admin.retry_for_s = 0
    with refused(503, "upgrade"):
        world.admin.get("/declarations/v1/zones/warwick")


def test_a_dead_letter_that_release_0_1_0_could_not_read_is_taken_up(world, database):
    sql(
        database,
        """insert into dispatch.dead_letters (topic, key, value, error, failed_at)
           values ($1, 'z', $2, 'ValidationError: 1 validation error for Envelope', now())""",
        Zone.topic,
        encode_message(Zone(id="z", name="Z"), at("2 09:00"), ""),
    )
    world.rest()
    assert copy_of(database, "z")["name"] == "Z"
