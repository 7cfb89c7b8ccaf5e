"""Short ways to set up markets, trades and offers."""

from tests.world import at

KW = 1000
DAY_AHEAD = {
    "gate_opens": {"days_before": 2, "at": "09:00"},
    "gate_closes": {"days_before": 1, "at": "10:00"},
    "results": {"days_before": 1, "at": "11:00"},
}
MONTH_AHEAD = {
    "period": "month",
    "gate_opens": {"days_before": 30, "at": "09:00"},
    "gate_closes": {"days_before": 25, "at": "10:00"},
    "results": {"days_before": 25, "at": "11:00"},
}


def span(start, end):
    return {"start": at(start), "end": at(end)}


def offer(start, end, kw, price, **more):
    return span(start, end) | {"power_w": kw * KW, "utilisation_price": price, **more}


def add_market(world, name, variant, timetable=DAY_AHEAD, **terms):
    terms |= {"variant": variant, "timetable": timetable}
    return world.admin.post("/lfm/v1/markets", {"id": name, "name": name.title(), "terms": terms})


def add_trade(world, market, name, start, end, kw, zone="warwick", **ceilings):
    needs = [span(start, end) | {"need_w": kw * KW, **ceilings}]
    new = {"trades": [{"name": name, "zone": zone, "needs": needs}]}
    return world.room.post(f"/lfm/v1/markets/{market}/trades", new)["trades"][0]["id"]


def place(world, trade, unit, *offers):
    return world.owner(unit).put(f"/lfm/v1/trades/{trade}/offers/{unit}", {"offers": offers})


def outcomes(client, trade):
    """Each unit's offers, as the kWh that was accepted or else the reason."""
    results = client.items("/lfm/v1/trade-results", trade=trade)
    return {e["unit"]: [o["reason"] or o["accepted_kwh"] for o in e["offers"]] for e in results}
