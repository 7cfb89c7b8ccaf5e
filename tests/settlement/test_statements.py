import random

import pytest

from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.base import encode_message
from flexdesk_shared.messages.register import Participant
from tests.settlement.making import event, notice, window
from tests.world import MW, at, refused


@pytest.mark.slow
def test_a_statement_waits_for_its_events_and_a_correction_brings_one_revision(world):
    world.add_unit(kind="demand")
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance("12 16:45")
    world.instruct("gen", minutes=2)
    world.advance("12 17:02")
    world.send("gen", "12 17:00", [-MW, -2 * MW])
    world.advance("2026-02-04 00:00")
    with refused(404, "waits", "unit gen", "no baseline for 2026-01"):
        world.statement()
    agreement = {"power_w": -2 * MW, "reason": "A new site"}
    world.settlement.put("/metering/v1/units/gen/baselines/2026-01/agreed", agreement)
    world.rest()
    assert (world.statement()["revision"], world.statement()["net"]) == (1, "15.00")

    world.settlement.send_readings([("gen", at("12 17:01"), -1_500_000)], reason="Reread")
    world.rest()
    world.settlement.send_readings([("gen", at("12 17:01"), -MW)], reason="Reread again")
    world.advance("2026-02-04 00:15")
    world.owner("gen").give_notice("gen", at("13 00:00"), at("14 00:00"))
    world.advance("2026-02-05 00:00")
    assert (world.statement()["revision"], world.statement()["net"]) == (2, "30.00")
    assert world.statement(revision=1)["net"] == "15.00"


@pytest.mark.slow
def test_a_statement_is_issued_three_days_after_the_month_and_only_if_there_is_something_to_state(
    world,
):
    world.add_unit()
    world.add_unit("idle", "rival")
    world.accept("gen", "secure", "12 16:00", "12 17:00")
    world.rest()
    world.room.post(f"/dispatch/v1/events/{world.events()[0]['id']}/cancel")
    world.advance("2026-02-03 23:59")
    assert list(world.settlement.items("/settlement/v1/statements")) == []
    world.advance("2026-02-04 00:00")
    (only,) = world.settlement.items("/settlement/v1/statements")
    assert (only["participant"], only["net"], only["vat"], only["gross"]) == (
        "acme",
        "75.00",
        "15.00",
        "90.00",
    )


def a_month_of_messages(participant):
    closed = event("dynamic", "12 17:00", [MW] * 30, rest_h=1)
    called_off = event("dynamic", "13 17:00", [0] * 30).event.but(state="instructed")
    away = notice("13 16:00", "14 00:00")
    messages = [
        window("dynamic", "12 16:00", "12 20:00"),
        window("dynamic", "13 16:00", "13 20:00"),
        away,
        away.revised(end=at("13 17:00")),
        closed.event.but(state="running"),
        closed.event.but(version=2),
        called_off,
        called_off.revised(state="cancelled"),
    ]
    messages = [each.but(participant=participant) for each in messages]
    ended = messages[5]
    messages += [
        closed.but(event=ended, baseline_w=None),
        closed.but(event=ended, version=2),
        closed.but(event=ended, version=3, readings_w=[900_000] * 30),
    ]
    return [Participant(id=participant, name=participant), *messages]


@pytest.mark.services("settlement")
def test_any_order_or_repetition_of_messages_gives_the_same_statement(world):
    shuffler, consumer = random.Random(1), world.platform.runtimes["settlement"].consumer
    world.advance("2026-02-04 00:00")
    names = [f"order-{number}" for number in range(15)]
    for name in names:
        messages = a_month_of_messages(name)
        messages += shuffler.choices(messages, k=6)
        shuffler.shuffle(messages)
        records = [
            Record(e.topic, e.key, encode_message(e, world.sandbox.now, "")) for e in messages
        ]
        size = shuffler.choice([1, 3, len(records)])
        for first in range(0, len(records), size):
            world.platform.call(consumer.take(records[first : first + size]))
    world.advance("2026-02-05 00:00")
    for name in names:
        (line,) = world.statement(name)["lines"]
        assert (line["availability"], line["utilisation"], line["delivery"]) == (
            "27.00",
            "120.00",
            0.9,
        )


@pytest.mark.services("settlement")
def test_one_bad_message_in_a_batch_is_set_aside_alone(world):
    world.advance("2026-02-04 00:00")
    now, letters = world.sandbox.now, "/settlement/v1/dead-letters"
    records = [
        Record(e.topic, e.key, encode_message(e, now, "")) for e in a_month_of_messages("acme")
    ]
    records.insert(-1, Record("event.closed", "gen", b"{"))
    world.platform.call(world.platform.runtimes["settlement"].consumer.take(records))
    world.advance("2026-02-05 00:00")

    assert world.statement()["net"] == "147.00"
    (letter,) = world.admin.items(letters)
    assert letter["preview"] == "{"
    world.admin.delete(f"{letters}/{letter['id']}")
