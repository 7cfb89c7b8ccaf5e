"""The network management scheme's own role."""

import pytest

from tests.lfm.market import GRID, open_example
from tests.world import MW, at, refused

pytestmark = pytest.mark.services("dispatch", "metering", "lfm")
HOOKS = "/dispatch/v1/webhooks"


def test_the_scheme_asks_for_relief_and_is_sent_set_points_and_no_money(world, receiver):
    open_example(world)
    scheme = world.sandbox.client("network_management")
    theirs = world.owner("gas").post(HOOKS, {"url": receiver.url, "types": ["event.start"]})
    own = scheme.post(HOOKS, {"url": receiver.url, "concurrency": 4})
    assert [each["id"] for each in scheme.items(HOOKS)] == [own["id"]]
    world.advance("12 11:59")
    for unit in ("gas", "w1", "w2", "w3"):
        world.send(unit, "12 11:58", [MW])
    scheme.post(f"{GRID}/relief", {"start": at("12 12:00"), "end": at("12 13:00"), "relief_w": MW})
    world.advance("12 12:00")

    sent = [each["data"] for each in receiver.taken("market.set_point")]
    assert {e["unit"]: e["limit_w"] for e in sent} == {"gas": 0, "w1": None, "w2": None, "w3": None}
    assert not {"payment", "charge", "price"} & set(sent[0])
    assert scheme.get(f"{GRID}/set-points") == {"gas": 0}

    with refused(404):
        scheme.delete(f"{HOOKS}/{theirs['id']}")
    with refused(404):
        scheme.get("/dispatch/v1/notifications", participant="gas")
    with refused(404):
        world.owner("gas").post(HOOKS, {"url": receiver.url, "participant": own["participant"]})
    with refused(403):
        scheme.get("/lfm/v1/purchases")
    with refused(422, "kept for the network management scheme"):
        world.add_participant(own["participant"])
