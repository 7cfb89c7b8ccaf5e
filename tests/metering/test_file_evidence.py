"""Each doubt about a meter file is settled by its evidence, or refused with its option."""

import gzip
import io
import zipfile
from datetime import datetime

import pytest

from flexdesk_metering.files.evidence import Context
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_meter_file
from flexdesk_shared.errors import BadInput, TooLarge, Unclear
from flexdesk_shared.gbtime import MINUTE
from tests.metering.forms import as_bytes
from tests.world import at

MIDNIGHT = datetime.fromisoformat("2026-07-14")
IN_A_FOLDER = Context(unit="kW", step=1, kind="standby", size_w=10**6)
UNEVEN = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]
HALF_HOURS = [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(48)]


def read(rows, context=None, **options):
    return read_meter_file(as_bytes(rows), "m.csv", FileOptions(**options), context or Context())


def table(header, cells, step=30, first=0):
    return [[header], *([MIDNIGHT + (first + n * step) * MINUTE, c] for n, c in enumerate(cells))]


def kw(file):
    return (file.watts / 1000).tolist()


def asks_for(rows, context=None, **options):
    with pytest.raises(Unclear) as caught:
        read(rows, context, **options)
    return caught.value.option


def decided(file):
    return {each.option: (each.answer, each.assumed) for each in file.summary.decisions}


def test_every_decision_is_reported_with_its_evidence_and_assumptions_are_marked():
    file = read(table("Time (GMT),Import kWh", UNEVEN))
    assert decided(file) == {
        "column": ("Import kWh", False),
        "unit": ("kWh", False),
        "cumulative": ("each period's own", False),
        "sign": ("import", False),
        "dates": ("as written", False),
        "timezone": ("UTC", False),
        "stamp": ("the start of its period", True),
        "step": ("30 minutes", False),
    }
    evidence = {each.option: each.evidence for each in file.summary.decisions}
    assert evidence["timezone"] == 'the times are headed "Time (GMT)"'


def test_an_option_overrules_the_file_and_that_is_said():
    file = read(table("time,kW", [1, 2]), unit="MW")
    assert kw(file) == [1000, 2000]
    assert 'headed "kW", but it was read as MW' in file.summary.warnings[0]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *(("Energy (kW h)", "kWh"), ("P (K W)", "kW"), ("CHP 1MW (kWh)", "kWh"), ("L1 kW", "kW")),
        *(("Phase 2 kW", "kW"), ("GEN1.MW", "MW"), ("kWh/h", "kW"), ("KWH/hh", "kWh")),
        *(("CHP 1MW", None), ("Turbine 2 MW", None), ("Energy (kW/h)", None), ("BMW", None)),
    ],
)
def test_a_heading_gives_the_unit_and_a_size_never_does(heading, unit):
    rows = table(f"time,{heading}", UNEVEN)
    assert (read(rows).summary.unit if unit else asks_for(rows)) == (unit or "unit")


@pytest.mark.parametrize("title", ["Site: CHP 1MW", "Capacity (MW),1", "Max demand MW,2"])
def test_a_size_in_a_title_does_not_replace_a_folders_usual_unit(title):
    file = read([[title], *table("time,value", [1, 2])], IN_A_FOLDER)
    assert decided(file)["unit"] == ("kW", True)


def test_each_cell_may_have_its_own_unit():
    assert kw(read(table("time,Power", ["950 W", "1.2 kW", "1.5 MW"]))) == [0.95, 1.2, 1500]


@pytest.mark.parametrize("options", [{}, {"unit": "kWh"}])
@pytest.mark.parametrize("unit", ["kVArh", "kVA"])
def test_reactive_and_apparent_power_are_never_read(unit, options):
    for rows in (table(f"time,{unit}", [1, 2]), table("time,value,UOM", [f"1,{unit}"] * 2)):
        with pytest.raises(BadInput, match=f"are {unit}, which is reactive"):
            read(rows, IN_A_FOLDER, **options)


@pytest.mark.parametrize("other", ["Setpoint (kW)", "rate_p_kwh", "Target MW", "Cost (£)"])
def test_a_set_point_or_a_price_is_never_the_readings(other):
    assert kw(read(table(f"time,GEN1,{other}", ["1,9", "2,9"]), IN_A_FOLDER)) == [1, 2]
    assert asks_for(table(f"time,{other}", [9, 9]), IN_A_FOLDER) == "column"


def test_columns_and_channels_can_be_added_and_netted():
    phases = read(
        table("time,L1 kW,L2 kW,L3-N kW", ["1,2,3", "1,,3", "2,2,2"]), column="L1+L2 + L3-N"
    )
    assert (kw(phases), phases.summary.missing) == ([6, 6], 1)
    rows = table("time,MQ,kW", ["AI,5", "AI,0"]) + table("time,MQ,kW", ["AE,1", "AE,7"])[1:]
    assert asks_for(rows) == "channel"
    net = read(rows, channel="AE - AI")
    assert (kw(net), net.sign) == ([-4, 7], "export")
    assert asks_for(rows, channel="AE + AI") == "sign"


def running(first, gains):
    return [first + sum(gains[:n]) for n in range(len(gains) + 1)]


def test_a_running_totals_energy_belongs_to_the_period_between_two_readings():
    file = read(table("time,kWh", running(52_000, UNEVEN)))
    assert (kw(file), file.summary.first) == ([2 * n for n in UNEVEN], at("2026-07-14 00:00"))


def test_a_drop_out_is_bridged_and_a_reset_leaves_a_gap():
    file = read(table("time,Register kWh", [900, 901, 0, 905, 906, 2, 3]))
    assert (kw(file), file.summary.missing) == ([2, 4, 4, 2, 2], 1)
    assert len(file.summary.warnings) == 3


def test_a_running_total_is_not_spread_over_a_long_gap():
    rows = table("time,kWh", [1, 2, 3]) + table("", [99, 100], first=900)[1:]
    assert kw(read(rows, cumulative=True)) == [2, 2, 2]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Export kWh", [52_000] * 20),
        ("Export kWh", [52_000] * 5 + [0] + [52_000] * 5),
        ("kWh", running(0, UNEVEN) * 2),
        ("Meter reading", running(520, UNEVEN)),
        ("Cumulative kWh", UNEVEN),
    ],
)
def test_what_may_be_a_running_total_is_never_paid_as_energy(heading, values):
    rows = table(f"time,{heading}", [10_000 + v if "reading" in heading else v for v in values], 1)
    assert asks_for(rows, IN_A_FOLDER) == "cumulative"
    assert len(read(rows, IN_A_FOLDER, cumulative=False).watts) == len(values)


def test_a_steady_run_of_energy_is_no_running_total():
    assert kw(read(table("time,kWh", [0, 500, 500, 500, 0]), IN_A_FOLDER)) == [0, *[1000] * 3, 0]


def test_a_second_clock_shows_the_zone_and_one_that_disagrees_is_refused():
    def with_periods(first):
        rows = [
            [MIDNIGHT.date(), n + 1, MIDNIGHT + (first + 30 * n) * MINUTE, n] for n in range(48)
        ]
        return [["Date", "Period", "Time", "kW"], *rows]

    for first, zone, stamp in ((-60, "UTC", "start"), (30, "Europe/London", "end")):
        found = read(with_periods(first)).summary
        assert (found.first, found.timezone, found.stamp) == (at("2026-07-14 00:00"), zone, stamp)
    assert asks_for(with_periods(120)) == "time_column"
    assert read(with_periods(120), time_column="Period").summary.first == at("2026-07-14 00:00")


@pytest.mark.parametrize("heading", ["epochTimestamp", "EPOCHTIMESTAMP", "t"])
def test_a_unix_time_beside_the_stamp_shows_its_zone(heading):
    rows = table(f"time,{heading},kW", [f"{1783987200 + 1800 * n},1" for n in range(3)])
    assert read(rows).summary.first == at("2026-07-14 01:00")


def test_hours_that_could_be_ends_in_london_or_starts_in_utc_are_refused():
    cells = [f"{1783987200 + 3600 * n},1" for n in range(3)]
    assert asks_for(table("Period end,epoch,kW", cells, step=60, first=60)) == "stamp"


def test_headings_in_one_letter_case_still_say_what_they_say():
    file = read([["PERIODEND,IMPORTKWH"], ["-,kWh"], *table("", UNEVEN, first=60)[1:]])
    assert (file.summary.first, file.sign) == (at("2026-07-14 00:30"), "import")


@pytest.mark.parametrize("names", [HALF_HOURS, range(1, 49)])
def test_a_matrix_may_run_from_right_to_left(names):
    file = read([["Date (kW)", *names][::-1], ["2026-07-14", *range(48)][::-1]])
    assert (kw(file), file.summary.first) == (list(range(48)), at("2026-07-14 00:00"))


def test_a_zone_column_and_a_heading_that_disagree_are_refused():
    assert asks_for(table("Local time,Time Zone,kW", ["GMT,1", "GMT,2"])) == "timezone"


def test_a_london_file_with_its_repeated_hour_only_once_loses_that_hour_when_told_its_zone():
    rows = [["Date (kW)", *HALF_HOURS], ["2026-10-25", *range(1, 49)]]
    assert read(rows).summary.timezone == "UTC"
    assert kw(read(rows, timezone="Europe/London")) == [1, 2, *range(5, 49)]


def test_days_from_half_past_midnight_are_ends_only_if_they_are_whole():
    rows = table("time,kW", range(96), first=30)
    assert read(rows).summary.first == at("2026-07-14 00:00")
    assert asks_for(rows[:20] + rows[21:]) == "stamp"
    assert asks_for(table("time,kW", range(24), step=60, first=60)) == "stamp"
    hours_in_utc = [["time,kW"], *([f"2026-07-14T{n:02}:00Z", n] for n in range(24))]
    assert read(hours_in_utc).summary.stamp == "start"


def test_the_first_days_of_three_months_never_become_a_run_of_days():
    rows = [["time", "kW"], *([f"01/0{m}/2026 17:{n}0", 1] for m in (2, 3, 4) for n in (0, 3))]
    assert asks_for(rows) == "dates"
    assert read(rows, dates="dmy").summary.last == at("2026-04-01 17:30")


@pytest.mark.parametrize(("heading", "ends"), [("time", 0), ("Period end", 1)])
@pytest.mark.parametrize("minutes", [5, 20])
def test_a_step_that_changes_is_followed(heading, ends, minutes):
    rows = table(f"{heading},kWh", [15] * 20, first=30 * ends)
    rows += table("", [0.5] * minutes, step=1, first=600 + ends)[1:]
    if minutes == 5:
        assert asks_for(rows) == "step"
    assert kw(read(rows, step="varies" if minutes == 5 else None)) == [30] * (600 + minutes)


def test_a_step_that_the_platform_lacks_stands_for_its_minutes():
    assert kw(read(table("time,kWh", [10, 1, 5], step=2))) == [300, 300, 30, 30, 150, 150]


def test_one_reading_off_the_step_is_named():
    with pytest.raises(BadInput, match=r"row 26: .* off the file's 30-minute steps"):
        read(table("time,kWh", UNEVEN * 2) + table("", [1], first=100)[1:])


def test_readings_between_minutes_are_averaged_and_their_energy_is_added():
    assert kw(read(table("time,kW", [1, 2, 3, 7, 8, 9], step=1 / 3))) == [2, 8]
    assert kw(read(table("time,Wh", [30, 10, 20, 90, 20, 10], step=1 / 3))) == [3.6, 7.2]


def test_a_heading_sets_the_sign_and_a_hint_against_the_usual_one_is_refused():
    file = read(table("time,Import kW", [1, 2]), IN_A_FOLDER)
    assert (file.sign, "unusual for a standby unit" in file.summary.warnings[0]) == ("import", True)
    assert asks_for(table("time,Consumption kW", [1, 2]), IN_A_FOLDER) == "sign"


@pytest.mark.parametrize("gap", ["I/O Timeout", "#DIV/0!", -9999, 65535, 16777.215, 4294967295])
def test_an_error_code_is_no_reading(gap):
    file = read(table("time,kW", [1, gap, 3]))
    assert (kw(file), "row 3" in file.summary.warnings[0]) == ([1, 3], True)


def test_a_number_among_others_like_it_is_no_error_code():
    assert read(table("time,W", [-10_050, -9999, 65_535, 60_000])).summary.readings == 4
    assert kw(read(table("time,kW", [1, 999, -9999]), no_value="999")) == [1, -9999]


def zipped(**files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped(a=b"1", b=b"2"), "zip of 2 files"),
        (gzip.compress(b"time,kW\n" * 99)[:-12], "damaged"),
        (b' {"results": []}', "is JSON"),
    ],
)
def test_a_file_that_is_no_table_is_refused_for_what_it_is(data, words):
    with pytest.raises(BadInput, match=words):
        read(data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped(a=data)])
def test_a_compressed_file_is_held_to_the_size_limit(pack, monkeypatch):
    monkeypatch.setattr("flexdesk_shared.limits.FILE_BYTES", 2**20)
    with pytest.raises(TooLarge, match="unpacks to over 1 MiB"):
        read(pack(bytes(2**21)))
