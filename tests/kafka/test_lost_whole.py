"""Kafka loses all of its data, and `flexdesk bus republish` refills it from the outboxes."""

import asyncio
from contextlib import ExitStack

import pytest

from flexdesk.hosting import upkeep
from flexdesk.simulation.sandbox import connected
from tests import servers
from tests.cli.running import flexdesk
from tests.kafka.brokers import Kafka
from tests.world import World, stamp


@pytest.mark.kafka
def test_what_only_the_lost_brokers_held_comes_once_when_it_is_republished(
    database, key_files, tmp_path
):
    admin = asyncio.run(upkeep.add_admin(database, "Tests"))
    with ExitStack() as stack:
        kafka = stack.enter_context(Kafka(tmp_path))
        settings = key_files | kafka.settings | {"database": database, "sandbox": True}
        running = {
            name: stack.enter_context(
                servers.service_process(
                    name, tmp_path / f"{name}.log", kafka_partitions=1, **settings
                )
            )
            for name in ("declarations", "dispatch")
        }
        for name, server in running.items():
            servers.wait_until(server.is_ready, name, 180)
        urls = {name: server.url for name, server in running.items()}
        reached = connected(urls, admin.client_id, admin.client_secret, retry_for_s=180)
        world = World(stack.enter_context(reached))
        owner = world.add_unit()

        def accept(hour):
            world.accept("gen", "secure", f"12 {hour}:00", f"12 {hour}:30")

        def told():
            world.rest()
            news = [each for each in owner.notifications() if each.type == "window.accepted"]
            return [each.data["start"] for each in news if each.data["service"] == "secure"]

        world.declare("gen", "secure", ("12 10:00", "12 18:00"))
        accept(10)
        assert told() == [stamp("12 10:00")]

        running["dispatch"].kill()
        accept(12)
        world.admin.post("/declarations/v1/sandbox/clock", {})  # Its outbox is sent.
        kafka.kill()
        kafka.start_empty()
        running["dispatch"].start()
        accept(14)
        assert told() == [stamp("12 10:00"), stamp("12 14:00")]

        flexdesk("bus", "republish", database=database)

        assert told() == [stamp("12 10:00"), stamp("12 14:00"), stamp("12 12:00")]
        world.assert_nothing_failed()
