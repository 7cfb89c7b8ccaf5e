"""The meter file that a row of a folder's table names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import cast

from flexdesk.calculators.folder.tables import MeterColumns
from flexdesk_metering.files.evidence import Context
from flexdesk_metering.files.models import FileOptions, Step
from flexdesk_metering.files.reader import MeterFile, read_meter_file
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import Month
from flexdesk_shared.tables import files
from flexdesk_shared.tables.zones import zone_named


def tell(note: str) -> None:
    """Standard output is kept for the result."""
    print("".join(each if each.isprintable() else " " for each in note), file=sys.stderr)


def path_of(folder: Path, named: str, place: str) -> Path:
    path = folder / named.replace("\\", "/")
    if not path.is_file():
        raise BadInput(f"there is no meter file {named}", where=place)
    return path


def read_meter(
    path: Path, options: FileOptions, month: Month, place: str, context: Context
) -> tuple[MeterFile, FileOptions]:
    """Reads a row's meter file, and tells what was assumed. One that names no unit is in kW.

    Also returns the options with which an upload of it is understood in the same way.
    """
    if options.timezone:
        zone_named(options.timezone, where=f"{place} timezone")
    with options_as_columns(place):
        file, used = _read(files.load(path), path.name, options, month, replace(context, unit="kW"))
    if file.assumes("unit"):
        tell(
            f"{path.name}: it names no unit, so it was read as kW; if that is wrong, "
            f"give `value_unit` in {place}"
        )
        used = used.but(unit="kW")
    if file.assumes("step"):
        used = used.but(step=cast("Step", file.summary.step_minutes))
    assumed = [
        f"{each.subject}: {each.answer}."
        for each in file.summary.decisions
        if each.assumed and each.option != "unit"
    ]
    if used.dates != options.dates:
        assumed.append(f"Date order: day first, which puts more of it in {month}.")
    if assumed:
        tell(f"{path.name}: these were assumed. {' '.join(assumed)}")
    for warning in file.summary.warnings:
        tell(f"{path.name}: {warning}")
    return file, used


@contextmanager
def options_as_columns(place: str) -> Iterator[None]:
    try:
        yield
    except Unclear as doubt:
        column = MeterColumns.column_for(doubt.option)
        doubt.cause = f"{doubt.doubt}; give {doubt.value} under `{column}` in {place}"
        raise


@lru_cache(maxsize=4)
def _read(
    data: bytes, name: str, options: FileOptions, month: Month, context: Context
) -> tuple[MeterFile, FileOptions]:
    try:
        return read_meter_file(data, name, options, context), options
    except Unclear as doubt:
        if doubt.option != "dates":
            raise
        # The month can speak for day first. Month first is never assumed.
        day_first, in_month_first = _read(data, name, options.but(dates="dmy"), month, context), 0
        with suppress(BadInput):
            month_first, _ = _read(data, name, options.but(dates="mdy"), month, context)
            in_month_first = len(month_first.series().within(month.span))
        if len(day_first[0].series().within(month.span)) <= in_month_first:
            raise
        return day_first
