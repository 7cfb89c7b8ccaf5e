"""A file with a row for each reading."""

from flexdesk_metering.files import headings
from flexdesk_metering.files.choosing import Candidate, label_columns, one_column, one_series
from flexdesk_metering.files.clocks import TimeColumns, clocks_of
from flexdesk_metering.files.evidence import Findings
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.sheet import Sheet


def listed(sheet: Sheet, times: TimeColumns, findings: Findings) -> Listing:
    others = times.others(sheet)
    asked = sheet.column_called(findings.options.column or "\n")
    labels = [at for at in label_columns(sheet, others) if at != asked]
    sheet = one_series(sheet, labels, findings)
    numeric = [
        at
        for at in others
        if at == asked
        or (
            not (at in labels or _counts_rows(sheet, at))
            and (sheet.sample(at) or headings.units_in(sheet.header[at]))
        )
    ]
    candidates = [
        Candidate(sheet.name_of(at), sheet.header[at], sheet.has_numbers(at)) for at in numeric
    ]
    value = numeric[one_column(candidates, findings)]
    if sheet.cells(times.dates[0]).has_nulls():
        sheet = sheet.only(
            sheet.cells(times.dates[0]).is_not_null() | sheet.cells(value).is_not_null()
        )
    layout, (clock, *other_clocks) = clocks_of(sheet, times, findings)
    flags = [
        (sheet.header[at], sheet.body.column(at)) for at in _flags(sheet, others, labels, value)
    ]
    values = sheet.body.column(value)
    return Listing(layout, values, sheet.header[value], clock, sheet, labels, other_clocks, flags)


def _counts_rows(sheet: Sheet, column: int) -> bool:
    """As the index does that a data frame writes beside its columns."""
    unnamed = set(headings.words(sheet.header[column])) <= headings.ROW_NUMBER
    return column == 0 and unnamed and all(cell.isdecimal() for cell in sheet.sample(column))


def _flags(sheet: Sheet, others: list[int], labels: list[int], value: int) -> list[int]:
    """The columns that may say a value is missing. Of several, those that are its own."""
    found = [at for at in others if at != value and headings.is_a_flag(sheet.header[at])]
    if len(found) > 1:
        own = set(headings.words(sheet.header[value])) - headings.FLAG
        shared = {at: len(own.intersection(headings.words(sheet.header[at]))) for at in found}
        best = [at for at in found if shared[at] == max(shared.values())]
        interleaved = all(at - 1 not in found and at - 1 not in labels for at in best)
        return [value + 1] if interleaved and value + 1 in best else best
    return found or [at for at in labels if not headings.is_a_label(sheet.header[at])]
