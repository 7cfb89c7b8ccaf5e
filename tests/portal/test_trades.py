import re

import pytest

from tests.portal.site import links_in
from tests.portal.test_pages import NASTY

MARKET = {
    "id": "monthly",
    "name": NASTY,
    "terms.variant": "vaou-15",
    "terms.direction": "demand_down",
    "terms.timetable.period": "month",
    "terms.selection": "least-cost",
    "terms.pricing": "bid",
    "terms.utilisation_weight": "0.1",
    "terms.surplus_limit": "2",
    "terms.min_run_minutes": "30",
    "terms.holds_results": "on",
    "terms.deadlines.week_ahead_on": "4",
    "terms.deadlines.month_ahead_on": "15",
    **{f"terms.deadlines.{each}_ahead_at": "12:00" for each in ("day", "week", "month")},
    **{f"terms.timetable.{each}.at": "9:00" for each in ("gate_opens", "gate_closes", "results")},
    "terms.timetable.gate_opens.days_before": "30",
    "terms.timetable.gate_closes.days_before": "25",
    "terms.timetable.results.days_before": "25",
}
NEEDS = "trade,zone,start,end,need_kw\nTuesday,warwick,03/02/2026 16:00,03/02/2026 18:00,150\n"
OFFERS = (
    "trade,unit,start,end,kw,availability_price\n"
    "Tuesday,gen,2026-02-03 16:00,2026-02-03 18:00,100,8\n"
)


@pytest.mark.slow
@pytest.mark.services("lfm")
def test_a_trade_runs_from_its_market_to_a_refined_window_in_the_portal(site, world):
    world.add_unit()
    admin, room = site.visitor("boss", "admin"), site.visitor("desk", "control_room")
    acme = site.visitor("acme")
    slip = MARKET | {"terms.pricing": "clear"}
    assert "needs a price rule" in admin.says("trades/markets/new", slip, status=422)
    assert "12:00 on Thursday of the week before" in admin.says("trades/markets/new", MARKET)
    amended = admin.says("trades/markets/monthly/amend", MARKET | {"terms.least_w": "2.5"})
    assert "Minimum offer size 2.5 kW" in amended
    slot = {"zone": "warwick", "start": "2026-06-01", "weekdays": ["1", "2"], "need_w": "40"}
    standing = room.says(
        "trades/markets/monthly/standing-needs", slot, from_time="17:00", to_time="19:00"
    )
    assert "40 kW, 17:00–19:00 Monday, Tuesday" in standing

    loading = "trades/markets/monthly/needs"
    assert "Dates are" in room.says(loading, file=NEEDS, status=422)
    assert "Tue 3 Feb, 16:00–18:00 GMT 150 kW" in room.says(loading, file=NEEDS, dates="dmy")
    listed = room.send(loading, file=NEEDS, dates="dmy", confirmed="yes")
    assert "<img src=x>" not in listed.text
    (trade,) = (each for each in links_in(listed) if re.search(r"[0-9a-f-]{36}$", each))

    assert "Placed and sealed 1 offer" in acme.says("trades/offers", file=OFFERS, confirmed="yes")
    offer = {"unit": "gen", "start": "2026-02-03T16:00", "end": "2026-02-03T18:00"}
    offer |= {"availability_price": "9", "utilisation_price": "300"}
    assert "it can give 1 MW" in acme.says(trade, offer, power_w="950", status=422)
    assert "80 kW £300.00/MWh £9.00/MW/h" in acme.says(trade, offer, power_w="80")
    assert "sealed until the gate closes" in room.reads(trade)

    world.advance("7 09:00")
    assert "Won" not in acme.reads(trade)
    assert "Shortfall 140 kWh" in room.says(f"{trade}/offers/gen/0/reject", reason="A slip")
    assert "Availability £1.44" in room.reads(f"{trade}/confirm")
    room.send(f"{trade}/confirm")
    assert "The operator rejected it: A slip" in acme.reads(trade)
    assert acme.open(f"{trade}/book").content.startswith(b"PK")

    world.rest()
    (refine,) = (each for each in links_in(room.open(f"{trade}/windows")) if "refine" in each)
    assert "Refined away: Mild" in room.says(refine, start="2026-02-03T17:00", reason="Mild")
