"""Seeded damage to good files. A reader gives a result or one of our own refusals, and no more."""

import csv
import io
import os
import random
import re
import zipfile
from collections import Counter
from datetime import date, datetime, time
from decimal import Decimal

import pytest

from flexdesk_declarations.homes.models import Home
from flexdesk_lfm.clearing.table import DatedRow
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_each_meter, read_meter_file
from flexdesk_shared.errors import Refusal
from flexdesk_shared.fields import Model
from flexdesk_shared.tables.records import read_rows
from tests.metering.forms import FORMS, Days, as_bytes
from tests.shared.test_tables import workbook

pytestmark = pytest.mark.slow

ROUNDS = 4 * int(os.environ.get("FUZZ_EXAMPLES", "5"))
SEED = os.environ.get("FUZZ_SEED", "1")
AWKWARD = [
    *("", " ", "-", "0", "-0", "1e400", "1e-400", "1e99999999999", "9" * 400, "0." + "1" * 400),
    *("nan", "inf", "1,5", "1.234,5", "½", "²", "٣", "１２", "=1+1", "'", '"', "\ufeff", "\u2028"),
    *("0000-01-01", "0001-01-01 00:00+14:00", "9999-12-31 23:59", "9999-12-31T24:00-12:00"),
    *("2026-02-30", "31/31/31", "2026-03-29 01:30", "2026-10-25 01:30", "2026-10-25T00:00+99:99"),
    *(
        "24:00",
        "25:61",
        "00:00-00:00",
        "13:00 PM",
        "99999999999999",
        "20261025",
        "51",
        "1900-01-01",
    ),
    *("kW", "kWh", "MW", "Date", "Time", "Period", "MPAN", "Total", "UTC", "BST", "x" * 200_000),
]


class Mixed(Model):
    name: str
    count: int
    amount: Decimal
    share: float | None = None
    day: date
    clock: time
    moment: datetime


TABLES = {
    Mixed: """name,count,amount,share,day,clock,moment
        a,1,1.5,0.5,2026-01-13,17:30,2026-01-13 17:30
        b,20,-2.25,,2026-06-30,00:00,2026-06-30T10:00Z""",
    Home: """mpan,postcode,ev_chargers,heat_pumps
        1200023305967,ZZ1 1AA,1,0
        1200023305967,zz11aa,0,2""",
    DatedRow: """name,kind,output_mw,sensitivity,offer_price,bid_price,connected
        gas,firm,1.1,0.8,33,,
        wind,constrained,1,0.7,55,45,2015-06-20""",
}


def in_its_cells(rng, data):
    rows = list(csv.reader(io.StringIO(data.decode())))
    for _ in range(rng.randint(1, 3)):
        row = rows[int(rng.random() ** 3 * len(rows))] or [""]
        at, move = rng.randrange(len(row)), rng.randrange(8)
        if move < 4:
            row[at] = rng.choice(AWKWARD)
        elif move == 4:
            value = rng.choice(AWKWARD[:-1])
            rows[1:] = [[*each[:at], value, *each[at + 1 :]] for each in rows[1:]]
        elif move == 5:
            copies = rng.choice([0, 2])
            rows = [each[:at] + each[at : at + 1] * copies + each[at + 1 :] for each in rows]
        elif move == 6:
            rows = rows[: rng.randint(1, 4)]
        else:
            rows.insert(rng.randrange(len(rows)), list(rng.choice(rows)))
    if rng.random() < 0.15:
        return workbook([[cell[:30_000] for cell in row] for row in rows])
    out = io.StringIO()
    csv.writer(out, delimiter=rng.choice(",,;\t")).writerows(rows)
    return out.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), "replace")


def in_its_bytes(rng, data):
    for _ in range(rng.randint(1, 3)):
        at = int(rng.random() ** 2 * len(data))
        data = (
            data[:at] + rng.randbytes(rng.randrange(4)) + data[at + rng.choice([0, 1, 9, 10**6]) :]
        )
    return data


def in_its_xml(rng, data):
    """The archive stays sound, so that the damage reaches the workbook's reader."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as good, zipfile.ZipFile(out, "w") as bad:
        names = [name for name in good.namelist() if name.startswith("xl/") and "theme" not in name]
        chosen = rng.choice(names + 3 * [name for name in names if "worksheets" in name])
        for name in good.namelist():
            part = good.read(name)
            if name == chosen:
                spot = rng.choice(
                    list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<>]+(?=<)|<[^>]*>', part))
                )
                value = rng.choice([*AWKWARD, "A0", "ZZZZZZZ1", "A4294967296", "s", "e", "d", "b"])
                part = part[: spot.start()] + value.encode() + part[spot.end() :]
            bad.writestr(name, part)
    return out.getvalue()


def outcomes(name, data, read, rounds):
    found = Counter()
    for number in range(rounds):
        rng = random.Random(f"{SEED} {name} {number}")
        subtly = in_its_xml if data.startswith(b"PK") else in_its_cells
        damaged = (subtly if rng.random() < 0.75 else in_its_bytes)(rng, data)
        try:
            read(damaged, rng)
            found["read"] += 1
        except Refusal as refusal:
            assert "f.csv" in str(refusal), damaged[:300]  # noqa: PT017
            found["refused"] += 1
        except BaseException as fault:  # A panic in a Rust library is no Exception.
            fault.add_note(f"round {number} of {name}: {damaged[:400]}")
            raise
    return found


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize("model", TABLES)
def test_the_table_reader(model, as_workbook):
    rows = [line.strip().split(",") for line in TABLES[model].splitlines()]
    data = workbook(rows) if as_workbook else as_bytes(rows)
    assert len(read_rows(data, "f.csv", model)) == 2
    found = outcomes(model.__name__, data, lambda d, _: read_rows(d, "f.csv", model), 5 * ROUNDS)
    assert set(found) == {"read", "refused"}


def as_a_meter_file(data, rng):
    options = rng.choice(
        [{}] * 4 + [{"stamp": "end"}, {"dates": "mdy"}, {"step": 1}, {"unit": "Wh"}]
    )
    if rng.random() < 0.1:
        list(read_each_meter(data, "f.csv", FileOptions(**options)))
    else:
        read_meter_file(data, "f.csv", FileOptions(**options)).series()


@pytest.mark.parametrize("form", FORMS)
def test_the_meter_file_reader(form):
    data = as_bytes(FORMS[form](Days(date(2026, 10, 24))))
    assert outcomes(form, data, as_a_meter_file, ROUNDS)["refused"] > 0
