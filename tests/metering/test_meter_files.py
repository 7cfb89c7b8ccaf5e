from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_meter_file
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import iso
from flexdesk_shared.money import round_half_away
from tests.metering.forms import FORMS, Days, as_bytes
from tests.world import at


def read(data, **options):
    return read_meter_file(as_bytes(data), "m.csv", FileOptions(**options))


def minutes(*cells, header="time,kW"):
    return "\n".join([header, *(f"2026-01-13 17:{n:02},{cell}" for n, cell in enumerate(cells))])


@pytest.mark.parametrize(
    "first", [date(2026, 7, 1), date(2026, 3, 28), date(2026, 10, 24)], ids=str
)
@pytest.mark.parametrize("form", FORMS)
def test_the_same_data_in_any_form_gives_the_same_readings_even_as_the_clocks_change(form, first):
    days = Days(first)
    file = read(FORMS[form](days))
    assert dict(zip(file.starts.tolist(), file.watts.tolist(), strict=True)) == days.expected
    assert (file.summary.step_minutes, file.summary.missing) == (30, 0)


def test_headings_from_half_past_midnight_to_midnight_are_ends():
    header = [f"{(n // 2) % 24:02}:{n % 2 * 30:02}" for n in range(1, 49)]
    file = read([["Date", *header], ["2026-01-13", *range(48)]], unit="kw")
    assert (file.summary.first, file.summary.last) == (at("13 00:00"), at("13 23:30"))


def test_no_value_is_missing_and_a_repeat_counts_once():
    found = read(minutes("1", "?", "Null", "", "3") + "\n2026-01-13 17:04,3.0").summary
    assert (found.readings, found.missing, found.mean_kw) == (2, 3, 2)


METERS = (("A1", 1), ("B2", 2))


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["MPAN", "time", "kW"],
            *([m, f"2026-01-13 17:0{n}", kw] for n in range(3) for m, kw in METERS),
        ],
        minutes("1,2", "1,2", header="time,A1 kW,B2 kW"),
        [
            ["Meter", "Date", *(f"kW {n}" for n in range(1, 49))],
            *([m, f"2026-01-1{n}", *[kw] * 48] for n in (3, 4) for m, kw in METERS),
        ],
    ],
)
def test_one_meter_is_picked_from_several(rows):
    assert read(rows, meter="b2").summary.mean_kw == 2
    with pytest.raises(Refusal, match=r"--meter|--column"):
        read(rows)
    with pytest.raises(Refusal, match="C3"):
        read(rows, meter="C3")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (minutes(1, 1) + "\n2026-01-13 17:00,2", ["row 4", "in row 2"]),
        ("time,kW\n03/04/26 17:00,1\n03/04/26 17:01,1", ["row 2", "--dates dmy"]),
        (minutes(1, 1, header="time,power"), ["--unit"]),
        (minutes(1), ["--step"]),
        (minutes("1,0", "1,0", header="time,import kW,export kW"), ["--column"]),
        ("time,kW\n2026-03-29 00:30,1\n2026-03-29 01:00,1", ["row 3", "--timezone UTC"]),
        ("time,kW\n" + "".join(f"2026-10-25 0{n}:00,1\n" for n in range(4)), ["row 3", "twice"]),
        (minutes(1, "one"), ["row 3", '"one" is not a number']),
        (minutes(1, "inf"), ["row 3", "not a number"]),
        (minutes(1, "1e400"), ["row 3", "check the unit"]),
        (minutes(1, 1, 1, 1).replace("2026-01-13 17:01", "soon"), ["row 3", "not a date"]),
        (minutes(1, 1) + "\n2026-02-30 17:02,1", ["row 4", "not a date"]),
        (minutes(1, 1) + "\n,1", ["row 4", "date is missing"]),
        (minutes(1, "1,5"), ["row 3", "more cells"]),
        ("date,kWh\n2026-01-13,1\n2026-01-14,1", ["no times"]),
        ("date,period,kW\n2026-01-13,48,1\n2026-01-13,49,1", ["row 3", "period 49"]),
        ("time,kW\n", ["no readings"]),
        (minutes("?", ""), ["no readings"]),
    ],
)
def test_a_faulty_or_ambiguous_file_is_refused_with_its_row_cause_and_flag(text, words):
    with pytest.raises(Refusal) as caught:
        read(text)
    assert all(word in str(caught.value) for word in ["m.csv", *words]), caught.value


@given(
    st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=20),
    st.sampled_from(["1", "0.1", "75", "1.5"]),
)
def test_values_become_whole_watts_exactly_with_halves_away_from_zero(numbers, multiplier):
    texts = [f"{Decimal(5 * number).scaleb(-4):f}" for number in numbers]
    rows = [[iso(at("13 17:00") + timedelta(minutes=n)), text] for n, text in enumerate(texts)]
    file = read([["time", "kW"], *rows], multiplier=multiplier)
    assert file.watts.tolist() == [
        round_half_away(Fraction(text) * 1000 * Fraction(multiplier)) for text in texts
    ]


JUNK = st.sampled_from(
    ["", ",", "\n", ";", '"', "0", "99", ":", "-", "x", "2026-01-01", "Total", "é"]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), JUNK), max_size=3)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(list(FORMS)), EDITS)
def test_a_damaged_file_gives_only_our_own_errors(form, edits):
    data = as_bytes(FORMS[form](Days(date(2026, 10, 24))))
    for share, length, junk in edits:
        place = int(share**4 * len(data))
        data = data[:place] + junk.encode() + data[place + length :]
    try:
        assert read(data).summary.readings > 0
    except Refusal as refusal:
        assert "m.csv" in str(refusal)  # noqa: PT017
