"""The meter file that a row of a folder's table names."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import cast

from flexdesk_metering.files.models import FileOptions, Step
from flexdesk_metering.files.reader import Context, MeterFile, read_meter_file
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import Month
from flexdesk_shared.tables import files
from flexdesk_shared.tables.zones import zone_named

COLUMNS = ("column", "meter", "timezone", "sign", "step")


def path_of(folder: Path, named: str, place: str) -> Path:
    path = folder / named.replace("\\", "/")
    if not path.is_file():
        raise BadInput(f"there is no meter file {named}", where=place)
    return path


def read_meter(
    path: Path, options: FileOptions, month: Month, place: str, step: int
) -> tuple[MeterFile, FileOptions]:
    """Reads a row's meter file.

    Also returns the options with which an upload of it is understood in the same way.

    `step` is for a file whose times do not show one. A file that names no unit is in kW.
    """
    if options.timezone:
        zone_named(options.timezone, where=f"{place} timezone")
    with options_as_columns(place):
        return _read(files.load(path), path.name, options, month, step)


@contextmanager
def options_as_columns(place: str) -> Iterator[None]:
    try:
        yield
    except Unclear as doubt:
        if doubt.option in COLUMNS:
            doubt.cause += f", which in a folder is `{doubt.option}` in {place}"
        raise


@lru_cache(maxsize=4)
def _read(
    data: bytes, name: str, options: FileOptions, month: Month, step: int
) -> tuple[MeterFile, FileOptions]:
    try:
        file = read_meter_file(data, name, options, Context(unit="kW", step=step))
    except Unclear as doubt:
        if doubt.option != "dates":
            raise
        # The month settles the order of day and month, if one order puts more readings in it.
        either = [_read(data, name, options.but(dates=o), month, step) for o in ("dmy", "mdy")]
        counts = [len(each.series().within(month.span)) for each, _ in either]
        if counts[0] == counts[1]:
            raise
        return either[counts.index(max(counts))]
    return file, options.but(unit=file.summary.unit, step=cast("Step", file.summary.step_minutes))
