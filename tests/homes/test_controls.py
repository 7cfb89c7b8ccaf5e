"""A provider cannot be paid for homes, power or data that nobody has seen."""

from datetime import time
from decimal import Decimal

import pytest

from flexdesk_declarations.homes import rules
from flexdesk_declarations.homes.models import Counts, Home, ProfilePoint
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import MINUTE, iso
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.tables.records import sift_rows
from flexdesk_shared.tariff import Controls
from tests.homes.test_portfolios import API, DATA, FEBRUARY, demand, homes, mpan, open_portfolio
from tests.metering.test_changes import decide, summary, waiting
from tests.world import refused

PORTFOLIO, AUDIT = f"{API}/portfolios/p", f"{DATA}/audits/2026-02"
billed = pytest.mark.services("metering", "settlement")


def contracted(world, target_kw=50):
    """Ten homes with a baseline of 66 kW. At 50 kW a month pays up to £28.80."""
    provider = open_portfolio(world)
    provider.put(f"{PORTFOLIO}/homes", homes(range(10)))
    return provider, provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": target_kw})


def net(world):
    world.advance(world.sandbox.now + 20 * MINUTE)
    return world.statement(month="2026-02")["net"]


def review(world, outcome, **more):
    version = world.admin.get(PORTFOLIO)["version"]
    decision = {"version": version, "outcome": outcome, "reason": "Looked into"} | more
    return world.admin.post(f"{PORTFOLIO}/review", decision)


def by_home(kw):
    halves = list(FEBRUARY.span.half_hours())
    rows = (f"{mpan(n)},{iso(half.start)},{kw}\n" for n in range(10) for half in halves)
    return ("MPAN,time,kW\n" + "".join(rows)).encode()


def test_a_home_with_more_than_four_of_one_technology_is_refused():
    counts = ["4,0,4,4,4", "0,0,5,0,0", "3,2,0,0,0", "0,0,0,5,0", "0,0,0,0,1000"]
    header = "mpan,postcode,ev_chargers,tou_ev_chargers,heat_pumps,hybrid_heat_pumps,batteries\n"
    table = header + "".join(f"{mpan(n)},ZZ1,{each}\n" for n, each in enumerate(counts))
    rows, faults = sift_rows(table.encode(), "homes.csv", Home)
    _, turned_away = rules.qualifying(rows, faults, {"ZZ1"}, {})
    assert [each.row for each in turned_away] == [3, 4, 5, 6]
    assert turned_away[1].reason == "it has 5 EV chargers, and a home may have 4 at most"
    off = Controls(most_of_one_technology=None)
    assert rules.qualifying(rows, faults, {"ZZ1"}, {}, off)[1] == []


def test_a_charger_on_a_time_of_use_tariff_has_its_own_profile_and_none_is_made_up():
    counts = Counts(homes=10, ev_chargers=10, tou_ev_chargers=10)
    with pytest.raises(NotAllowed, match="profile for tou_ev_charger"):
        rules.baseline_kw(counts, "asset", FEBRUARY, time(16), [])
    profile = [
        ProfilePoint(season="winter", technology="ToU EV charger", time=time(h, m), kw="0.2")
        for h in range(16, 20)
        for m in (0, 30)
    ]
    assert rules.baseline_kw(counts, "asset", FEBRUARY, time(16), profile) == Decimal(8)


@pytest.mark.services
def test_a_season_can_have_each_enrolment_and_change_reviewed(world):
    provider = open_portfolio(world, needs_review=True)
    provider.put(f"{PORTFOLIO}/homes", homes(range(99)))
    (warning,) = provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": 50})["warnings"]
    assert "not paid until the operator has reviewed it" in warning
    declined = review(world, "declined")
    assert (declined["rolls"], declined["contracts"], declined["in_review_from"]) == ([], [], None)
    provider.put(f"{PORTFOLIO}/homes", homes(range(10)))
    provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": 50})
    with refused(409, "has changed since"):
        review(world, "released", version=declined["version"])
    accepted = review(world, "released")
    world.advance("2026-02-10 09:00")
    assert provider.put(f"{PORTFOLIO}/homes", homes(range(50)))["warnings"]
    assert provider.get(PORTFOLIO)["in_review_from"] == "2026-03"
    assert review(world, "declined")["contracts"] == accepted["contracts"]
    assert len(list(provider.items(f"{PORTFOLIO}/homes", month="2026-03"))) == 10


@billed
def test_a_target_that_the_homes_could_not_meet_is_not_paid_until_it_is_reviewed(world):
    provider, estimate = contracted(world, target_kw=-934)
    assert "more export than its batteries" in estimate["warnings"][0]
    world.advance("2026-03-01 00:00")
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: -934))
    world.advance("2026-03-04 00:00")
    assert net(world) == "0.00"
    review(world, "released")
    assert net(world) == "1800.00"


@pytest.mark.services
def test_a_portfolio_spans_zones_within_what_each_of_them_buys(world):
    rival = open_portfolio(world, "theirs", "rival")
    world.add_zone("rugby", location="Rugby BSP")
    world.admin.put(f"{API}/seasons/s/postcodes/rugby", b"postcode\nZZ2 2BB")
    world.admin.put(f"{API}/seasons/s/limits/warwick", {"most_kw": 30})
    world.admin.put(f"{API}/seasons/s/limits/rugby", {"periods": ["morning"]})
    with refused(422, "2026-05 is not in"):
        world.admin.put(f"{API}/seasons/s/limits/rugby", {"months": ["2026-05"]})
    rival.put(f"{API}/portfolios/theirs/homes", homes(range(20, 30)))
    rival.put(f"{API}/portfolios/theirs/contracts/evening", {"target_kw": 48})

    provider = world.add_participant()
    wanted = {"id": "p", "name": "P", "season": "s", "zone": "warwick", "metering": "smart"}
    provider.post(f"{API}/portfolios", wanted | {"other_zones": ["rugby"]})
    in_rugby = "".join(f"{mpan(n)},ZZ2 2BB,0,1,,\n" for n in range(6, 10))
    assert provider.put(f"{PORTFOLIO}/homes", homes(range(6), in_rugby))["qualified"] == 10
    with refused(409, "rugby does not buy the evening"):
        provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": 46})
    world.admin.put(f"{API}/seasons/s/limits/rugby", {"months": ["2026-02"]})
    with refused(409, "warwick has 12 kW left", "needs 12.6 kW"):
        provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": 45})
    assert provider.put(f"{PORTFOLIO}/contracts/evening", {"target_kw": 46})["months"] == 1
    made = Portfolio.model_validate(provider.get(PORTFOLIO))
    assert {(zone, w) for _, zone, w in made.delivery_periods} == {
        ("warwick", 12_000),
        ("rugby", 8_000),
    }


@pytest.mark.services
def test_a_portfolio_ends_with_a_whole_month_and_frees_its_homes(world):
    provider, _ = contracted(world)
    rival = open_portfolio(world, "theirs", "rival")
    world.advance("2026-02-10 09:00")
    with refused(409, "notice for 2026-02 had to be given"):
        provider.post(f"{PORTFOLIO}/ending", {"month": "2026-02", "reason": "One good day"})
    with refused(422, "another portfolio"):
        rival.put(f"{API}/portfolios/theirs/homes", homes([1]))
    ended = provider.post(f"{PORTFOLIO}/ending", {"month": "2026-03", "reason": "Sold"})
    assert (ended["end"], [c["month"] for c in ended["contracts"]]) == ("2026-03-01", ["2026-02"])
    with refused(409, "no later month"):
        provider.put(f"{PORTFOLIO}/homes", homes(range(11)))
    assert rival.put(f"{API}/portfolios/theirs/homes", homes([1]))["qualified"] == 1
    for_cause = {"month": "2026-02", "reason": "The homes do not exist"}
    assert world.admin.post(f"{PORTFOLIO}/ending", for_cause)["contracts"] == []


@pytest.mark.slow
@billed
def test_a_half_hour_needs_nine_tenths_of_its_minutes_and_a_late_file_waits(world):
    def by_minute(kept):
        starts = (FEBRUARY.span.start + n * MINUTE for n in range(FEBRUARY.span.minutes))
        rows = (
            f"{iso(each)},50\n" for each in starts if each.hour != 17 or each.minute >= 30 - kept
        )
        return ("time,kW\n" + "".join(rows)).encode()

    provider, _ = contracted(world)
    world.advance("2026-03-01 00:00")
    assert provider.put(f"{DATA}/demand/2026-02", by_minute(26))["missing_half_hours"] == 28
    world.advance("2026-03-04 00:00")
    assert provider.put(f"{DATA}/demand/2026-02", by_minute(27))["missing_half_hours"] == 0
    assert (summary(world), net(world)) == ([("after_statement", "28.80")], "0.00")
    decide(world, waiting(world)[0], "released")
    assert net(world) == "28.80"

    world.settlement.put(f"{DATA}/demand/2026-02", demand(lambda _: 66), reason="The DCC's data")
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: 50), reason="Ours")
    assert (summary(world), net(world)) == ([("overwrite", "28.80")], "0.00")
    assert len(provider.get(f"{DATA}/demand/2026-02/receipts")) == 3


@pytest.mark.slow
@billed
def test_a_month_whose_audit_fails_or_goes_unanswered_is_withheld(world):
    provider, _ = contracted(world)
    world.advance("2026-03-01 00:00")
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: 50))
    world.settlement.post(AUDIT, {"reason": "A spot check"})
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: 40), reason="To match the homes")
    assert summary(world) == [("after_audit", "0.00")]
    assert provider.post(f"{AUDIT}/files", by_home(4))["withheld"]
    world.advance("2026-03-04 00:00")
    (line,) = world.statement(month="2026-02")["lines"]
    assert (line["utilisation"], "£28.80 is withheld" in line["workings"][-1]) == ("0.00", True)

    world.settlement.post(AUDIT, {"reason": "Once more"})
    assert net(world) == "0.00"
    provider.post(f"{AUDIT}/files", by_home(5))
    assert net(world) == "28.80"

    world.settlement.post(AUDIT, {"reason": "And again"})
    world.advance("2026-03-18 01:00")
    assert (net(world), "0 of 10 homes" in provider.get(AUDIT)["findings"][0]) == ("0.00", True)
    world.settlement.post(f"{AUDIT}/decision", {"outcome": "released", "reason": "Sent by post"})
    assert net(world) == "28.80"
