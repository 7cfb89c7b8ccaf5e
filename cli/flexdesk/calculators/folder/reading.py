"""Reads a folder's tables and meter files."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from flexdesk.calculators.folder import checking, meters
from flexdesk.calculators.folder.model import Folder, Site
from flexdesk.calculators.folder.tables import (
    BaselineRow,
    EventRow,
    ExcludedRow,
    LegRow,
    LimitRow,
    MeasuredRow,
    PriceRow,
    StatedRow,
    UnavailableRow,
    UnitRow,
    WindowRow,
    WithdrawnRow,
    watts,
)
from flexdesk_metering.files import signs
from flexdesk_metering.files.evidence import Context
from flexdesk_settlement.export.rules import READINGS
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.errors import BadInput, ManyFaults, placed
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import WEEK, Month, Span
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import Belonging
from flexdesk_shared.tables import files
from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions, Row, read_file
from flexdesk_shared.tables.writing import write_csv
from flexdesk_shared.tariff import DEFAULT_TARIFF, Tariff
from flexdesk_shared.validation import refusals

M = TypeVar("M", bound=BaseModel)

NO_READINGS = write_csv(READINGS, [])
"""An export's file for a unit with no readings. Any other empty meter file is a mistake."""


class FolderOptions(Model):
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None

    def conventions(self, path: Path, month: Month) -> Conventions:
        def passed_over(heading: str) -> None:
            meters.tell(
                f"{path.name}: the column {quoted(heading)} is not understood, and is ignored"
            )

        hints = DateHints(self.dates, near=month.span)
        return Conventions(dates=hints, decimal=self.decimal, passed_over=passed_over)


def read_folder(folder: Path, month: Month, options: FolderOptions) -> Folder:
    def rows_of(stem: str, model: type[M], *, needed: bool = False) -> list[Row[M]]:
        path = files.needed_table_in(folder, stem) if needed else files.table_in(folder, stem)
        return read_file(path, model, options.conventions(path, month)) if path else []

    units = rows_of("units", UnitRow, needed=True)
    tables = checking.Tables(
        windows=rows_of("windows", WindowRow, needed=True),
        events=rows_of("events", EventRow, needed=True),
        unavailable=rows_of("unavailable", UnavailableRow),
        prices=rows_of("prices", PriceRow),
        withdrawn=rows_of("withdrawn", WithdrawnRow),
        legs=rows_of("legs", LegRow),
        limits=rows_of("limits", LimitRow),
        excluded=rows_of("excluded", ExcludedRow),
        baselines=rows_of("baselines", BaselineRow),
        measured=rows_of("measured", MeasuredRow),
    )
    stated, issued = rows_of("stated", StatedRow), _from_json(folder / "statement.json", Revision)
    if issued and issued.month != month:
        raise BadInput(f"this folder is the export of {issued.month}", where="--month")
    given = _from_json(folder / "tariff.json", Tariff, strictly=True) or DEFAULT_TARIFF
    tariff, sites = given.but(month=DEFAULT_TARIFF.month), _sites(folder, units, month, options)
    checking.fill(sites, tables, tariff)
    return Folder(
        month,
        tariff,
        [_for_month(site, month) for site in sites],
        [row.value for row in stated],
        issued,
        [*tables.unreplayable(), *(row.file for row in stated[:1])],
    )


def _from_json(path: Path, model: type[M], *, strictly: bool = False) -> M | None:
    if not path.exists():
        return None
    text = files.load(path).removeprefix(codecs.BOM_UTF8)
    try:
        return model.model_validate_json(text, extra="forbid" if strictly else "ignore")
    except ValidationError as error:
        with placed(path.name):
            raise ManyFaults(refusals(error.errors())) from error


def _sites(
    folder: Path, rows: list[Row[UnitRow]], month: Month, options: FolderOptions
) -> list[Site]:
    units = _ids(row.value.unit for row in rows)
    participants = _ids(row.value.participant for row in rows)
    zones = _ids(row.value.zone for row in rows)
    sites: dict[str, Site] = {}
    for row in rows:
        unit = row.value
        if unit.unit in sites:
            raise BadInput(f'the unit "{unit.unit}" is listed twice', where=row.place)
        used, file = unit.file_options(options.dates, options.decimal), None
        path = meters.path_of(folder, unit.readings, row.place)
        if (data := files.load(path)) != NO_READINGS:
            if data.startswith(NO_READINGS) and used.no_value is None:
                # An export holds what was stored, so none of its numbers is an error code.
                used = used.but(no_value="none")
            size_w = watts(unit.capacity_mw)
            context = Context(step=1, kind=unit.kind, size_w=size_w)
            file, used = meters.read_meter(path, used, month, row.place, context)
            if unit.sign is None and file.covers_a_day:
                with meters.options_as_columns(row.place):
                    file.check_sign(size_w)
        ids = Belonging(
            unit=units[unit.unit], participant=participants[unit.participant], zone=zones[unit.zone]
        )
        sign = file.sign if file else unit.sign or signs.usual_sign(unit.kind)
        sites[unit.unit] = Site(unit, ids, path, used, file, sign)
    return list(sites.values())


def _ids(names: Iterable[str]) -> dict[str, str]:
    """An ID for each name, which is the name itself where that is fit to be one."""
    ids: dict[str, str] = {}
    taken = set()
    for name in dict.fromkeys(names):
        stem = re.sub(r"[^A-Za-z0-9._-]+", "-", name).strip("-._")[:56] or "unnamed"
        ids[name] = stem if stem not in taken else f"{stem}-{len(ids)}"
        taken.add(ids[name])
    return ids


def _for_month(site: Site, month: Month) -> Site:
    """Leaves out what cannot bear on the month, or on its baseline."""
    reach = Span(month.plus(-1).span.start, month.span.end)
    events = [e for e in site.events if _span_with_recovery(e).overlaps(reach)]
    around = Span(month.span.start - WEEK, month.span.end)
    used = {leg.window for event in events for leg in event.legs}
    windows = [each for each in site.windows if each.span.overlaps(around) or each.id in used]
    return replace(site, windows=windows, events=events)


def _span_with_recovery(event: Event) -> Span:
    return Span(event.start, max([event.recovered_at, *(e.until for e in event.spent_limits)]))
