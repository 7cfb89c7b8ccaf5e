"""The market's calculators, run as a user would."""

import json
from pathlib import Path

import pytest

from flexdesk_lfm.clearing.table import read_book
from flexdesk_lfm.study.reading import read_study
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.records import USUAL
from tests.cli.running import flexdesk

HEADER = "name,kind,output_mw,sensitivity,offer_price,bid_price,opportunity_cost,connected\n"
BOOK = """gas,firm,1,1,30,,30,
old,constrained,1,1,50,50,50,2015-06-20
new,constrained,1,1,70,70,70,2019-11-30
"""
SERIES = """start,limit_mw,gas,old,new
2026-01-13 12:00,2,1,1,1
2026-01-13 13:00,9,1,1,1
2026-01-13 14:00,1,0,1,1
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    Path(name).write_text(text)
    return Path(name)


def test_a_study_compares_the_four_regimes_and_draws_them():
    files = saved("book.csv", HEADER + BOOK), saved("series.csv", SERIES)
    found = json.loads(flexdesk("market", "study", *files, "--chart", "c.svg", "--json").stdout)
    assert (found["periods"], found["constrained_periods"]) == (3, 2)
    assert {r["name"]: (r["curtailed_mwh"], r["cost"]) for r in found["regimes"]} == {
        "pro-rata": (2, "120.00"),
        "lifo": (2, "140.00"),
        "fund": (2, "80.00"),
        "bid-offer": (2, "80.00"),
    }
    gains = {each["name"]: each["gain"] for each in found["regimes"][3]["resources"]}
    assert gains == {"gas": "0.00", "new": "30.00", "old": "10.00"}
    assert "<svg" in Path("c.svg").read_text()


def test_a_study_refuses_a_gap_in_its_series():
    gapped = saved("series.csv", SERIES.replace("14:00", "15:00"))
    with pytest.raises(BadInput, match=r"series\.csv row 4: periods last 60 minutes"):
        read_study(saved("book.csv", HEADER + BOOK), gapped, USUAL)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,firm,1,0,30,,,", "sensitivity: must be above 0 and at most 1"),
        ("x,firm,1,1.01,30,,,", "sensitivity: must be above 0 and at most 1"),
        ("x,firm,-1,1,30,,,", "output_mw: a volume must not be negative"),
        ("x,constrained,1,1,30,31,,", "bid_price 31 is above its own offer_price 30"),
        ("x,firm,1,1,30,20,,", "a firm resource"),
        ("gas,firm,1,1,30,,,", 'name: "gas" is there twice'),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(row, cause):
    with pytest.raises(BadInput, match=f"book.csv row 5: {cause}"):
        read_book(saved("book.csv", HEADER + BOOK + row), needs_dates=False)


def test_clear_takes_negative_prices():
    book = saved("book.csv", HEADER + BOOK.replace("1,30,", "1,-30,"))
    flags = "--relief-mw", 1, "--approach", "fund", "--minutes", 60, "--json"
    found = json.loads(flexdesk("market", "clear", book, *flags).stdout)
    assert [(r["payment"], r["charge"]) for r in found["resources"]] == [
        ("-30.00", "0.00"),
        ("0.00", "-15.00"),
        ("0.00", "-15.00"),
    ]
