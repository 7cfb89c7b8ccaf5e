import json

import pytest

from flexdesk import ApiError, Client
from flexdesk_shared.bus import outbox
from tests.lfm.tendering import DEFERRAL, DIESEL, PASSED, approved, assess, bid, open_tender
from tests.world import MW, refused


@pytest.mark.services("lfm")
def test_a_tender_needs_review_and_approval_by_two_people_and_all_stays_on_record(world):
    world.add_zone(services=["daily"])
    worthless = assess(world, DEFERRAL, operating_cost=300_000)
    cheap = assess(world, DEFERRAL, availability_floor=300)
    with refused(409, "not competitive"):
        world.room.post(f"/lfm/v1/assessments/{cheap['id']}/review", PASSED)
    name = assess(world, DEFERRAL)["id"]
    path = f"/lfm/v1/assessments/{name}"
    with refused(409, "awaiting review"):
        world.admin.post(f"{path}/approval", PASSED)
    world.admin.post(f"{path}/review", PASSED)
    with refused(409, "awaiting approval"):
        open_tender(world, name)
    with refused(409, "a different person"):
        world.admin.post(f"{path}/approval", PASSED)
    refusal = {"passed": False, "reason": "The load forecast has fallen"}
    senior = {"name": "Senior", "role": "admin"}
    made = world.admin.post("/declarations/v1/credentials", senior)
    with Client(world.admin.url, made["client_id"], made["client_secret"]) as other:
        other.post(f"{path}/approval", refusal)
    record = {each["id"]: each for each in world.room.items("/lfm/v1/assessments")}
    states = [record[each]["state"] for each in (worthless["id"], cheap["id"], name)]
    assert states == ["not_viable", "not_competitive", "rejected"]
    assert [each["reason"] for each in record[name]["decisions"]] == ["Checked", refusal["reason"]]


@pytest.mark.services("lfm")
def test_a_tender_cannot_spend_more_than_was_assessed(world):
    world.add_zone(services=["daily"])
    world.add_unit()
    name = approved(world, DEFERRAL)
    with refused(409, "ceiling: the assessment allows 284.08 at most"):
        open_tender(world, name, ceiling=285)
    with refused(409, "ends on 2030-01-19"):
        open_tender(world, name, end="2030-01-20")
    tender = open_tender(world, name)
    with refused(409, "over the published price of 284.08"):
        bid(world, tender, "gen", 285)
    bid(world, tender, "gen", 100)
    world.advance("5 12:00")
    assert world.admin.post(f"{tender}/awards", {})["clearing_price"] == "284.08"
    with refused(409, "leaves 1 MW"):
        open_tender(world, name, closes_at="2026-01-06T12:00:00Z")


@pytest.mark.slow
def test_an_award_becomes_a_contract_and_is_paid_under_the_daily_terms(world, receiver):
    world.add_zone(services=["daily"])
    slot = {"weekdays": [1], "from_time": "16:00", "to_time": "17:00"}
    lapsed = {"start": "2025-01-01", "end": "2025-06-01", "fixed_windows": [slot]}
    for unit in ("a", "b", "c"):
        world.add_unit(unit, unit, contract=lapsed, capacity_w=2 * MW)
    tender = open_tender(world, approved(world, DEFERRAL), other_price=100)
    world.owner("b").add_webhook(receiver.url)
    bid(world, tender, "a", 90, 1_500_000)
    bid(world, tender, "b", 200, 2 * MW)
    bid(world, tender, "b", 120, 2 * MW)
    bid(world, tender, "c", 10)
    world.owner("c").delete(f"{tender}/bids/c")
    with refused(409, "open until"):
        world.admin.post(f"{tender}/awards", {})
    world.advance("5 12:00")
    with refused(409, "bidding closed"):
        bid(world, tender, "c", 10)
    assert world.admin.post(f"{tender}/awards", {})["clearing_price"] == "120"
    with refused(409, "has been awarded"):
        world.admin.post(f"{tender}/awards", {})
    world.transact("lfm", lambda tx: outbox.republish(tx, None, None))
    world.rest()

    (won,) = world.owner("b").units()
    assert (won.capacity_w, str(won.contract.start), str(won.contract.end), won.version) == (
        2 * MW,
        "2026-01-19",
        "2026-01-27",
        2,
    )
    assert receiver.types("tender") == ["tender.awarded"]
    world.advance("19 15:45")
    world.instruct("b", "daily", minutes=30)
    world.advance("27 00:00")
    world.send("b", "19 16:00", [MW // 2] * 30 + [0] * 30)
    world.send("b", "26 16:00", [0] * 60)
    world.advance("2026-02-04 00:00")
    (line,) = world.statement("b")["lines"]
    assert (line["service"], line["availability"], line["utilisation"]) == (
        "daily",
        "120.00",
        "25.00",
    )


@pytest.mark.services("lfm")
def test_an_award_holds_for_its_own_service_and_dates_only(world):
    gen = world.add_unit(capacity_w=2 * MW)
    dates = {"start": "2026-02-03", "end": "2026-02-05"}
    tender = open_tender(world, approved(world, DIESEL), "dynamic", "utilisation", **dates)
    bid(world, tender, "gen", 410)
    world.advance("5 12:00")
    world.admin.post(f"{tender}/awards", {})
    world.rest()
    later = {"zone": "warwick", "service": "dynamic", "effective": "2026-02-06"}
    world.admin.post("/declarations/v1/prices", later | {"price_per_mwh": 320})
    world.advance("29 00:00")
    assert [each["applied"] for each in gen.items("/declarations/v1/units/gen/awards")] == [True]
    windows = world.accept("gen", "dynamic", "2026-02-02 12:00", "2026-02-07 00:00")
    assert [(e["start"][8:10], e["capacity_w"], e["prices"]["price_per_mwh"]) for e in windows] == [
        ("02", 2 * MW, "300"),
        ("03", MW, "410"),
        ("05", 2 * MW, "300"),
        ("06", 2 * MW, "320"),
    ]
    offers = {each.service: each.periods for each in gen.diary("gen", "2026-02-02").declarations}
    assert [each.capacity_w for each in offers["dynamic"]] == [2 * MW, MW, 2 * MW]
    assert [each.capacity_w for each in offers["secure"]] == [2 * MW]


@pytest.mark.services("lfm")
def test_a_terminated_unit_cannot_bid_and_a_bid_that_it_had_made_is_passed_over(world):
    for unit in ("gone", "sound"):
        world.add_unit(unit)
    tender = open_tender(world, approved(world, DIESEL), "dynamic", "utilisation", needed_w=MW)
    world.rest()
    bid(world, tender, "gone", 10)
    bid(world, tender, "sound", 400)
    world.owner("gone").post("/declarations/v1/units/gone/terminations", {"reason": "Closing"})
    world.rest()
    with refused(409, "terminated, so it cannot bid"):
        bid(world, tender, "gone", 5)
    world.advance("5 12:00")
    world.admin.post(f"{tender}/awards", {})
    assert [each["unit"] for each in world.admin.items(f"{tender}/awards")] == ["sound"]


def everything_shown(world, client, values):
    """The answer or refusal of every GET of every service, for every mix of the path values."""
    for service in world.sandbox.services:
        for path, methods in world.admin.get(f"/{service}/openapi.json")["paths"].items():
            for each in values if "get" in methods and methods["get"]["x-roles"] else ():
                try:
                    yield client.request("GET", path.format_map(each)).text
                except ApiError as error:
                    yield error.detail
                except KeyError:
                    continue


@pytest.mark.slow
def test_no_route_or_error_gives_a_bidder_a_secret_ceiling_or_anothers_bid(world):
    for unit in ("mine", "rival", "cheap"):
        world.add_unit(unit, unit)
    assessment = approved(world, DIESEL)
    tender = open_tender(world, assessment, "dynamic", "utilisation", needed_w=MW)
    assert world.admin.get(tender)["ceiling"] == "737.13"
    bid(world, tender, "rival", "612.47")
    bid(world, tender, "cheap", "401.01")
    mine = world.owner("mine")
    known = {"tender": tender.rpartition("/")[2], "assessment": assessment, "zone": "warwick"}
    values = [known | {"unit": name, "participant": name} for name in ("mine", "rival")]

    # A bid over the ceiling is answered as one under it is, so that bids cannot search for it.
    under, over = (bid(world, tender, "mine", price) for price in ("700", "900"))
    assert under | {"price": "900"} == over
    shown = list(everything_shown(world, mine, values))
    for unit, capacity_w in (("rival", MW), ("mine", 2 * MW)):
        with pytest.raises(ApiError) as caught:
            mine.put(f"{tender}/bids/{unit}", {"price": 999, "capacity_w": capacity_w})
        shown.append(caught.value.detail)
    with refused(409, "sealed"):
        world.admin.get(f"{tender}/bids")
    assert "612.47" not in json.dumps(list(world.admin.items("/lfm/v1/audit-log")))

    world.advance("5 12:00")
    world.admin.post(f"{tender}/awards", {})
    world.rest()
    seen = "\n".join([*shown, *everything_shown(world, mine, values)])
    assert '"clearing_price":"401.01"' in seen
    assert [secret for secret in ("737.13", "7371.3", "1871.3", "612.47") if secret in seen] == []
    assert "612.47" in "".join(everything_shown(world, world.admin, values))
