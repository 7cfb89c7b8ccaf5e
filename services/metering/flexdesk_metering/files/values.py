"""The numbers in a file's cells, and the cells that hold no reading."""

import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from flexdesk_metering.files import headings
from flexdesk_metering.files.evidence import Findings
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import MeterUnit
from flexdesk_metering.files.sheet import NUMBER_WITH_UNIT
from flexdesk_shared.errors import BadInput, ManyFaults, Unclear
from flexdesk_shared.tables.grid import Cells
from flexdesk_shared.tables.numbers import PLAIN, plain_numbers

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

LONGEST_NUMBER = 60
NO_DATA = (
    r"missing|no (data|read|value|sample|result|signal)|nodata|\bbad\b|invalid|time ?out|timed out"
    r"|\bcomms?\b|not? ?connect|disconnect|\bnull\b"
)
PERHAPS_NO_DATA = r"unavailable|not available|unknown|undefined|off ?line|\berr(or)?\b|fault|fail"
WORDS_FOR_NO_VALUE = (
    rf"(?i)^[^0-9]*({NO_DATA}|{PERHAPS_NO_DATA}|shut ?down|intf shut|scan off|pt created|configure"
    r"|(over|under|out of) ?range|out of serv|stale|\bgap\b|\bempty\b)[^0-9]*$"
    r"|^(#[a-z/0]+[!?]?|[-–—*?#x.]+|n\.a\.?|n/?[ad]|<na>|\\n)$"
)
LONG_CODES = [
    *((2**bits - 1) / 10**places for bits in (24, 31, 32, 48, 63, 64) for places in range(4)),
    *(-(2**31) / 10**places for places in range(4)),
    *(-9999, -9999.9, -9999.99, -99999, -999999, -9999999),
]
"""A register with every bit set, however its decimal point is placed, and the loggers' nines."""
SHORT_CODES = [code / 10**places for code in (65535, 32767, -32768) for places in range(4)]
POWERS_OF_TEN = {"": "", "k": "e3", "m": "e6"}


@dataclass(frozen=True)
class Numbers:
    cells: Cells
    """Each as a plain number."""
    values: Floats
    valued: Mask
    unit: MeterUnit | None
    """The one that the cells themselves give."""
    converted: bool
    """Whether the cells gave several units, and were all put into that one."""


def numbers_in(listing: Listing, findings: Findings) -> Numbers:
    cells, options = listing.values, findings.options
    marks = [each.strip() for each in (options.no_value or "").split(",") if each.strip()]
    separator = listing.sheet.body.separator
    mark = options.decimal if separator else None
    units, plain, floats = None, cells, cells.text.cast(pl.Float64, strict=False)
    are_plain = floats.null_count() == cells.text.null_count() and floats.is_finite().all()
    if separator == ";" or mark == "comma" or not are_plain:
        cells, units = _apart_from_units(_without_words(cells, marks, findings))
        plain = plain_numbers(cells, separator, mark)
        _refuse_others(listing.values, ~plain.text.str.contains(PLAIN))
        floats = plain.text.cast(pl.Float64)
    _refuse_others(listing.values, plain.text.str.len_bytes() > LONGEST_NUMBER)
    values = floats.to_numpy()
    valued = ~np.isnan(values)
    for gaps, what in (
        (_error_codes(values, marks), "an error code"),
        (_flagged(listing, values), "flagged missing"),
    ):
        if gaps is not None and (gaps := gaps & valued).any():
            _say_left_out(listing.values, gaps, what, findings)
            valued &= ~gaps
    if not valued.any():
        raise BadInput("there are no readings in it", where=cells.file)
    return _in_one_unit(Numbers(plain, values, valued, None, converted=False), units)


def _without_words(cells: Cells, marks: list[str], findings: Findings) -> Cells:
    asked = cells.text.str.to_lowercase().is_in([each.lower() for each in marks])
    gaps = (cells.text.str.contains(WORDS_FOR_NO_VALUE) | asked).fill_null(False)
    if not gaps.any():
        return cells
    _say_left_out(cells, gaps.to_numpy(), "no reading", findings)
    return replace(cells, text=cells.text.set(gaps, None))


def _say_left_out(cells: Cells, gaps: Mask, what: str, findings: Findings) -> None:
    findings.warn_of(cells.rows[gaps], f"left out as {what}", cells.quoted(int(gaps.argmax())))


def _apart_from_units(cells: Cells) -> tuple[Cells, pl.Series | None]:
    if not cells.text.str.contains_any(["w", "W"]).any():
        return cells, None
    number, unit = cells.text.str.extract_groups(NUMBER_WITH_UNIT).struct.unnest()
    return replace(cells, text=number.fill_null(cells.text)), unit.str.to_lowercase()


def _in_one_unit(numbers: Numbers, units: pl.Series | None) -> Numbers:
    """A dashboard writes 950 W in one cell and 1.2 kW in the next."""
    if units is None or not (named := set(units.drop_nulls().unique())):
        return numbers
    if len(named) == 1:
        return replace(numbers, unit=min(headings.units_in(named.pop())))
    cells, bases = numbers.cells, {name.lstrip("km") for name in named}
    bare = units.is_null().to_numpy() & numbers.valued & (numbers.values != 0)
    bare |= cells.text.str.contains("[eE]").fill_null(False).to_numpy()
    if len(bases) > 1 or bare.any():
        cause = "the cells mix units that cannot be compared; give every value in one unit"
        raise BadInput(cause, where=cells.place(int(bare.argmax())))
    text = cells.text + units.str.strip_chars_end("wh").replace(POWERS_OF_TEN).fill_null("")
    values, unit = text.cast(pl.Float64).to_numpy(), min(headings.units_in(bases.pop()))
    return Numbers(replace(cells, text=text), values, numbers.valued, unit, converted=True)


def _refuse_others(cells: Cells, wrong: pl.Series) -> None:
    if not wrong.any():
        return
    bad = wrong.fill_null(False).arg_true()
    words = cells.text.gather(bad).unique(maintain_order=True).head(6).to_list()
    if len(words) < 6 and all(re.fullmatch(r"[A-Za-z][A-Za-z /_-]{0,30}", each) for each in words):
        doubt = f"{cells.quoted(bad[0])} is not a number, and may mark a gap in the readings"
        raise Unclear(doubt, "no_value", f'"{",".join(words)}"', where=cells.place(bad[0]))
    raise ManyFaults(
        [
            BadInput(f"{cells.quoted(at)} is not a number", where=cells.place(at))
            for at in bad[:1000]
        ]
    )


def _error_codes(values: Floats, marks: list[str]) -> Mask | None:
    """A number is no code where true readings come near it, as a counter's do that passes it."""
    if marks:
        return np.isin(values, [float(each) for each in marks if re.fullmatch(PLAIN, each)])
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    codes = [c for c in LONG_CODES + SHORT_CODES if least <= c <= most and (values == c).any()]
    if not codes:
        return None
    others = values[~np.isin(values, codes)]

    def is_far_out(code: float) -> bool:
        shares = others / code
        near = shares > 0.5 if code in SHORT_CODES else (shares > 0.9) & (shares < 1.1)
        return not near.any()

    return np.isin(values, list(filter(is_far_out, codes)))


def _flagged(listing: Listing, values: Floats) -> Mask | None:
    """A letter such as M, or a word such as Fault, marks a gap only beside a value of 0."""
    found = None
    for heading, flags in listing.flags:
        surely, perhaps = NO_DATA, rf"^[mn]$|{PERHAPS_NO_DATA}"
        if headings.words(heading)[-1:] == ("missing",):
            surely += "|^(1|true|y|yes)$"
        elif headings.words(heading)[-1:] == ("valid",):
            surely += "|^(0|false|n|no)$"
        gaps = _matching(flags, surely) | (_matching(flags, perhaps) & (values == 0))
        found = gaps if found is None else found | gaps
    return found


def _matching(cells: Cells, pattern: str) -> Mask:
    return cells.text.str.contains(f"(?i){pattern}").fill_null(False).to_numpy()
