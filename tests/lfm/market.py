"""A constraint with the first worked example behind it, on Monday 12 January 2026."""

from tests.world import MW, at

GRID = "/lfm/v1/constraints/grid"
COSTS = {"gas": 30, "w1": 50, "w2": 60, "w3": 70}


def add_constraint(world, name="grid", approach="bid-offer", rules=None, **terms):
    constraint = {"id": name, "name": name, "location": "March", "period_minutes": 60}
    constraint["rules"] = {"approach": approach, **(rules or {})}
    return world.admin.post("/lfm/v1/constraints", constraint | terms)


def connect(world, unit, kind, constraint="grid", **terms):
    path = f"/lfm/v1/constraints/{constraint}/resources/{unit}"
    return world.admin.put(path, {"kind": kind, "sensitivity": 1, **terms})


def add_resource(world, unit, kind, technology, participant=None, **details):
    """It belongs to a company of the same name."""
    world.add_unit(unit, participant or unit, kind="generator", capacity_w=2 * MW)
    world.rest()
    world.admin.put(f"/lfm/v1/resources/{unit}", {"technology": technology, **details})
    connect(world, unit, kind)


def order(world, unit, start="12 00:00", end="2026-03-01 00:00", **quote):
    orders = [{"start": at(start), "end": at(end), **quote}]
    return world.owner(unit).post(f"/lfm/v1/resources/{unit}/orders", {"orders": orders})


def open_example(world, **terms):
    """Offers are 10% over cost, and bids 10% under."""
    add_constraint(world, **terms)
    for unit, cost in COSTS.items():
        firm = unit == "gas"
        add_resource(world, unit, *(("firm", "thermal") if firm else ("constrained", "wind")))
        bid = None if firm else cost * 9 // 10
        order(world, unit, offer_price=cost * 11 // 10, bid_price=bid, opportunity_cost=cost)


def ask(world, relief_w=MW, start="12 12:00", end="12 13:00", constraint="grid"):
    report = {"start": at(start), "end": at(end), "relief_w": relief_w}
    return world.room.post(f"/lfm/v1/constraints/{constraint}/relief", report)


def clear(world, relief_w=MW, **outputs_w):
    """Clears the hour from noon, on readings at 11:58. An output of None is not sent."""
    world.advance("12 11:59")
    usual_w = {"gas": 1_100_000, "w1": MW, "w2": MW, "w3": MW}
    for unit, watts in (usual_w | outputs_w).items():
        if watts is not None:
            world.send(unit, "12 11:58", [watts])
    ask(world, relief_w)
    world.advance("12 12:00")
    return latest(world)


def latest(world, constraint="grid"):
    *_, summary = world.room.items(f"/lfm/v1/constraints/{constraint}/clearings")
    return world.room.get(f"/lfm/v1/clearings/{summary['id']}")


def column(clearing, field):
    return {row["name"]: row[field] for row in clearing["result"]["resources"]}


def run_the_hour(world, **outputs_w):
    world.advance("12 13:00")
    for unit, watts in ({"gas": 100_000, "w1": MW, "w2": MW, "w3": MW} | outputs_w).items():
        world.send(unit, "12 12:00", [watts] * 60)
