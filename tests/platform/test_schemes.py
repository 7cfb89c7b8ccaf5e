"""The daily terms and the standard products, through the services to a statement."""

import pytest

from tests.world import MW


def paid(world):
    world.advance("2026-02-04 00:00")
    lines = world.statement()["lines"]
    return {line["service"]: (line["availability"], line["utilisation"]) for line in lines}


@pytest.mark.slow
def test_the_daily_terms_pay_for_windows_that_are_fixed_in_the_contract(world):
    world.add_zone(
        services=["daily"], prices={"daily": {"fee_per_mw_day": 120, "price_per_mwh": 150}}
    )
    slot = {"weekdays": [1], "from_time": "16:00", "to_time": "17:00"}
    world.add_unit(contract={"fixed_windows": [slot], "end": "2026-01-20"})
    world.advance("12 15:45")
    world.instruct("gen", "daily", minutes=30)
    world.advance("20 00:00")
    world.send("gen", "5 16:00", [0] * 53)
    world.send("gen", "12 16:00", [950_000] * 30 + [0] * 30)
    world.send("gen", "19 16:00", [0] * 54)
    assert paid(world) == {"daily": ("240.00", "71.25")}


@pytest.mark.slow
def test_the_standard_products_pay_in_both_directions_in_part_and_on_half_hourly_meters(world):
    prices = {name: {"price_per_mwh": 100} for name in ("su", "ou")}
    prices |= {name: {"fee_per_mw_h": 10, "price_per_mwh": 100} for name in ("saou", "vaou", "pr")}
    world.add_zone(services=list(prices), prices=prices)
    world.add_unit(
        kind="demand", reading_minutes=30, contract={"directions": ["demand_down", "demand_up"]}
    )
    world.rest()
    fixed = {"method": "fixed", "power_w": -2 * MW}
    world.settlement.put("/metering/v1/units/gen/baseline-methods/2026-01", fixed)
    world.accept("gen", "su", "12 10:00", "12 10:30", direction="demand_up")
    for day, service in ((13, "saou"), (14, "vaou"), (15, "pr")):
        world.accept("gen", service, f"{day} 10:00", f"{day} 10:30")
    world.advance("12 09:00")
    world.instruct("gen", "saou", start="13 10:00", power_w=MW // 2)
    world.instruct("gen", "vaou", start="14 10:00", direction="demand_up")
    world.instruct("gen", "ou", start="16 10:00", minutes=30)
    world.advance("17 00:00")
    readings = {12: -3 * MW, 13: -1_500_000, 14: -2_900_000, 15: -1_100_000, 16: -1_200_000}
    for day, watts in readings.items():
        world.send("gen", f"{day} 10:00", [watts])
    assert paid(world) == {
        "su": ("0.00", "50.00"),
        "saou": ("5.00", "25.00"),
        "vaou": ("4.50", "40.00"),
        "ou": ("0.00", "35.00"),
        "pr": ("0.00", "4.00"),
    }
