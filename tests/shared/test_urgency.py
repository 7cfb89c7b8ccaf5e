"""What starts, stops or changes a unit's output waits for no routine news and no long job."""

import asyncio

import pytest

from flexdesk.hosting.catalogue import service_called
from flexdesk_shared.bus import outbox
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.runtime import open_database
from tests.servers import sql, wait_until
from tests.world import at


def test_urgent_messages_leave_an_outbox_first_and_in_their_order(settings, database):
    sent = []

    class Bus:
        async def publish(self, records):
            sent.extend(record.key for record in records)

    async def scenario():
        async with open_database(service_called("lfm"), settings) as db:
            await outbox.flush(db, Bus())

    sql(
        database,
        """insert into lfm.outbox (topic, key, value)
           select case when n > 1200 then 'market.cleared' else 'tender.awarded' end, n, ''
           from generate_series(1, 1203) as n""",
    )
    asyncio.run(scenario())
    assert list(map(int, sent)) == [1201, 1202, 1203, *range(1, 1201)]


@pytest.mark.services("dispatch", "conflicts")
def test_an_event_is_read_and_stopped_while_routine_news_and_a_long_job_are_stuck(world, database):
    owner = world.add_unit()
    world.advance("12 16:00")

    def call_and_stop():
        world.add_zone("another")
        world.instruct("gen", "restore", minutes=5)
        read = "select from conflicts.copies where topic = $1"
        wait_until(lambda: sql(database, read, Event.topic), "conflicts to read the event")
        sql(database, "update dispatch.platform set clock = $1", at("12 16:05"))
        wait_until(lambda: list(owner.notifications())[-1].type == "event.stop", "the stop")
        return sql(database, "select from conflicts.copies where id = 'another'")

    async def stuck(tx):
        for name in ("conflicts/copies/zone.registered", "dispatch/job/watch"):
            await tx.connection.execute(
                "select pg_advisory_xact_lock(hashtextextended($1, 0))", name
            )
        return await asyncio.to_thread(call_and_stop)

    assert world.transact("declarations", stuck) == []
