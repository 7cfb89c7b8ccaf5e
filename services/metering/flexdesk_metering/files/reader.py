"""From a meter file's bytes to its readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
from numpy.typing import NDArray

from flexdesk_metering.files import headings, layouts, matrices, timing
from flexdesk_metering.files.layouts import Listing
from flexdesk_metering.files.models import FileOptions, FileSummary, MeterUnit
from flexdesk_metering.files.sheet import Sheet, dated_sheet, each_meter
from flexdesk_metering.readings.series import Series
from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, ManyFaults, TooLarge, Unclear
from flexdesk_shared.gbtime import LONDON, at_minute, show
from flexdesk_shared.money import round_half_away
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.files import grids_in
from flexdesk_shared.tables.grid import Cells, Grid, heading_key, quoted
from flexdesk_shared.tables.numbers import PLAIN, plain_numbers
from flexdesk_shared.tables.zones import zone_named

WATTS = {"W": 1, "kW": 10**3, "MW": 10**6}
LONGEST_NUMBER = 60


@dataclass(frozen=True)
class Context:
    """What is known of a file from outside it, for where the file does not say."""

    unit: MeterUnit | None = None
    step: int | None = None


NO_CONTEXT = Context()


@dataclass(frozen=True)
class MeterFile:
    """Its readings in order, in whole watts and in the file's own sign."""

    name: str
    summary: FileSummary
    starts: Integers
    watts: Integers
    rows: Integers

    def series(self, sign: int = 1) -> Series:
        return Series.of_periods(self.starts, sign * self.watts, self.summary.step_minutes)

    def place_of(self, minute: int) -> str:
        return f"{self.name} row {self.rows[np.searchsorted(self.starts, minute, 'right') - 1]}"


def read_meter_file(
    data: bytes, name: str, options: FileOptions, context: Context = NO_CONTEXT
) -> MeterFile:
    found = _listing_in(grids_in(data, name), options, DateHints(options.dates))
    return _readings(*found, options, context)


def read_each_meter(
    data: bytes, name: str, options: FileOptions, context: Context = NO_CONTEXT
) -> Iterator[tuple[str, MeterFile]]:
    """Every series of a file that has a column of MPANs, or of other names for its meters."""
    grid = max(grids_in(data, name), key=len)
    for meter, sheet in each_meter(_dated(grid)):
        listing = _listing_on(sheet, options, DateHints(options.dates))
        yield meter, _readings(grid, listing, sheet.titles, options, context)


def _readings(
    grid: Grid, listing: Listing, titles: list[str], options: FileOptions, context: Context
) -> MeterFile:
    name = grid.file
    numbers = _numbers(listing.values, grid, options)
    valued = numbers.text.is_not_null().to_numpy()
    if not valued.any():
        raise BadInput("there are no readings in it", where=name)
    zone, stamp = _zone(listing, titles, options), options.stamp or listing.stamp or "start"
    starts, step = timing.starts_of(listing, valued, zone, stamp, options.step, context.step)
    if len(starts) * step > limits.FILE_MINUTES:
        raise TooLarge(f"a file may cover {limits.FILE_MINUTES:,} minutes; split it", where=name)
    numbers = Cells(name, numbers.text.drop_nulls(), numbers.rows[valued])
    values = numbers.text.cast(pl.Float64).to_numpy()
    kept = _one_for_each(starts, values, numbers)
    unit = options.unit or _unit([*listing.on_unit, titles], context, name)
    if unit.endswith("h") and headings.says(listing.column or "", headings.REGISTER):
        _refuse_running_total(values[kept], name)
    factor = WATTS[unit.removesuffix("h")] * Fraction(options.multiplier)
    factor *= Fraction(60, step) if unit.endswith("h") else 1
    watts = _whole_watts(values, numbers, factor)
    summary = FileSummary(
        layout=listing.layout,
        column=listing.column,
        unit=unit,
        timezone=zone.key,
        stamp=stamp,
        readings=len(kept),
        step_minutes=step,
        first=at_minute(starts.min()),
        last=at_minute(starts.max()),
        missing=int(np.ptp(starts)) // step + 1 - len(kept),
        mean_kw=round(float(values[kept].mean()) * float(factor) / 1000, 6),
    )
    return MeterFile(name, summary, starts[kept], watts[kept], numbers.rows[kept])


def _listing_in(
    grids: list[Grid], options: FileOptions, hints: DateHints
) -> tuple[Grid, Listing, list[str]]:
    name, sheets = grids[0].file, ", ".join(quoted(grid.sheet or "") for grid in grids)
    if options.sheet:
        grids = [g for g in grids if heading_key(g.sheet or "") == heading_key(options.sheet)]
        if not grids:
            raise Unclear(f"its sheets are {sheets}", "sheet", "NAME", where=name)
    found, faults = [], []
    for grid in grids:
        try:
            found.append((grid, *_listing_of(grid, options, hints)))
        except BadInput as error:
            faults.append((len(grid), error))
    # A small sheet that cannot be read is a cover note. A larger one may be the readings.
    if faults and max(size for size, _ in faults) > max(
        (len(each[0]) for each in found), default=0
    ):
        raise max(faults, key=lambda each: each[0])[1]
    if len(found) > 1:
        raise Unclear(f"the readings could be on any of {sheets}", "sheet", "NAME", where=name)
    return found[0]


def _listing_of(grid: Grid, options: FileOptions, hints: DateHints) -> tuple[Listing, list[str]]:
    if across := matrices.days_across(grid, hints):
        return across
    sheet = _dated(grid)
    return _listing_on(sheet, options, hints), sheet.titles


def _dated(grid: Grid) -> Sheet:
    sheet = dated_sheet(grid)
    if sheet is None or not len(sheet.body):
        cause = "there are no readings in it: no column holds dates such as 2026-01-31 17:30"
        raise BadInput(cause, where=grid.place(min(1, len(grid) - 1)))
    _refuse_spills(sheet.header, sheet.body)
    return sheet


def _listing_on(sheet: Sheet, options: FileOptions, hints: DateHints) -> Listing:
    return matrices.days_down(sheet, options, hints) or layouts.listed(sheet, options, hints)


def _refuse_spills(header: list[str], body: Grid) -> None:
    """A decimal comma in a comma-separated file moves half of the number into the next cell."""
    width = max((index + 1 for index, cell in enumerate(header) if cell), default=body.width)
    if body.separator == "," and width < body.width:
        beyond = body.column(width)
        if len(spilt := beyond.text.str.contains(r"^[0-9.]+$").fill_null(False).arg_true()):
            cause = "it has more cells than the header; put quotes round a number with a comma"
            raise BadInput(cause, where=beyond.place(spilt[0]))


def _numbers(cells: Cells, grid: Grid, options: FileOptions) -> Cells:
    numbers = plain_numbers(cells, grid.separator, options.decimal if grid.separator else None)
    good = numbers.text.str.len_bytes() <= LONGEST_NUMBER
    if numbers is not cells:  # They come back untouched only if all are plain.
        good &= numbers.text.str.contains(PLAIN)
    if len(bad := (~good).fill_null(False).arg_true()):
        raise ManyFaults(
            [
                BadInput(f"{cells.quoted(at)} is not a number", where=cells.place(at))
                for at in bad[:1000]
            ]
        )
    return numbers


def _zone(listing: Listing, titles: list[str], options: FileOptions) -> ZoneInfo:
    if options.timezone:
        return zone_named(options.timezone)
    local = any(headings.says(heading, {"local"}) for heading in listing.on_time)
    in_utc = headings.says_utc(listing.on_time) or (headings.says_utc(titles) and not local)
    return zone_named("UTC") if in_utc else LONDON


def _unit(evidence: list[list[str]], context: Context, name: str) -> MeterUnit:
    found = next(filter(None, map(headings.units_in, evidence)), set())
    if len(found) == 1:
        return found.pop()
    if context.unit and not found:
        return context.unit
    doubt = f"it names both {' and '.join(sorted(found))}" if found else "it does not name its unit"
    raise Unclear(doubt, "unit", "W, kW, MW, Wh, kWh or MWh", where=name)


def _one_for_each(starts: Integers, values: NDArray[np.float64], cells: Cells) -> Integers:
    """Where to find each period's value, in order. Repeated rows with one value count once."""
    order = np.argsort(starts, kind="stable")
    repeats = np.diff(starts[order]) == 0
    if len(clashes := np.flatnonzero(repeats & (values[order][1:] != values[order][:-1]))):
        raise ManyFaults(
            [
                BadInput(
                    f"{show(at_minute(starts[first]))} has the value {cells.text[second]} here, "
                    f"and {cells.text[first]} in row {cells.rows[first]}",
                    where=cells.place(second),
                )
                for first, second in (order[at : at + 2].tolist() for at in clashes[:1000])
            ]
        )
    kept: Integers = order[np.append(True, ~repeats)]
    return kept


def _refuse_running_total(values: NDArray[np.float64], name: str) -> None:
    rises = np.diff(values)
    if len(rises) > 10 and rises.min() >= 0 and 0 < 10 * rises.max() < values[-1]:
        cause = "the values only ever rise, like a meter's register; give each period's own energy"
        raise BadInput(cause, where=name)


def _whole_watts(values: NDArray[np.float64], cells: Cells, factor: Fraction) -> Integers:
    """Halves go away from zero. A float is no use near a half, so those are done exactly."""
    with np.errstate(over="ignore"):
        scaled = values * float(factor)
    if len(huge := np.flatnonzero(np.abs(scaled) > limits.POWER_W)):
        cause = (
            f"{cells.quoted(huge[0])} comes to over {limits.POWER_W // 10**9} GW; check the unit"
        )
        raise BadInput(cause, where=cells.place(huge[0]))
    watts: Integers = np.rint(scaled).astype(np.int64)
    near_half = np.flatnonzero(np.abs(scaled - watts) > 0.499)
    texts = cells.text.gather(near_half).to_list()
    exact = {text: round_half_away(Fraction(text) * factor) for text in set(texts)}
    watts[near_half] = [exact[text] for text in texts]
    return watts
