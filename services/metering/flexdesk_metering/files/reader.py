"""From a meter file's bytes to its readings. `evidence.py` says how each doubt is settled."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from flexdesk_metering.files import choosing, layouts, matrices, powers, signs, timing, totals
from flexdesk_metering.files.clocks import TimeColumns
from flexdesk_metering.files.evidence import COLUMN, QUESTIONS, UNIT, Context, Findings, counted
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import FileOptions, FileSummary, MeterUnit, Outline, Sign
from flexdesk_metering.files.powers import Powers
from flexdesk_metering.files.sheet import Sheet, dated_sheet
from flexdesk_metering.files.steps import common_step
from flexdesk_metering.files.timing import Timeline
from flexdesk_metering.files.units import unit_of
from flexdesk_metering.files.values import numbers_in
from flexdesk_metering.readings.series import DAY_MINUTES, Series
from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import at_minute
from flexdesk_shared.tables.files import grids_in
from flexdesk_shared.tables.grid import Grid, heading_key, quoted

NO_CONTEXT = Context()
OUTLINE_STRETCHES = 400


@dataclass(frozen=True)
class MeterFile:
    """Its readings in order, in whole watts and in the file's own sign."""

    name: str
    summary: FileSummary
    starts: Integers
    watts: Integers
    rows: Integers
    sign: Sign
    """What a positive number means. It is export where nothing at all is known."""
    is_netted: bool

    def series(self, sign: int = 1) -> Series:
        return Series.of_periods(self.starts, sign * self.watts, self.summary.step_minutes)

    def place_of(self, minute: int) -> str:
        return f"{self.name} row {self.rows[np.searchsorted(self.starts, minute, 'right') - 1]}"

    def assumes(self, option: str) -> bool:
        return any(each.option == option and each.assumed for each in self.summary.decisions)

    @property
    def covers_a_day(self) -> bool:
        return len(self.starts) * self.summary.step_minutes >= DAY_MINUTES

    def check_sign(self, size_w: int) -> None:
        if not self.is_netted:
            signs.check_sign(self.watts, self.sign, size_w, self.name)

    def outline(self) -> Outline:
        step = self.summary.step_minutes
        minutes = step * (int(np.ptp(self.starts)) // step // OUTLINE_STRETCHES + 1)
        places, firsts = np.unique((self.starts - self.starts[0]) // minutes, return_index=True)

        def in_kw(pick: np.ufunc) -> list[float | None]:
            found = dict(
                zip(places.tolist(), pick.reduceat(self.watts, firsts) / 1000, strict=True)
            )
            return [found.get(place) for place in range(places[-1] + 1)]

        least, most = in_kw(np.minimum), in_kw(np.maximum)
        return Outline(start=self.summary.first, minutes=minutes, least_kw=least, most_kw=most)


@dataclass(frozen=True)
class _Term:
    """A series, which is added if `factor` is 1 and taken away if it is -1."""

    factor: int
    listing: Listing
    findings: Findings


@dataclass(frozen=True)
class MeterRows:
    """One meter's part of a file of many."""

    meter: str
    sheet: Sheet
    column: str | None

    def read(self, options: FileOptions, context: Context) -> MeterFile:
        options = options.but(meter=None, column=self.column or options.column)
        return _read(_terms_on(self.sheet, options, context), options)


def read_meter_file(
    data: bytes, name: str, options: FileOptions, context: Context = NO_CONTEXT
) -> MeterFile:
    return _read(_terms_in(_sheets(data, name, options), options, context), options)


def meters_in(data: bytes, name: str, options: FileOptions) -> Iterator[MeterRows]:
    """For a file that has a column of MPANs or of other names, or a column for each MPAN."""
    sheet = dated_sheet(max(_sheets(data, name, options), key=len))
    return (MeterRows(*each) for each in choosing.each_meter(sheet))


def read_each_meter(
    data: bytes, name: str, options: FileOptions, context: Context = NO_CONTEXT
) -> Iterator[tuple[str, MeterFile]]:
    return ((rows.meter, rows.read(options, context)) for rows in meters_in(data, name, options))


def _sheets(data: bytes, name: str, options: FileOptions) -> list[Grid]:
    grids = grids_in(data, name)
    if not options.sheet:
        return grids
    if found := [g for g in grids if heading_key(g.sheet or "") == heading_key(options.sheet)]:
        return found
    raise Unclear(f"its sheets are {_names(grids)}", "sheet", "NAME", where=name)


def _names(grids: list[Grid]) -> str:
    return ", ".join(quoted(grid.sheet or "") for grid in grids)


def _terms_in(grids: list[Grid], options: FileOptions, context: Context) -> list[_Term]:
    found, faults = [], []
    for grid in grids:
        try:
            findings = Findings(grid.file, options, context)
            if across := matrices.days_across(grid, findings):
                found.append((len(grid), [_Term(1, across, findings)]))
            else:
                found.append((len(grid), _terms_on(dated_sheet(grid), options, context)))
        except BadInput as error:
            faults.append((len(grid), error))
    # A small sheet that cannot be read is a cover note. A larger one may be the readings.
    if faults and max(size for size, _ in faults) > max((size for size, _ in found), default=0):
        raise max(faults, key=lambda each: each[0])[1]
    if len(found) > 1:
        doubt = f"the readings could be on any of {_names(grids)}"
        raise Unclear(doubt, "sheet", "NAME", where=grids[0].file)
    return found[0][1]


def _terms_on(sheet: Sheet, options: FileOptions, context: Context) -> list[_Term]:
    times, terms = TimeColumns.of(sheet), []
    for factor, own in choosing.terms_of(sheet, options):
        findings = Findings(sheet.body.file, own, context)
        listing = matrices.days_down(sheet, times, findings) or layouts.listed(
            sheet, times, findings
        )
        terms.append(_Term(factor, listing, findings))
    return terms


def _read(terms: list[_Term], options: FileOptions) -> MeterFile:
    parts = [_powers(term.listing, term.findings) for term in terms]
    first, (found, unit, times) = terms[0], parts[0]
    if len(terms) > 1:
        found = _joined(terms, [each[0] for each in parts])
    sign = signs.sign_of([(term.factor, term.listing) for term in terms], first.findings)
    decisions = [
        term.findings.decisions[question.option]
        for question in QUESTIONS
        for term in terms
        if question.option in term.findings.decisions
    ]
    column = first.findings.decisions.get(COLUMN.option)
    unheaded = not column or (first.listing.corner and not first.listing.heading)
    summary = FileSummary(
        layout=first.listing.layout,
        column=options.column
        if len(terms) > 1
        else None
        if unheaded or not column
        else column.answer,
        unit=unit,
        timezone=times.zone.key,
        stamp=times.marks,
        readings=len(found.starts),
        step_minutes=found.step,
        first=at_minute(found.starts[0]),
        last=at_minute(found.starts[-1]),
        missing=int(found.starts[-1] - found.starts[0]) // found.step + 1 - len(found.starts),
        mean_kw=round(found.mean_w / 1000, 6),
        decisions=list(dict.fromkeys(decisions)),
        warnings=list(dict.fromkeys(each for term in terms for each in term.findings.warnings)),
    )
    is_netted = any(term.factor < 0 for term in terms)
    name = first.findings.file
    return MeterFile(
        name, summary, found.starts, found.watts, found.rows, sign or "export", is_netted
    )


def _powers(listing: Listing, findings: Findings) -> tuple[Powers, MeterUnit, Timeline]:
    numbers = numbers_in(listing, findings)
    unit = unit_of(listing, numbers, findings)
    is_a_total = totals.is_a_total(listing, numbers, unit, findings)
    times = timing.timeline_of(listing, numbers, findings, is_a_total=is_a_total)
    read = totals.powers_of if is_a_total else powers.of_periods
    return read(listing, numbers, unit, times, findings), unit, times


def _joined(terms: list[_Term], parts: list[Powers]) -> Powers:
    """A period has a reading only if every one of the series has."""
    findings = terms[0].findings
    if len({term.findings.is_assumed(UNIT) for term in terms}) > 1:
        raise findings.unclear(UNIT, "only some of the joined columns name their unit")
    step = common_step(parts[0].starts, np.array([part.step for part in parts]))
    parts = [part.at_step(step) for part in parts]
    starts = reduce(np.intersect1d, (part.starts for part in parts))
    if not len(starts):
        raise BadInput("the joined series have no period in common", where=findings.file)
    if (fewer := max(len(part.starts) for part in parts) - len(starts)) > 0:
        findings.warn(f"not every joined series has a value in {counted(fewer, 'period')}")
    places = [np.searchsorted(part.starts, starts) for part in parts]
    watts = np.sum(
        [term.factor * part.watts[at] for term, part, at in zip(terms, parts, places, strict=True)],
        axis=0,
    )
    if np.abs(watts).max() > limits.POWER_W:
        raise BadInput("the joined series come to over 100 GW; check the unit", where=findings.file)
    return Powers(starts, step, watts, parts[0].rows[places[0]], float(watts.mean()))
