"""What an operator sees when the bus refuses a message, or deletes one that was never read."""

import asyncio

import pytest

from flexdesk_shared.bus import copies, outbox
from flexdesk_shared.bus.interface import Record, RecordsRefused, Rejection
from flexdesk_shared.messages.conflicts import ExchangedFile
from flexdesk_shared.messages.register import Participant, Zone
from flexdesk_shared.runtime import open_bus
from tests.buses import drained, reading
from tests.safety.stock import running
from tests.servers import sql, wait_until
from tests.world import refused

pytestmark = pytest.mark.services("dispatch")
REFUSED = "/declarations/v1/refused-messages"


def heard(world, kind):
    world.rest()
    return [each.id for each in world.transact("dispatch", lambda tx: copies.find(tx, kind))]


def test_a_refused_message_blocks_nothing_and_can_be_seen_resent_or_discarded(world, database):
    sql(database, "alter table bus.log add constraint fussy check (key not in ('one', 'two'))")
    for name in ("one", "two", "three"):
        world.add_zone(name)
    assert heard(world, Zone) == ["three"]
    scraped = world.admin.send("GET", "/declarations/metrics").text
    assert 'flexdesk_messages_refused{service="declarations"} 2.0' in scraped
    assert 'flexdesk_outbox_age_seconds{service="declarations"} 0.0' in scraped

    assert world.admin.post(f"{REFUSED}/resend") == {"messages": 2}
    world.rest()
    one, two = world.admin.items(REFUSED)
    assert (one["topic"], one["key"], "fussy" in one["reason"]) == (Zone.topic, "one", True)
    world.admin.delete(f"{REFUSED}/{two['id']}")
    with refused(404):
        world.admin.delete(f"{REFUSED}/{two['id']}")
    sql(database, "alter table bus.log drop constraint fussy")
    assert world.admin.post(f"{REFUSED}/resend", topic="other") == {"messages": 0}
    assert world.admin.post(f"{REFUSED}/resend", topic=Zone.topic) == {"messages": 1}
    assert (heard(world, Zone), list(world.admin.items(REFUSED))) == (["one", "three"], [])


def test_the_messages_of_a_refused_topic_go_by_themselves_once_it_is_allowed(world, monkeypatch):
    runtime = world.platform.runtimes["declarations"]
    publish = runtime.bus.publish

    async def without_zones(records):
        await publish([each for each in records if each.topic != Zone.topic])
        if places := [at for at, each in enumerate(records) if each.topic == Zone.topic]:
            raise RecordsRefused(dict.fromkeys(places, Rejection("no right", whole_topic=True)))

    def retry():
        world.platform.call(outbox.retry_refused_topics(runtime.db, runtime.bus))

    with monkeypatch.context() as patch:
        patch.setattr(runtime.bus, "publish", without_zones)
        world.add_zone("one")
        world.add_zone("two")
        world.add_participant()
        assert heard(world, Participant) == ["acme"]
        retry()
        assert (heard(world, Zone), len(list(world.admin.items(REFUSED)))) == ([], 2)
    retry()
    assert (heard(world, Zone), list(world.admin.items(REFUSED))) == (["one", "two"], [])


@pytest.mark.slow
def test_a_service_that_starts_after_the_log_was_pruned_says_so_until_an_admin_clears_it(settings):
    address = settings.database.get_secret_value()
    for topic in (Zone.topic, Zone.topic, "meter.minute"):
        sql(address, "insert into bus.log values (default, $1, '', '', '2020-01-01')", topic)

    async def prune():
        bus = await open_bus(settings)
        await bus.publish([])
        await bus.close()

    asyncio.run(prune())
    with running(settings) as platform:
        admin, path = platform.signed("admin"), "/dispatch/v1/message-losses"
        (loss,) = wait_until(lambda: platform.http.get(path, headers=admin).json()["items"])
        assert (loss["topic"], loss["messages"]) == (Zone.topic, 2)
        gauge = 'flexdesk_messages_lost{service="dispatch"}'
        assert f"{gauge} 2.0" in platform.http.get("/dispatch/metrics").text
        assert platform.http.delete(path, headers=admin).status_code == 204
        assert f"{gauge} 0.0" in platform.http.get("/dispatch/metrics").text


def test_the_embedded_log_keeps_what_a_group_has_yet_to_read_unless_it_was_succeeded(settings):
    address, topics = settings.database.get_secret_value(), [ExchangedFile.topic]
    sql(address, "insert into bus.places values ('conflicts', $1), ('late', 'a')", *topics)

    async def on_a_new_bus(*records):
        bus = await open_bus(settings)
        await bus.publish(records)
        async with reading(bus, "conflicts-eso", topics):
            await drained(bus, "conflicts-eso", topics)
        await bus.close()

    asyncio.run(on_a_new_bus(Record("a", "", b""), Record(*topics, "", b"")))
    sql(address, "update bus.log set created_at = '2020-01-01'")
    asyncio.run(on_a_new_bus())
    assert [row["topic"] for row in sql(address, "select topic from bus.log")] == ["a"]
