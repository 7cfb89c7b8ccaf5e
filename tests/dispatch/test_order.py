"""Instructions go ahead of routine news, and each unit's messages keep their order."""

import threading
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_dispatch.notifications.models import Waiting
from flexdesk_dispatch.notifications.order import next_to_send
from tests.servers import wait_until
from tests.world import MW, at, refused

pytestmark = pytest.mark.services("dispatch")
MESSAGES = st.lists(st.tuples(st.sampled_from(["a", "b", "c", None]), st.booleans()), max_size=25)


@given(MESSAGES, st.integers(1, 4), st.randoms(use_true_random=False))
def test_all_are_sent_within_the_limit_and_in_order_whenever_they_come_or_finish(
    messages, concurrency, chance
):
    coming = [
        Waiting("hook", concurrency, n, *each, 0, True, False) for n, each in enumerate(messages)
    ]
    queue, sent = {}, []
    while coming or queue:
        flying = [each.id for each in queue.values() if each.in_flight]
        if coming and (not flying or chance.random() < 0.6):
            arrived = coming.pop(0)
            queue[arrived.id] = arrived
        else:
            del queue[chance.choice(flying)]
        for number in next_to_send(queue.values(), 100, 0):
            new = queue[number] = queue[number]._replace(in_flight=True)
            behind = [e for e in queue.values() if e.unit == new.unit and not e.in_flight]
            assert all((not new.urgent, new.id) < (not e.urgent, e.id) for e in behind)
            sent.append(number)
        units = Counter(each.unit for each in queue.values() if each.in_flight)
        assert units.total() <= concurrency
        assert max(units.values(), default=0) <= 1
    assert sorted(sent) == list(range(len(messages)))


def test_routine_news_leaves_a_fifth_of_a_replicas_calls_for_instructions():
    def waiting(urgent):
        return [Waiting(hook, 1, hook, "u", urgent, 0, True, False) for hook in range(20)]

    assert len(next_to_send(waiting(urgent=False), 10, 0)) == 8
    assert len(next_to_send(waiting(urgent=True), 10, 8)) == 2


def test_an_instruction_goes_ahead_of_the_routine_news_that_was_queued_before_it(world, receiver):
    owner = world.add_unit()
    world.advance("8 00:00")
    owner.add_webhook(receiver.url)
    earlier = len(list(owner.notifications()))
    routine = ["week.decided"] * 3 + ["window.accepted"]  # A decision for each weekly service.
    entered, release = threading.Event(), threading.Event()
    receiver.answer = lambda *_: entered.set() or (release.wait(60) and 200)
    world.sandbox.move(at("8 00:00"), ["dispatch"])
    try:
        world.sandbox.move(at("8 12:00"), ["declarations"])
        assert entered.wait(60)
        wait_until(lambda: len(list(owner.notifications())) == earlier + len(routine))
        event = world.instruct("gen", "restore", minutes=30)
        world.room.post(f"/dispatch/v1/events/{event['id']}/extend", {"end": at("8 01:00")})
    finally:
        release.set()
    world.rest()
    assert receiver.types()[1:3] == ["event.start", "event.changed"]
    assert sorted(receiver.types()[:1] + receiver.types()[3:]) == routine


def test_a_fleets_endpoint_is_sent_as_many_at_once_as_it_asks_for(world, receiver):
    for number in range(6):
        owner = world.add_unit(f"gen-{number}")
    world.advance("12 16:00")
    hook = owner.add_webhook(receiver.url, concurrency=3)
    three_together, in_flight, most = threading.Barrier(3, timeout=30), set(), []

    def answer(_, notification):
        in_flight.add(notification["id"])
        three_together.wait()
        most.append(len(in_flight))
        three_together.wait()
        in_flight.remove(notification["id"])
        return 200

    receiver.answer = answer
    call = {"service": "restore", "minutes": 30, "power_w": 6 * MW}
    world.room.post("/dispatch/v1/zones/warwick/events", call)
    world.rest()
    assert (len(receiver.taken("event.start")), max(most)) == (6, 3)

    path = f"/dispatch/v1/webhooks/{hook.id}/concurrency"
    assert owner.put(path, {"concurrency": 20})["concurrency"] == 20
    with refused(422, "concurrency"):
        owner.put(path, {"concurrency": 0})
