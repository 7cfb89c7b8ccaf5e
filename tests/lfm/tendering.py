"""A zone that is assessed, approved and put out to tender."""

from tests.world import MW, at

DEFERRAL = {
    "purpose": "sustain",
    "cost": 2_000_000,
    "due_years": 1,
    "defer_years": 4,
    "operating_cost": 40_000,
    "mw": 2,
    "days": 100,
    "mwh": 20,
}
DIESEL = {
    "purpose": "dynamic",
    "mw": 2,
    "days": 5,
    "mwh": 10,
    "transport": "1871.30",
    "hire_per_day": 600,
    "running_per_mwh": 250,
}
PASSED = {"passed": True, "reason": "Checked"}


def assess(world, case, **changes):
    world.rest()
    return world.room.post("/lfm/v1/assessments", {"zone": "warwick", "case": case | changes})


def approved(world, case, **changes):
    name = assess(world, case, **changes)["id"]
    world.settlement.post(f"/lfm/v1/assessments/{name}/review", PASSED)
    world.admin.post(f"/lfm/v1/assessments/{name}/approval", PASSED)
    return name


def open_tender(world, assessment, service="daily", competed="availability", **changes):
    call = {"assessment": assessment, "service": service, "competed": competed, "needed_w": 2 * MW}
    call |= {"closes_at": at("5 12:00"), "start": "2026-01-19", "end": "2026-01-27"}
    return f"/lfm/v1/tenders/{world.admin.post('/lfm/v1/tenders', call | changes)['id']}"


def bid(world, tender, unit, price, capacity_w=MW):
    return world.owner(unit).put(
        f"{tender}/bids/{unit}", {"price": price, "capacity_w": capacity_w}
    )
