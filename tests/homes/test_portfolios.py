import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from flexdesk_shared.gbtime import Month, iso, local_date
from flexdesk_shared.mpan import check_digit
from tests.cli.running import flexdesk
from tests.world import refused

API, DATA = "/declarations/v1", "/metering/v1/portfolios/p"
HEADER = "mpan,postcode,ev_chargers,heat_pumps,hybrid_heat_pumps,batteries\n"
FEBRUARY = Month("2026-02")


def mpan(number):
    return f"99{number:010}" + check_digit(f"99{number:010}")


def homes(numbers, more=""):
    return (HEADER + "".join(f"{mpan(n)},zz1 1aa,0,1,,\n" for n in numbers) + more).encode()


def open_portfolio(world, name="p", participant="acme", **season):
    if not list(world.admin.items(f"{API}/seasons")):
        world.add_zone()
        dates = {"start": "2026-02-01", "end": "2026-04-01", "enrol_by": "2026-01-15"}
        world.admin.post(f"{API}/seasons", {"id": "s", "name": "Late winter", **dates, **season})
        world.admin.put(f"{API}/seasons/s/postcodes/warwick", b"Postcode\nZZ11AA")
        hours = [f"{hour}:{minute}" for hour in range(16, 20) for minute in ("00", "30")]
        rows = [f"Summer,{each},{clock},1\n" for each in ("home", "heat pump") for clock in hours]
        world.admin.put(
            f"{API}/seasons/s/profiles", ("season,technology,time,kw\n" + "".join(rows)).encode()
        )
    provider = world.add_participant(participant)
    wanted = {"id": name, "name": name, "season": "s", "zone": "warwick", "metering": "smart"}
    provider.post(f"{API}/portfolios", wanted)
    return provider


def demand(kw):
    lines = (f"{iso(half.start)},{kw(half.start)}\n" for half in FEBRUARY.span.half_hours())
    return ("time,kW\n" + "".join(lines)).encode()


@pytest.mark.services
def test_each_refused_home_has_its_row_and_reason_and_the_rest_go_on(world):
    provider = open_portfolio(world)
    open_portfolio(world, "theirs", "rival").put(f"{API}/portfolios/theirs/homes", homes([7]))
    world.add_unit(mpans=[mpan(8)])
    faulty = (
        f"2.00001E+12,ZZ1 1AA,1\n{mpan(3)},ZZ9 9ZZ,1\n{mpan(4)},ZZ1 1AA,0\n{mpan(5)},ZZ1 1AA,two\n"
    )
    result = provider.put(f"{API}/portfolios/p/homes", homes([1, 2, 1, 7, 8], faulty))
    expected = ["in row 2", "another portfolio", "a unit", "spreadsheet", "ZZ99ZZ", "no EV", "two"]
    assert [each["row"] for each in result["refused"]] == list(range(4, 11))
    assert all(
        words in each["reason"] for words, each in zip(expected, result["refused"], strict=True)
    )
    with refused(422, "no home in it qualifies", "row 2"):
        provider.put(f"{API}/portfolios/p/homes", homes([7]))
    assert [h["mpan"] for h in provider.items(f"{API}/portfolios/p/homes", month=FEBRUARY)] == [
        mpan(1),
        mpan(2),
    ]
    with refused(409, "in a portfolio of homes"):
        world.add_unit("late", mpans=[mpan(1)])


@pytest.mark.services
@pytest.mark.slow
def test_no_home_is_counted_twice_when_two_providers_upload_100_000_at_once(world):
    providers = {"a": open_portfolio(world, "a", "one"), "b": open_portfolio(world, "b", "two")}
    files = {"a": homes(range(100_000)), "b": homes(range(95_000, 195_000))}

    def upload(name):
        return providers[name].put(f"{API}/portfolios/{name}/homes", files[name])["qualified"]

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(upload, providers)) == [95_000, 100_000]


@pytest.mark.services
def test_homes_change_once_a_month_and_the_target_moves_while_the_capacity_stays(world):
    provider, path = open_portfolio(world), f"{API}/portfolios/p"
    asked = {
        "homes": 10,
        "heat_pumps": 10,
        "metering": "smart",
        "period": "evening",
        "target_kw": 50,
    }
    estimate = provider.post(f"{API}/seasons/s/estimate", asked)
    provider.put(f"{path}/homes", homes(range(10)))
    assert provider.put(f"{path}/contracts/evening", {"target_kw": 50}) == estimate
    assert (estimate["capacity_kw"], estimate["best_season"]) == ("16", "57.60")
    with refused(409, "winter profile for home has no value for 08:00"):
        provider.put(f"{path}/contracts/morning", {"target_kw": 0})
    world.advance("2026-02-22 23:59")
    with refused(409, "closed"):
        provider.put(f"{path}/contracts/evening", {"target_kw": 10})
    assert provider.put(f"{path}/homes", homes(range(5, 20)))["month"] == "2026-03"
    with refused(409, "once a month"):
        provider.put(f"{path}/homes", homes(range(30)))
    contracts = provider.get(path)["contracts"]
    assert [
        (c["month"], c["baseline_kw"], c["capacity_kw"], c["target_kw"]) for c in contracts
    ] == [
        ("2026-02", "66", "16", "50"),
        ("2026-03", "30", "16", "14"),
    ]


@pytest.mark.slow
def test_a_month_is_scored_paid_and_audited_and_the_command_agrees(world, tmp_path):
    def kw(start):
        odd = {(2, 17): 51.6, (3, 19): "", (4, 20): 99, (7, 17): 99}
        return odd.get((local_date(start).day, start.hour), 50)

    provider = open_portfolio(world)
    provider.put(f"{API}/portfolios/p/homes", homes(range(10)))
    provider.put(f"{API}/portfolios/p/contracts/evening", {"target_kw": 50})
    world.advance("2026-02-28 12:00")
    with refused(422, "in the future"):
        provider.put(f"{DATA}/demand/2026-02", demand(kw))
    world.advance("2026-03-01 00:00")
    provider.put(f"{DATA}/demand/2026-02", demand(lambda _: 99))
    with refused(409, "give a reason"):
        provider.put(f"{DATA}/demand/2026-02", demand(kw))
    assert (
        provider.put(f"{DATA}/demand/2026-02", demand(kw), reason="Wrong file")[
            "missing_half_hours"
        ]
        == 2
    )
    world.advance("2026-03-04 00:00")

    (line,) = world.statement(month="2026-02")["lines"]
    assert [item["quantity"] for item in line["items"][:3]] == ["0.800000", "0.000000", "1.000000"]
    assert (len(line["items"]), line["delivery"], line["utilisation"]) == (20, 0.94, "27.07")

    tables = {"homes": homes(range(10)), "postcodes": b"postcode\nZZ1 1AA", "data": demand(kw)}
    tables["contracts"] = b"period,metering,target_kw,readings\nEvening,smart,50,data.csv"
    for name, table in tables.items():
        (tmp_path / f"{name}.csv").write_bytes(table)
    assert (
        json.loads(flexdesk("sustain", tmp_path, "--month", "2026-02", "--json").stdout)["net"]
        == "27.07"
    )

    def by_home(numbers, scale):
        rows = [
            f"{mpan(n)},{iso(half.start)},{float(kw(half.start) or 0) * scale}\n"
            for n in numbers
            for half in FEBRUARY.span.half_hours()
        ]
        return ("MPAN,time,kW\n" + "".join(rows)).encode()

    audit = f"{DATA}/audits/2026-02"
    for last, scale, findings in (
        (9, 0.1, []),
        (9, 0.2, ["half hours differ"]),
        (99, 0.1, ["not the homes"]),
    ):
        world.settlement.post(audit, {"reason": "A spot check"})
        assert provider.post(f"{audit}/files", by_home(range(9), 0.1))["state"] == "requested"
        result = provider.post(f"{audit}/files", by_home([last], scale))
        assert result["state"] == ("does_not_add_up" if findings else "adds_up")
        assert all(
            words in found for words, found in zip(findings, result["findings"], strict=True)
        )
    world.rest()
    assert "portfolio.audit_changed" in [each.type for each in provider.notifications()]
