"""What a file's values measure."""

import re

from flexdesk_metering.files import headings
from flexdesk_metering.files.choosing import is_reactive
from flexdesk_metering.files.evidence import UNIT, Clue, Findings
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import MeterUnit
from flexdesk_metering.files.values import Numbers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.grid import quoted

UNITS_HEADING = re.compile(r"(?i)units?|uom|units?[ _]?of[ _]?measure(ment)?")
STATES_THE_UNIT = re.compile(r"(?i)\b(?:units?|uom)(?: of measure\w*)?\W+(.{1,16})")
OF_THE_VALUES = re.compile(r"(?i)(?:\bin |[(\[])([^)\]]{1,16})")


def unit_of(listing: Listing, numbers: Numbers, findings: Findings) -> MeterUnit:
    columns = _columns_of_units(listing)
    _refuse_reactive(listing, findings)
    if numbers.unit and numbers.converted:
        return findings.note(UNIT, Clue(numbers.unit, "each cell names its own unit"))
    own = _named(listing.heading, f"the values are headed {quoted(listing.heading)}")
    for name, cell in columns:
        own += _named(cell, f"the column {quoted(name)} says {quoted(cell)}")
    if numbers.unit:
        own.append(Clue(numbers.unit, f"the cells say {numbers.unit}"))
    whole = [clue for title in listing.sheet.titles for clue in _stated_in(title)]
    for heading in listing.corner:
        if not headings.says(heading, headings.SIZE | {"total"}):
            whole += _named(heading, f"the table is headed {quoted(heading)}")
    return findings.decide(
        UNIT,
        findings.options.unit,
        own,
        listing.summed_in if not own else [],
        whole if not own else [],
        otherwise=_unnamed(listing, columns, findings),
    )


def _named(text: str, because: str) -> list[Clue[MeterUnit]]:
    units = sorted(headings.units_in(text))
    if len(units) < 2:
        return [Clue(unit, because) for unit in units]
    first = Clue(units[0], f"{because}, which could mean {units[0]}")
    return [first, *(Clue(unit, f"it could also mean {unit}") for unit in units[1:])]


def _columns_of_units(listing: Listing) -> list[tuple[str, str]]:
    """Each heading, with each of its cells."""
    sheet = listing.sheet
    return [
        (sheet.name_of(at), cell)
        for at in listing.labels
        if not headings.says(sheet.header[at], headings.NEVER_READINGS | headings.SIZE)
        and (UNITS_HEADING.fullmatch(sheet.header[at]) or sheet.mostly(at, headings.is_a_unit))
        for cell in sheet.distinct(at, 10)
    ]


def _refuse_reactive(listing: Listing, findings: Findings) -> None:
    sheet = listing.sheet
    found = [headings.not_active_in(listing.heading)]
    found += [sheet.sample(at)[0] for at in listing.labels if _holds_reactive(listing, at)]
    if not headings.units_in(listing.heading) and not findings.options.unit:
        found += [
            headings.not_active_in(m[1]) for t in sheet.titles if (m := STATES_THE_UNIT.search(t))
        ]
    if name := next(filter(None, found), None):
        raise BadInput(
            f"its values are {name}, which is reactive or apparent and is not paid for; export "
            "the active power or energy, in kW or kWh",
            where=findings.file,
        )


def _holds_reactive(listing: Listing, column: int) -> bool:
    sheet = listing.sheet
    is_a_size = headings.says(sheet.header[column], headings.SIZE)
    return not is_a_size and sheet.mostly(column, is_reactive)


def _stated_in(title: str) -> list[Clue[MeterUnit]]:
    """A title counts if it says what the values are in, and not if it gives a size or a total."""
    because = f"a title says {quoted(title)}"
    if stated := STATES_THE_UNIT.search(title):
        return _named(stated[1], because)
    if headings.says(title, headings.SIZE | headings.NEVER_READINGS | {"total"}):
        return []
    if headings.is_a_unit(title) or headings.says(title, headings.QUANTITY | {"data"}):
        return _named(title, because)
    return [
        clue
        for part in OF_THE_VALUES.findall(title)
        if headings.is_a_unit(part)
        for clue in _named(part, because)
    ]


def _unnamed(
    listing: Listing, columns: list[tuple[str, str]], findings: Findings
) -> Clue[MeterUnit] | str:
    """The usual unit, unless the file hints at another."""
    hinted = [cell for _, cell in columns if re.fullmatch(r"(?i)m3|m³|gwh?|therms?|pulses", cell)]
    hinted += re.findall(r"(?i)\b(?:gwh?|m3|therms?)\b", listing.heading.replace("_", " "))
    if hinted:
        return f"its values are in {quoted(hinted[0])}, and need a multiplier to become a unit"
    if findings.context.unit and not headings.may_name_a_unit(listing.heading):
        return Clue(findings.context.unit, "the file names no unit")
    subject = f"the column {quoted(listing.heading)}" if listing.heading else "it"
    return f"{subject} does not name its unit"
