import pytest

from tests.world import at, refused, stamp

pytestmark = pytest.mark.services()
API = "/declarations/v1"


def details(world, **changes):
    unit = world.admin.get(f"{API}/units/gen")
    return {key: value for key, value in unit.items() if key not in ("id", "version")} | changes


def test_a_faulty_unit_names_each_field_and_is_not_stored(world):
    world.add_unit()
    faulty = details(world, id="bad", mpans=["2499999999990"], capacity_w=0, derating="NaN")
    faulty["contract"] |= {"max_run_minute": 60}
    with refused(
        422, "mpans[0]", "check digit", "capacity_w", "derating", "contract.max_run_minute"
    ):
        world.admin.post(f"{API}/units", faulty)
    with refused(404, 'no zone "atlantis"'):
        world.admin.post(f"{API}/units", details(world, id="bad", zone="atlantis"))
    with refused(409, "already"):
        world.admin.post(f"{API}/units", details(world, id="gen"))
    assert [unit.id for unit in world.admin.units()] == ["gen"]


def test_a_units_own_prices_come_before_its_zones_and_those_before_the_tariffs(world):
    world.add_zone(prices={"secure": {"fee_per_mw_h": "118", "price_per_mwh": "150"}})
    owner = world.add_unit(prices={"dynamic": {"fee_per_mw_h": "7", "price_per_mwh": "280.5"}})
    prices = owner.get(f"{API}/units/gen/prices")
    assert {name: (p["fee_per_mw_h"], p["price_per_mwh"]) for name, p in prices.items()} == {
        "secure": ("118", "150"),
        "dynamic": ("7", "280.5"),
        "restore": ("0", "600"),
    }
    with refused(422, "Restore pays no fee"):
        world.add_unit("other", prices={"restore": {"fee_per_mw_h": "1"}})


def test_a_tariff_needs_a_months_notice_and_what_it_leaves_out_keeps_its_default(world):
    owner = world.add_unit()
    tariff = {"services": {"restore": {"curve": {"cap_percent": 120}}}}
    with refused(409, "month's notice"):
        world.admin.post(f"{API}/tariffs", tariff | {"month": "2026-02"})
    world.admin.post(f"{API}/tariffs", tariff | {"month": "2026-03"})
    curves = [
        owner.get(f"{API}/tariffs/{m}")["services"]["restore"]["curve"]
        for m in ("2026-02", "2026-04")
    ]
    assert [(c["threshold_percent"], c["cap_percent"]) for c in curves] == [(80, 110), (80, 120)]


def test_a_contract_ends_on_a_months_notice_or_at_once_for_cause(world):
    owner, path = world.add_unit(), f"{API}/units/gen/terminations"
    with refused(409, "give notice"):
        world.admin.put(
            f"{API}/units/gen",
            details(world, contract={"start": "2026-01-01", "end": "2026-01-09"}),
        )
    with refused(409, "month's notice"):
        owner.post(path, {"reason": "Closing", "end": "2026-02-01"})
    assert owner.post(path, {"reason": "Closing"})["end"] == "2026-02-02"
    world.admin.post(path, {"reason": "False readings", "for_cause": True})
    (entry,) = owner.items(f"{API}/unavailability")
    assert (entry["source"], entry["start"], entry["end"]) == (
        "contract_ended",
        stamp("2 09:00"),
        None,
    )
    world.advance("8 12:00")
    assert owner.windows(start=at("12 05:00")) == []


def test_the_control_rooms_mark_and_the_override_ask_the_participant_for_a_reason(world):
    owner = world.add_unit()
    mark = world.room.post(f"{API}/units/gen/unavailability", {"reason": "Telemetry lost"})
    override = owner.post(f"{API}/units/gen/override")
    owner.give_notice("gen", at("13 08:00"), at("13 09:00"))

    def awaiting():
        return {each["id"] for each in owner.items(f"{API}/unavailability", awaiting_reason=True)}

    assert awaiting() == {mark["id"], override["id"]}
    owner.put(f"{API}/unavailability/{mark['id']}/reason", {"reason": "A router failed"})
    assert awaiting() == {override["id"]}
    world.advance("2 10:00")
    with refused(403, "only it can lift"):
        owner.post(f"{API}/unavailability/{mark['id']}/end")
    with refused(409, "has passed"):
        owner.post(f"{API}/unavailability/{override['id']}/end", {"end": at("2 09:30")})
    assert owner.post(f"{API}/unavailability/{override['id']}/end")["end"] == stamp("2 10:00")


def test_a_signpost_is_seen_by_every_participant_until_it_is_removed(world):
    owner = world.add_unit()
    need = {"zone": "warwick", "service": "secure", "power_w": 3_000_000}
    post = world.room.post(
        f"{API}/signposts", need | {"start": at("2026-02-01"), "end": at("2026-03-01")}
    )
    assert list(owner.items(f"{API}/signposts", zone="warwick")) == [post]
    world.room.delete(f"{API}/signposts/{post['id']}")
    assert list(owner.items(f"{API}/signposts")) == []
