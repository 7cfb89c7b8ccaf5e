import csv
import io
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import numpy as np
import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_shared.errors import BadInput, Refusal, TooLarge
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import MINUTE, Month
from flexdesk_shared.tables.dates import NO_HINTS, DateHints
from flexdesk_shared.tables.grid import Cells
from flexdesk_shared.tables.records import Conventions, read_rows, sift_rows
from flexdesk_shared.tables.stamps import read_stamps
from flexdesk_shared.tables.writing import write_csv
from tests.world import at


class Thing(Model):
    name: str
    capacity_mw: Decimal
    start: datetime | None = None
    day: date | None = None
    clock: time | None = None
    count: int = 0


def things(data, **conventions):
    data = data.encode() if isinstance(data, str) else data
    return [row.value for row in read_rows(data, "t.csv", Thing, Conventions(**conventions))]


def workbook(*sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return out.getvalue()


CAFE = Thing(name="Café £", capacity_mw=Decimal("1250.5"), start=at("2026-07-13 17:00"))
PLAIN = "name,capacity_mw,start\nCafé £,1250.5,2026-07-13 17:00\n"


@pytest.mark.parametrize(
    "saved",
    [
        *(
            PLAIN.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        "name;capacity_mw;start\nCafé £;1250,5;13.07.2026 17:00\n",
        "sep=;\nname;capacity_mw;start\nCafé £;1.250,50;13-Jul-26 17:00:00\n",
        'Name,Capacity (MW),START\n"Café £","1,250.5","July 13, 2026 5:00 PM"\n',
        "Report, July\n\n,,\n name , capacity_mw , start ,\n\n"
        "Café £ , 1 250.5 ,2026-07-13T16:00Z,\n,,\n",
        "start,notes,capacity_mw,name\n46216.708333,x,1.2505E3,Café £",
        workbook(
            [["A cover"]],
            [
                [],
                ["Title"],
                ["name", "capacity_mw", "start"],
                ["Café £", 1250.5, datetime.fromisoformat("2026-07-13 17:00")],
            ],
        ),
    ],
)
def test_the_same_table_saved_in_any_way_reads_the_same(saved):
    assert things(saved) == [CAFE]


def test_every_faulty_row_is_named_as_a_spreadsheet_numbers_it_and_the_rest_go_on():
    text = "Title\n\nname,capacity_mw,start,count\na,1,,\nb,lots,,\n\n"
    text += "c,,,\nd,1,soon,\ne,1,,1.5\nf,1,5,,,\ng,1,,2,3\n"
    rows, faults = sift_rows(text.encode(), "t.csv", Thing)
    assert [(row.number, row.value.name) for row in rows] == [(4, "a")]
    assert [(fault.number, fault.cause.partition(":")[0][:17]) for fault in faults] == [
        (5, "capacity_mw"),
        (7, "capacity_mw"),
        (8, "start"),
        (9, "count"),
        (10, "start"),
        (11, "it has more cells"),
    ]


def test_a_workbook_keeps_its_row_numbers_dates_and_times():
    rows = [
        [],
        [],
        ["name", "capacity_mw", "day", "clock"],
        [],
        [2000012345678, 0.1, date(2026, 2, 3), time(16, 30)],
    ]
    (row,) = read_rows(workbook(rows), "t.xlsx", Thing)
    assert row.number == 5
    assert row.value == Thing(
        name="2000012345678", capacity_mw=Decimal("0.1"), day=date(2026, 2, 3), clock=time(16, 30)
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "empty"),
        ("name,mw\na,1", "row 1: the header has no column capacity_mw"),
        ("name,capacity_mw,strat\na,1,", "is it start"),
        ("name,Name,capacity_mw\na,a,1", "two columns called name"),
        ('name,capacity_mw\na,1\n"b,1\nc,1', "row 3: a quotation mark"),
        (
            "name,capacity_mw,day\na,1,03/04/26",
            'row 2: "03/04/26" could be day or month first; pass --dates dmy',
        ),
        ("name\tcapacity_mw\na\t1,200", "decimals or for thousands"),
        ("name;capacity_mw\na;1,5\nb;2.5", "decimal comma"),
        ("name,capacity_mw,start\na,1,2026-10-25 01:30", "happened twice"),
        ("name,capacity_mw,start\na,1,2026-03-29 01:30", "never happened"),
        ("name,capacity_mw\na,NaN", "capacity_mw"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 200)), "neither CSV"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old xls"),
        (b"PK\x03\x04 not really", "damaged"),
    ],
)
def test_a_file_that_is_faulty_or_ambiguous_is_refused_with_its_cause(data, words):
    with pytest.raises(BadInput) as caught:
        things(data)
    assert words in str(caught.value)


def test_the_order_of_a_date_comes_from_its_column_or_from_when_it_is_expected():
    header = "name,capacity_mw,day\n"
    assert things(header + "a,1,03/04/26\nb,1,04/13/26")[0].day == date(2026, 3, 4)
    assert things(header + "a,1,03/04/26\nb,1,13/04/26")[0].day == date(2026, 4, 3)
    near = DateHints(near=Month("2026-04").span)
    assert things(header + "a,1,03/04/26", dates=near)[0].day == date(2026, 4, 3)


def test_one_far_off_cell_cannot_take_all_the_memory():
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "name")
        sheet.write(1_000_000, 1_500, "far")
    with pytest.raises(TooLarge, match="cells"):
        things(out.getvalue())


def test_a_workbook_that_unpacks_to_too_much_is_refused_unread(monkeypatch):
    monkeypatch.setattr("flexdesk_shared.limits.UNPACKED_WORKBOOK_BYTES", 2**20)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    with pytest.raises(TooLarge, match="unpacks"):
        things(out.getvalue())


TEXT = st.text("=+-@'\"\t,; aé1", min_size=1, max_size=8).filter(lambda text: text == text.strip())


@given(TEXT, st.decimals(-1000, 1000, places=4))
def test_an_export_reads_back_and_its_text_can_never_run_as_a_formula(name, amount):
    written = write_csv(["name", "capacity_mw"], [(name, amount)])
    cell = list(csv.reader(io.StringIO(written.decode("utf-8-sig"))))[1][0]
    assert cell.lstrip()[0] not in "=+-@"
    assert things(written) == [Thing(name=name, capacity_mw=amount)]


SEEDS = [PLAIN.encode(), PLAIN.encode("utf-16"), workbook([["name", "capacity_mw"], ["a", 1]])]


@given(
    st.sampled_from(SEEDS), st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=4)), max_size=4)
)
def test_a_damaged_file_gives_only_our_own_errors(data, edits):
    for share, junk in edits:
        place = int(share * len(data))
        data = data[:place] + junk + data[place + 1 :]
    try:
        assert all(isinstance(thing, Thing) for thing in things(data))
    except Refusal as refusal:
        assert "t.csv" in str(refusal)  # noqa: PT017


@given(
    st.lists(st.integers(0, 3 * 1440).map(lambda n: at("13 00:00") + n * MINUTE), min_size=1),
    st.sampled_from(["%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:00Z", "%d.%m.%Y %H:%M:30 +01:00"]),
)
def test_stamps_of_one_width_are_read_as_any_others_are(moments, form):
    def read(texts):
        cells = Cells("f", pl.Series(texts), np.arange(len(texts)))
        stamps = read_stamps(cells, NO_HINTS)
        return stamps.seconds[: len(moments)].tolist(), stamps.offsets[: len(moments)].tolist()

    texts = [f"{moment:{form}}" for moment in moments]
    assert read(texts) == read([*texts, "13 Jan 2026 9:00"])


@pytest.mark.parametrize("clock", ["25:00", "10:60", "1a:00", "10-00", "10:0£"])
def test_a_bad_time_among_stamps_of_one_width_is_refused_by_its_row(clock):
    cells = Cells("f", pl.Series(["2026-01-13 10:00", f"2026-01-13 {clock}"]), np.array([2, 3]))
    with pytest.raises(BadInput, match="f row 3"):
        read_stamps(cells, NO_HINTS)
