"""What an upload adds to the reader: saved options, checks against the unit, and many units."""

import pytest

from flexdesk_shared.gbtime import MINUTE, iso
from flexdesk_shared.mpan import check_digit
from tests.metering.test_readings import UNIT, stored
from tests.world import at, refused

pytestmark = pytest.mark.services("metering")
MPANS = [f"99000000010{n}{check_digit(f'99000000010{n}')}" for n in range(5)]


def by_minute(heading, values, first="13 17:00"):
    rows = (f"{iso(at(first) + n * MINUTE)},{value}\n" for n, value in enumerate(values))
    return f"time,{heading}\n{''.join(rows)}".encode()


def by_mpan(*rows):
    lines = (f"Site,{mpan},2026-01-13 17:0{n},{kw}\n" for mpan, kw in rows for n in range(2))
    return ("Site Name,MPAN,time,kW\n" + "".join(lines)).encode()


def test_a_unit_answers_once_and_its_file_is_checked_against_its_size_and_history(world):
    owner = world.add_unit()
    world.advance("14 18:00")

    def warnings(file, **options):
        answer = owner.post(f"{UNIT}/files", file, preview=True, **options)
        return " ".join(answer["understood"]["warnings"])

    kw = [500 + n * n % 67 for n in range(60)]
    with refused(422, "add unit="):
        owner.post(f"{UNIT}/files", by_minute("power", kw), remember=True)
    owner.post(f"{UNIT}/files", by_minute("power", kw), unit="MW", remember=True, preview=True)
    assert owner.get(f"{UNIT}/file-options")["unit"] is None
    owner.post(f"{UNIT}/files", by_minute("power", kw), unit="kW", remember=True)
    again = owner.post(f"{UNIT}/files", by_minute("power", kw), preview=True)
    assert (again["stored"]["unchanged"], again["outline"]["most_kw"]) == (60, kw)
    assert again["understood"]["warnings"] == []
    assert "the unit's saved option says so" in str(again["understood"]["decisions"])
    with refused(422, "add unit="):
        owner.post(f"{UNIT}/files", by_minute("power", kw), use_saved=False)
    assert "saved option" in warnings(by_minute("MW", kw))

    assert "the unit's size is 1 MW" in warnings(by_minute("power", kw), unit="W")
    assert warnings(by_minute("power", kw, "14 17:00")) == ""
    assert "30 minutes later" in warnings(by_minute("power", kw, "13 17:30"))
    assert "first week peaks" in warnings(by_minute("power", kw, "14 17:00"), multiplier="0.02")
    assert "check the sign" in warnings(by_minute("power", kw, "14 17:00"), sign="import")
    with refused(422, "running total", "add cumulative=true or false"):
        owner.post(f"{UNIT}/files", by_minute("kWh", [1750] * 9), unit="kWh")

    owner.post(f"{UNIT}/files", by_minute("Import kW", [1, 2], "14 09:00"))
    assert stored(owner, "14 09:00", "14 09:02") == [-1000, -2000]
    with refused(422, "not a time zone"):
        owner.put(f"{UNIT}/file-options", {"timezone": "Mars"})
    assert owner.put(f"{UNIT}/file-options", {})["unit"] is None


def test_one_file_is_shared_among_a_participants_units_by_mpan_or_none_of_it_is(world):
    one, first, second, rivals, nobodys = MPANS
    owner = world.add_unit(mpans=[one])
    world.add_unit("pair", kind="demand", mpans=[first, second])
    rival = world.add_unit("theirs", "rival", mpans=[rivals])
    world.advance("13 18:00")
    owner.put(f"{UNIT}/file-options", {"multiplier": "10"})
    path, span = "/metering/v1/files", ("13 17:00", "13 17:02")
    with refused(422, "unit pair", f'"{second}" is not there'):
        owner.post(path, by_mpan((one, 1), (first, 2)))
    with refused(422, "row 4", "has rounded the MPAN"):
        owner.post(path, by_mpan((one, 1), ("9.9E+12", 2)))
    with refused(422, "none of the units"):
        owner.post(path, by_mpan((rivals, 1)))
    owner.post("/metering/v1/units/pair/readings", {"start": at("13 17:00"), "power_w": -1})
    whole = by_mpan((f"{one}.0", 1), (first, 2), (second, 3), (rivals, 4), (nobodys, 5))
    with refused(409, "unit pair", "give a reason"):
        owner.post(path, whole)
    assert stored(owner, *span) == [None, None]

    answer = owner.post(path, whole, reason="From the supplier")
    assert answer["unmatched"] == [rivals, nobodys]
    assert [list(each["understood"]) for each in answer["units"]] == [[one], [first, second]]
    assert stored(owner, *span) == [10_000] * 2
    assert stored(owner, *span, "/metering/v1/units/pair") == [-5000] * 2
    assert stored(rival, *span, "/metering/v1/units/theirs") == [None, None]
