"""Fetches a statement's export, and adds the readings on which its sampled baselines rest.

Settlement never holds those readings, so they come from metering, as they stand today.
"""

import csv
import io
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from flexdesk.calculators.folder import packing
from flexdesk.calculators.folder.tables import BaselineRow, UnitRow
from flexdesk.connection import Connection
from flexdesk_metering.baselines.rules import sample_periods, sample_span
from flexdesk_settlement.export.rules import READINGS
from flexdesk_settlement.statements.models import Heading
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import MINUTE, Month
from flexdesk_shared.tables.records import read_file
from flexdesk_shared.tables.writing import write_csv
from flexdesk_shared.tariff import BaselineTerms, Tariff


def save_export(connection: Connection, path: str, revision: int | None, folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput("give a folder that is new or empty", where=str(folder))
    packed = connection.request("GET", path, query={"revision": revision}).content
    packing.unpack(io.BytesIO(packed), folder, str(folder))
    if not (folder / "baselines.csv").exists():
        return
    month = Heading.model_validate_json((folder / "statement.json").read_bytes()).month
    terms = Tariff.model_validate_json((folder / "tariff.json").read_bytes()).baseline
    baselines = [row.value for row in read_file(folder / "baselines.csv", BaselineRow)]
    for unit in (row.value for row in read_file(folder / "units.csv", UnitRow)):
        own = [each for each in baselines if each.unit == unit.unit]
        if any(each.method == "sampled" and each.start in month.span for each in own):
            # An event's minutes stay as the revision had them, even if they lie in the sample.
            first = min(each.start for each in own)
            sample = [e for e in _sample(connection, unit.unit, month, terms) if e[0] < first]
            _add_readings(folder, unit.readings, sample)


def _sample(
    connection: Connection, unit: str, month: Month, terms: BaselineTerms
) -> Iterator[tuple[datetime, int]]:
    span = sample_span(month, terms)
    path = f"/metering/v1/units/{unit}/readings"
    watts = connection.get(path, start=span.start, end=span.end)["power_w"]
    for period in sample_periods(month, terms):
        for at, power_w in enumerate(watts[period.indices_in(span)]):
            if power_w is not None:
                yield period.start + at * MINUTE, power_w


def _add_readings(folder: Path, name: str, earlier: list[tuple[datetime, int]]) -> None:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise BadInput(f"the export names {name}, which is outside it", where=str(folder))
    _, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    path.write_bytes(write_csv(READINGS, [*earlier, *((at, int(watts)) for at, watts in rows)]))
