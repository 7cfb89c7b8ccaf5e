"""How a folder's meter files are read, and what is said about it."""

import inspect

import pytest

from flexdesk.calculators.folder.reading import NO_READINGS
from flexdesk.calculators.folder.tables import MeterColumns
from flexdesk.commands import meter
from flexdesk_metering.files.models import FileOptions
from flexdesk_portal.pages.meter_files import OPTIONS
from flexdesk_shared.errors import Unclear
from tests.cli.test_folders import GOOD, written
from tests.world import at


def units(**columns):
    header, row = GOOD["units"].splitlines()
    return f"{','.join([header, *columns])}\n{','.join([row, *columns.values()])}\n"


def test_every_option_is_a_flag_a_field_in_the_portal_and_a_column():
    options = set(FileOptions.model_fields)
    assert options <= set(inspect.signature(meter.read).parameters)
    assert options == {field.name for field in OPTIONS}
    assert set(map(MeterColumns.column_for, options)) <= set(MeterColumns.model_fields)


def test_a_rows_options_are_used_and_what_is_assumed_or_ignored_is_said(tmp_path, capsys):
    (site,) = written(tmp_path, **GOOD | {"units": units(stamp="End", owner="Jo")}).sites
    assert site.file.summary.first == at("12 16:59")
    said = capsys.readouterr()
    assert 'units.csv: the column "owner" is not understood' in said.err
    assert "m.csv: it names no unit, so it was read as kW" in said.err
    assert "Time zone: Europe/London" in said.err
    assert not said.out


def test_a_refusal_names_the_column_that_settles_it(tmp_path):
    idle = "time,kWh\n" + "".join(f"2026-01-12 17:0{n},52000\n" for n in range(5))
    with pytest.raises(Unclear, match=r"under `cumulative` in units\.csv row 2"):
        written(tmp_path, **GOOD | {"m": idle})
    (site,) = written(tmp_path, **GOOD | {"m": idle, "units": units(cumulative="yes")}).sites
    assert site.series.watts.tolist() == [0] * 4


def test_the_month_never_makes_a_date_month_first(tmp_path):
    with pytest.raises(Unclear, match="day or month first"):
        written(tmp_path, **GOOD | {"m": GOOD["m"].replace("12/01", "01/12")})


def test_an_exports_readings_are_never_taken_for_error_codes(tmp_path):
    written(tmp_path, **GOOD)
    rows = b"2026-01-12T17:00:00Z,-9999\r\n2026-01-12T17:01:00Z,65535\r\n"
    (tmp_path / "m.csv").write_bytes(NO_READINGS + rows)
    assert written(tmp_path).sites[0].series.watts.tolist() == [-9999, 65535]
