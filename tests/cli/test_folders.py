import json
import random
from itertools import pairwise

import pytest

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.calculators.folder.results import statements_json
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk.simulation.replaying import replay_folder
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import HALF_HOUR, HOUR, MINUTE, Month, Span, iso
from flexdesk_shared.products import PRODUCTS
from tests.cli.running import flexdesk
from tests.world import at

UNITS = "unit,participant,zone,kind,capacity_mw,readings\n"
GOOD = {
    "units": UNITS + "Mill #1,=Acme & Co,Zone 1,standby,1,m.csv\n",
    "windows": "unit,service,start,end,capacity_mw\n"
    "Mill #1,Dynamic,12/01/2026 16:00,12/01/2026 20:00,1\n",
    "events": "unit,service,start,end\nMill #1,dynamic,2026-01-12 17:00,2026-01-12 17:02\n",
    "m": "time,value\n12/01/2026 17:00,1000\n12/01/2026 17:01,900\n",
}


def written(folder, month="2026-01", **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return read_folder(folder, Month(month), FolderOptions())


@pytest.mark.slow
def test_settle_prints_json_for_a_program_and_a_table_for_a_person(tmp_path):
    written(tmp_path, **GOOD)
    (statement,) = json.loads(flexdesk("settle", tmp_path, "--month", "2026-01", "--json").stdout)[
        "statements"
    ]
    assert (statement["participant"], statement["net"]) == ("=Acme & Co", "28.00")
    assert statement["lines"][0]["events"][0]["start"] == "2026-01-12T17:00:00Z"
    assert "£33.60" in flexdesk("settle", tmp_path, "--month", "2026-01").stdout
    assert "--month" in flexdesk("settle", tmp_path, "--month", "January", status=2).stderr


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        (
            "events",
            "Mill #1,dynamic,2026-01-12 19:30,2026-01-12 20:01",
            "events.csv row 3: Mill #1 has no dynamic window",
        ),
        (
            "events",
            "Mill #1,restore,2026-01-12 17:01,2026-01-12 17:30",
            "row 3: it overlaps the unit's event in row 2",
        ),
        (
            "events",
            "Mill #2,restore,2026-01-13 17:00,2026-01-13 17:30",
            'row 3: there is no unit "Mill #2"',
        ),
        ("events", "Mill #1,turbo,2026-01-13 17:00,2026-01-13 17:30", "row 3: service"),
        ("events", "Mill #1,restore,2026-01-13 17:00,2026-01-13 16:00", "row 3: end must be after"),
        (
            "events",
            "Mill #1,ou,2026-01-13 17:00,2026-01-13 17:30",
            "row 3: Mill #1 needs prices for ou",
        ),
        (
            "windows",
            "Mill #1,dynamic,2026-01-12 19:30,2026-01-12 21:00,1",
            "windows.csv row 3: it overlaps",
        ),
        ("windows", "Mill #1,dynamic,2026-01-13 19:10,2026-01-13 21:00,1", "row 3: start"),
        ("windows", "Mill #1,dynamic,2026-01-13 19:00,2026-01-13 21:00,-1", "row 3: capacity_mw"),
        ("units", "Mill #1,B,Z,standby,1,m.csv", "units.csv row 3"),
        ("units", "Mill #2,B,Z,standby,1,absent.csv", "absent.csv"),
    ],
)
def test_a_faulty_folder_is_refused_with_its_file_row_and_cause(tmp_path, table, row, words):
    with pytest.raises(Refusal) as caught:
        written(tmp_path, **GOOD | {table: GOOD[table] + row})
    assert words in str(caught.value)


@pytest.mark.slow
@pytest.mark.unstarted
def test_settle_and_replay_both_name_the_unit_whose_payment_is_held(world, tmp_path):
    folder = written(tmp_path, **GOOD | {"units": GOOD["units"].replace("standby", "demand")})
    for work_out in (settle_folder, lambda folder: replay_folder(world.sandbox, folder)):
        with pytest.raises(Refusal, match="unit Mill #1: there is no baseline"):
            work_out(folder)


def a_made_up_month(seed):
    """Crowded windows and events of every service, over a clock change, a Monday and month ends."""
    dice = random.Random(seed)
    tables = {
        "units": ["unit,participant,zone,kind,capacity_mw,readings,baseline_kw,recovery_hours"],
        "windows": ["unit,service,start,end,capacity_mw"],
        "events": ["unit,service,start,end,dispatched_mw"],
        "unavailable": ["unit,start,end"],
        "prices": ["unit,service,fee,price"],
        "m": ["time,kW"],
    }
    stretches = [
        at(text)
        for text in ("2026-09-30 20:00", "2026-10-24 22:00", "2026-10-26 01:00", "2026-10-31 20:00")
    ]
    for start in stretches:
        level = 0
        for minute in range(16 * 60):
            level = dice.choice([0, 400, 1000, 2000, 3100]) if minute % 23 == 0 else level
            tables["m"].append(
                f"{iso(start + minute * MINUTE)},{'' if dice.random() < 0.02 else level}"
            )
    for unit, service in enumerate(PRODUCTS):
        kind, rest = dice.choice(["demand", "generator"]), dice.choice([0, 0.75, 2])
        tables["units"].append(f"u{unit},p{unit % 2},z{unit % 3},{kind},1,m.csv,2000,{rest}")
        tables["prices"].append(f"u{unit},{service},7.77,123.45")
        for start in stretches:
            cuts = sorted(start + n * HALF_HOUR for n in dice.sample(range(18), 3))
            for a, b in pairwise(cuts):
                tables["windows"].append(
                    f"u{unit},{service},{iso(a)},{iso(b)},{dice.choice([0.8, 1])}"
                )
            length = Span(cuts[0], cuts[-1]).minutes
            edges = sorted(
                {
                    dice.choice([0, 1]),
                    *dice.sample(range(length), 3),
                    dice.choice([length, length - 1]),
                }
            )
            for a, b in list(pairwise(edges))[:: dice.choice([1, 2, 4])]:
                called = service if service != "pr" and dice.random() < 0.8 else "restore"
                power = dice.choice(["", 0.5, -0.5]) if PRODUCTS[called].part_dispatch else ""
                span = f"{iso(cuts[0] + a * MINUTE)},{iso(cuts[0] + b * MINUTE)}"
                tables["events"].append(f"u{unit},{called},{span},{power}")
            away = start + dice.randrange(600) * MINUTE
            tables["unavailable"].append(f"u{unit},{iso(away)},{iso(away + HOUR / 3)}")
    return {name: "\n".join(rows) for name, rows in tables.items()}


@pytest.mark.unstarted
@pytest.mark.parametrize("seed", [1])
@pytest.mark.slow
def test_replay_agrees_with_settle_to_the_penny_on_a_crowded_month(world, tmp_path, seed):
    folder = written(tmp_path, "2026-10", **a_made_up_month(seed))
    settled = statements_json(folder.month, settle_folder(folder))
    assert {line["service"] for each in settled["statements"] for line in each["lines"]} == set(
        PRODUCTS
    )
    assert statements_json(folder.month, replay_folder(world.sandbox, folder)) == settled
