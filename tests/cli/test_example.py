"""The example participant, run against the platform."""

import pytest

from examples.participant import Participant
from tests.client.signing_in import light_client
from tests.world import MW


@pytest.mark.slow
def test_the_example_declares_obeys_a_webhook_and_is_paid_for_what_it_delivers(world):
    world.add_unit("gen")
    example = Participant(light_client(world, "acme"), "gen", port=0)
    try:
        example.start(f"http://127.0.0.1:{example.server.server_port}")
        world.accept("gen", "dynamic", "12 16:00", "12 20:00")
        world.advance("12 16:45")
        event = world.instruct("gen", minutes=4)
        world.advance("12 17:05")
        example.report()
        forged = example.handle_webhook(b'{"type": "event.start"}', {})
    finally:
        example.server.shutdown()
        example.server.server_close()
    world.advance("2026-02-04 00:00")

    assert forged == 401
    closed = world.room.get(f"/metering/v1/events/{event['id']}")
    assert closed["readings_w"] == [MW] * 4
    assert world.statement()["net"] == "40.00"
