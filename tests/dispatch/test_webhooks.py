import base64
import hmac
import threading

import pytest
from standardwebhooks import Webhook

from flexdesk import verify_webhook
from flexdesk_shared.gbtime import MINUTE
from tests.servers import wait_until
from tests.world import at, refused

HOOKS = "/dispatch/v1/webhooks"
pytestmark = pytest.mark.services("dispatch")


def ready(world, receiver, **wanted):
    owner = world.add_unit()
    world.advance("12 16:00")
    return owner, owner.post(HOOKS, {"url": f"{receiver.url}/hook", **wanted})


def log(owner, hook):
    found = owner.items(f"{HOOKS}/{hook['id']}/deliveries")
    return [(each["type"], each["state"], each["attempt_count"]) for each in found]


def test_a_webhook_carries_both_signatures_and_matches_the_feed(world, receiver):
    owner, hook = ready(world, receiver)
    world.instruct("gen", "restore")
    world.rest()
    (sent,) = receiver.received
    assert Webhook(hook["secret"]).verify(sent.body, sent.headers)["type"] == "event.start"
    parts = dict(part.split("=", 1) for part in sent.headers["x-signature"].split(","))
    digest = hmac.digest(hook["secret"].encode(), f"{parts['t']}.".encode() + sent.body, "sha256")
    assert parts["v1"] == base64.b64encode(digest).decode()
    assert (
        verify_webhook(hook["secret"], sent.body, sent.headers) == list(owner.notifications())[-1]
    )
    with pytest.raises(ValueError, match="not a webhook"):
        verify_webhook(hook["secret"], sent.body + b" ", sent.headers)
    assert world.room.get("/dispatch/v1/live")[0]["acknowledged"]


@pytest.mark.services("dispatch", "settlement")
def test_a_participant_hears_of_windows_reminders_cancellations_and_statements(world, receiver):
    world.add_zone(services=["secure"])
    world.add_unit().add_webhook(receiver.url)
    world.accept("gen", "secure", "12 16:00", "12 17:00")
    world.advance("12 15:45")
    world.room.post(f"/dispatch/v1/events/{world.events()[0]['id']}/cancel")
    world.advance("2026-02-04 00:00")
    assert [kind for kind in receiver.types() if kind != "week.decided"] == [
        "window.accepted",
        "event.reminder",
        "event.cancelled",
        "statement.changed",
    ]


def test_failures_are_retried_with_back_off_and_keep_their_order(world, receiver):
    owner, hook = ready(world, receiver)
    receiver.answer = lambda *_: 503
    event = world.instruct("gen", "restore", minutes=30)
    for second in range(1, 9):
        world.advance(f"2026-01-12 16:00:0{second}")
    first = next(owner.items(f"{HOOKS}/{hook['id']}/deliveries"))
    assert [attempt["at"][-3:-1] for attempt in first["attempts"]] == ["00", "01", "03", "07"]
    receiver.answer = lambda *_: 200
    world.room.post(f"/dispatch/v1/events/{event['id']}/extend", {"end": at("12 17:00")})
    world.rest()
    assert receiver.types() == ["event.start", "event.changed"]
    assert len({each.headers["webhook-id"] for each in receiver.received}) == 2


def test_a_stale_start_is_never_sent_and_its_stop_is(world, receiver):
    owner, hook = ready(world, receiver)
    receiver.answer = lambda *_: 503
    world.instruct("gen", "restore", minutes=5)
    world.rest()
    receiver.answer = lambda *_: 200
    world.advance("12 16:05")
    assert receiver.types() == ["event.stop"]
    assert log(owner, hook) == [("event.start", "stale", 1), ("event.stop", "delivered", 1)]
    start, stop = owner.items(f"{HOOKS}/{hook['id']}/deliveries")
    with refused(409, "stale"):
        owner.post(f"/dispatch/v1/deliveries/{start['id']}/redeliver")
    owner.post(f"/dispatch/v1/deliveries/{stop['id']}/redeliver")
    world.rest()
    assert receiver.types() == ["event.stop"] * 2


def test_a_message_that_the_endpoint_turns_down_does_not_hold_up_a_dispatch(world, receiver):
    owner, hook = ready(world, receiver, types=["week.decided", "event.start"])
    receiver.answer = lambda _, sent: 200 if sent["type"] == "event.start" else 400
    world.advance("15 12:00")
    world.instruct("gen", "restore")
    world.rest()
    assert [state for _, state, _ in log(owner, hook)] == ["pending"] * 3 + ["delivered"]


def test_one_slow_endpoint_delays_no_other(world, receiver):
    owner, _ = ready(world, receiver)
    owner.add_webhook(f"{receiver.url}/quick")
    release = threading.Event()
    receiver.answer = lambda path, _: 200 if path == "/quick" or release.wait(60) else 500
    try:
        event = world.instruct("gen", "restore", minutes=5)
        world.room.post(
            f"/dispatch/v1/events/{event['id']}/extend", {"end": at("12 16:00") + 9 * MINUTE}
        )
        wait_until(lambda: len(receiver.received) == 2, "the quick endpoint")
        assert {each.path for each in receiver.received} == {"/quick"}
    finally:
        release.set()


def test_a_redirect_is_not_followed(world, receiver):
    owner, hook = ready(world, receiver)
    receiver.answer = lambda *_: 307
    world.instruct("gen", "restore")
    world.rest()
    assert [each.path for each in receiver.received] == ["/hook"]
    assert log(owner, hook) == [("event.start", "pending", 1)]


def test_a_test_dispatch_is_marked_and_makes_no_event(world, receiver):
    owner, hook = ready(world, receiver)
    secret = owner.post(f"{HOOKS}/{hook['id']}/secret")["secret"]
    owner.post(f"{HOOKS}/{hook['id']}/test-dispatch", {"unit": "gen"})
    assert world.events() == []
    got = [verify_webhook(secret, each.body, each.headers) for each in receiver.received]
    assert [(each.type, each.test) for each in got] == [("event.start", True), ("event.stop", True)]
    owner.delete(f"{HOOKS}/{hook['id']}")
    world.instruct("gen", "restore")
    world.rest()
    assert len(receiver.received) == 2
