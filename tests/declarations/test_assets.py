"""`flexdesk assets`: placing assets in zones, and the baselines that they make."""

import json
import random

import pytest

from flexdesk.calculators.assets import BaselineOptions, CheckOptions, baselines_of, check_assets
from flexdesk_declarations.assets.boundaries import read_boundaries
from flexdesk_declarations.assets.models import AssetRow, ZoneMpan, ZonePostcode
from flexdesk_declarations.assets.placing import Zones
from flexdesk_shared.errors import BadInput
from flexdesk_shared.mpan import check_digit

MPANS = [core + check_digit(core) for core in map(str, range(990000000000, 990000000004))]
HEADER = "asset,unit,scale,technology,metering,installed_kw,mpan,status\n"


def square(least, most):
    return [[least, least], [most, least], [most, most], [least, most], [least, least]]


def geojson(*areas):
    features = [
        {"properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for name, rings in areas
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def charger(**where):
    kind = {"scale": "Domestic", "technology": "EV charger", "metering": "asset"}
    return AssetRow(asset="a", installed_kw=7, **kind, **where)


def test_a_boundary_has_holes_and_parts_and_a_point_on_its_line_is_inside():
    areas = geojson(("ring", [square(0, 9), square(3, 6)]), ("ring", [square(20, 21)]))
    zones = Zones(boundaries=read_boundaries(areas, "z.geojson", "name"))

    placed = zones.place([charger(latitude=at, longitude=at) for at in (0, 3, 4, 10, 20.5)])

    assert [bool(each) for each in placed] == [True, True, False, False, True]


def test_the_most_exact_evidence_that_both_have_decides_alone():
    chance = random.Random(1)
    for _ in range(300):
        zone_has, asset_has, agrees = ([chance.random() < 0.6 for _ in range(3)] for _ in range(3))
        zones = Zones(
            [ZoneMpan(zone="z", mpan=MPANS[0])] * zone_has[0],
            [ZonePostcode(zone="z", postcode="ZZ1 1AA")] * zone_has[1],
            read_boundaries(geojson(("z", [square(0, 2)])), "z", "name") * zone_has[2],
        )
        position = (1 if agrees[2] else 5) if asset_has[2] else None
        asset = charger(
            mpan=MPANS[0 if agrees[0] else 1] if asset_has[0] else None,
            postcode=("zz11aa" if agrees[1] else "zz9 9zz") if asset_has[1] else None,
            latitude=position,
            longitude=position,
        )

        shared = [at for at in range(3) if zone_has[at] and asset_has[at]]
        expected = [("z", ("mpan", "postcode", "boundary")[at]) for at in shared[:1] if agrees[at]]
        assert zones.place([asset]) == [expected]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"zone,area\n", "z.geojson: it is not GeoJSON"),
        (
            geojson(("z", [square(400_000, 410_000)])),
            "feature 1: its coordinates must be longitude",
        ),
        (geojson(("z", [[[0, 0], [1]]])), "feature 1: its coordinates do not make a Polygon"),
        (
            geojson(("z", [square(0, 1)]), (None, [])),
            'feature 2: it has no name in the property "name"',
        ),
    ],
)
def test_a_faulty_boundary_is_named(data, words):
    with pytest.raises(BadInput, match=words):
        read_boundaries(data, "z.geojson", "name")


def test_each_refused_row_is_named_and_the_others_stand(tmp_path):
    rows = [
        f"a,,domestic,solar,asset,4,{MPANS[0]},",
        "a,,domestic,solar,asset,4,,",
        f"b,,domestic,storage,boundary,4,{MPANS[0]},",
        f"c,,domestic,storage,boundary,4,{MPANS[0]},archived",
        f"d,,domestic,sun,asset,4,{MPANS[1][:-1]}0,",
    ]
    (tmp_path / "a.csv").write_text(HEADER + "\n".join(rows))

    checked = check_assets(tmp_path / "a.csv", CheckOptions())

    assert (list(checked.zones), list(checked.refused)) == (["a", "c"], [3, 4, 6])
    assert "never both" in checked.refused[4]
    assert all(word in checked.refused[6] for word in ("technology", "check digit"))


@pytest.fixture
def baselines(tmp_path):
    clocks = [f"{half // 2}:{half % 2 * 30:02}" for half in range(48)]
    usual = {"heat_pump": -1, "ev_charger": -10, "site_demand": -100}
    points = [f"{name},{clock},{kw}," for name, kw in usual.items() for clock in clocks]

    def of(rows, direction="demand_down", day="2026-01-12", without=None):
        kept = [each for each in (*points, "heat_pump,01:00,-2,Sunday") if each != without]
        (tmp_path / "p.csv").write_text(
            "technology,local_time,power_kw,day_of_week\n" + "\n".join(kept)
        )
        (tmp_path / "a.csv").write_text(HEADER + "\n".join(rows))
        options = BaselineOptions(profiles=tmp_path / "p.csv", direction=direction, day=day)
        return baselines_of(tmp_path / "a.csv", options)

    return of


def test_a_home_counts_once_and_generation_only_for_demand_up(baselines):
    homes = [
        f"a,u,domestic,ev_charger,boundary,7,{MPANS[0]},",
        f"b,u,domestic,solar,boundary,4.5,{MPANS[0]},",
        f"c,u,domestic,heat_pump,asset,3,{MPANS[1]},",
        "d,u,domestic,storage,boundary,3,,",
        "e,u,domestic,site_demand,asset,3,,",
        f"f,u,domestic,ev_charger,boundary,7,{MPANS[2]},planned",
        "g,u,commercial,storage,asset,900,,",
    ]

    assert baselines(homes) == {"u": [-311_000] * 48}
    assert baselines(homes, "demand_up") == {"u": [-306_500] * 48}


def test_a_days_own_row_overrides_and_counts_twice_when_the_clocks_go_back(baselines):
    pump = ["a,u,domestic,heat_pump,asset,3,,"]

    autumn = baselines(pump, day="2026-10-25")["u"]

    assert (len(autumn), autumn[:6]) == (50, [-1000, -1000, -2000, -1000, -2000, -1000])
    with pytest.raises(BadInput, match=r"p\.csv: it has no heat_pump row for 17:30 on a Monday"):
        baselines(pump, without="heat_pump,17:30,-1,")


def test_what_is_nominated_depends_on_direction_and_cannot_share_a_unit(baselines):
    site = ["engine,u,commercial,other_generation,asset,900,,", "b,u,commercial,storage,asset,9,,"]

    assert baselines(site) == {"u": [0] * 48}
    assert baselines(site[:1], "demand_up") == {"u": None}
    assert baselines(["b,u,commercial,storage,boundary,9,,"]) == {"u": None}
    with pytest.raises(BadInput, match='row 2: the asset "engine" needs a nominated baseline'):
        baselines(site, "demand_up")
