"""Columns of time stamps, as seconds on the file's own clock. `zones` turns them into UTC."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import EARLIEST, EPOCH, FOREVER
from flexdesk_shared.tables.dates import DateHints, OrderFound, is_date, read_dates
from flexdesk_shared.tables.grid import Cells, quoted

DAY_S = 86_400
NO_OFFSET = 10**6
NO_BREAK_SPACE = "\u00a0"
BEFORE_CLOCK = " \tTt,_"
CLOCK_STARTS = re.compile(r"([Tt_]|,?[ \t]+)[0-9]{1,2}:[0-9]{2}")
CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])(:(?P<second>[0-5][0-9]([.,][0-9]+)?))?"
    r"\s*(?P<half>[ap]m)?\s*(?P<name>z|utc|gmt|bst)?"
    r"\s*((?P<sign>[+-])(?P<hours>[01]?[0-9])(:?(?P<minutes>[0-5][0-9]))?)?"
)
SPREADSHEET_CLOCK_DAYS = {"1899-12-30 ": 0, "1899-12-31 ": 0, "1900-01-01 ": DAY_S}
USUAL_STAMP = re.compile(r"[0-9./-]{10}[ T][0-9]{2}:[0-9]{2}")
SERIAL = r"^[0-9]{5}([.,][0-9]+)?$"
UNIX = r"^([0-9]{10}|1[0-9]{12})([.,][0-9]+)?$"
"""In seconds or in milliseconds."""
RESPELLINGS = (
    (r"^(20[0-9]{6})[ T_]?([0-2][0-9])([0-5][0-9])([0-5][0-9])(Z?)$", "{1} {2}:{3}:{4}{5}"),
    (r"^(20[0-9]{6})[ T_]?([0-2][0-9])([0-5][0-9])(Z?)$", "{1} {2}:{3}{4}"),
    (r"^([0-9]+[./-][0-9A-Za-z]+[./-][0-9]+)[ T]([0-2]?[0-9])[.h]?([0-5][0-9])$", "{1} {2}:{3}"),
    (r"^([0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: ?[AaPp][Mm])?),? +(\S.{5,})$", "{2} {1}"),
)
"""Stamps with no colon, or with the time first, and how each is usually written."""
_ANY_RESPELLING = re.compile("|".join(pattern for pattern, _ in RESPELLINGS))


@dataclass(frozen=True)
class Stamps:
    cells: Cells
    seconds: Integers
    """Since 1970, as if the file's clock were UTC."""
    offsets: Integers
    """Seconds ahead of UTC where the stamp says so, and otherwise `NO_OFFSET`."""
    order: OrderFound | None = None

    def moved(self, seconds: int | Integers) -> Self:
        return replace(self, seconds=self.seconds + seconds)

    def pick(self, indices: Integers | NDArray[np.bool_]) -> Self:
        if indices.dtype == bool and indices.all():
            return self
        chosen = np.arange(len(self.cells))[indices]
        cells = replace(
            self.cells, text=self.cells.text.gather(chosen), rows=self.cells.rows[chosen]
        )
        return type(self)(cells, self.seconds[chosen], self.offsets[chosen], self.order)


@lru_cache(maxsize=8192)
def parse_clock(text: str) -> tuple[int, int] | None:
    """Seconds from midnight, and the offset. 24:00 is the end of the day."""
    days_s = SPREADSHEET_CLOCK_DAYS.get(text[:11])
    found = CLOCK.fullmatch((text if days_s is None else text[11:]).lower())
    if not found:
        return None
    hour = int(found["hour"])
    if found["half"]:
        # Some exports add AM and PM to the 24-hour clock.
        if hour > (23 if found["half"] == "pm" else 12):
            return None
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    # A spreadsheet holds a time as a fraction of a day, which can fall a moment short.
    second = int(float((found["second"] or "0").replace(",", ".")) + 0.1)
    seconds = (days_s or 0) + hour * 3600 + int(found["minute"]) * 60 + second
    offset = {None: NO_OFFSET, "bst": 3600}.get(found["name"], 0)
    if found["sign"]:
        size = int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60
        offset = size if found["sign"] == "+" else -size
    return (seconds, offset) if seconds <= DAY_S else None


def respelt(text: str) -> str:
    text = text.replace(NO_BREAK_SPACE, " ")
    for pattern, usual in RESPELLINGS if _ANY_RESPELLING.match(text[:64]) else ():
        if found := re.match(pattern, text[:64]):
            return usual.format("", *found.groups())
    return text


def is_stamp(text: str) -> bool:
    """Whether it is a date, with or without a time. Bare numbers don't count."""
    text = respelt(text)
    if found := CLOCK_STARTS.search(text[:64]):
        return is_date(text[: found.start()])
    return is_date(text[:64]) and not re.fullmatch(SERIAL, text)


def is_numbered_stamp(text: str) -> bool:
    """A spreadsheet's day number, or Unix time."""
    return bool(re.fullmatch(UNIX, text) or (re.fullmatch(SERIAL, text) and is_date(text[:5])))


@lru_cache(maxsize=8192)
def is_readable(text: str) -> bool:
    """Whether `read_stamps` can take it, in one order of day and month or the other."""
    text = respelt(text)
    found = CLOCK_STARTS.search(text[:64])
    if found and not parse_clock(text[found.start() :].lstrip(BEFORE_CLOCK)):
        return False
    return is_stamp(text) or is_numbered_stamp(text)


def read_stamps(cells: Cells, hints: DateHints) -> Stamps:
    """A date with no time is its midnight."""
    _refuse_blanks(cells, "date")
    if len(cells) and cells.text.head(1).str.contains(UNIX).all():
        return _unix_stamps(cells)
    if usual := _usual_stamps(cells, hints):
        return usual
    cells = _all_respelt(cells)
    day_text, clock_text = _day_and_clock(cells.text)
    runs = day_text.rle().struct.unnest()
    days, order = _day_numbers(runs["value"], cells, hints)
    clocks = read_clocks(replace(cells, text=clock_text))
    seconds = days.repeat(runs["len"].to_numpy()) * DAY_S + clocks.seconds
    return Stamps(cells, seconds, clocks.offsets, order)


def _all_respelt(cells: Cells) -> Cells:
    if all(respelt(text) == text for text in cells.text.head(3)):
        return cells
    text = cells.text.str.replace_all(NO_BREAK_SPACE, " ")
    for pattern, usual in RESPELLINGS:
        text = text.str.replace(pattern, usual.replace("{", "${"))
    return replace(cells, text=text)


def _usual_stamps(cells: Cells, hints: DateHints) -> Stamps | None:
    """Much quicker, for stamps of one width that differ only in their date, hour and minute."""
    first = cells.text[0] if len(cells) else ""
    at_midnight = USUAL_STAMP.match(first) and parse_clock(f"00:00{first[16:]}")
    if not at_midnight or (cells.text.str.len_bytes() != len(first)).any():
        return None
    letters = np.frombuffer(cells.text.str.join().item().encode(), np.uint8).reshape(len(cells), -1)
    digits = letters[:, [11, 12, 14, 15]] - np.uint8(ord("0"))
    hours, minutes = (10 * digits[:, at].astype(np.int64) + digits[:, at + 1] for at in (0, 2))
    alike = letters[:, [10, 13, *range(16, len(first))]]
    if digits.max() > 9 or hours.max() > 23 or minutes.max() > 59 or (alike != alike[0]).any():
        return None
    dates = letters[:, :10].copy().view("V10").ravel()
    starts = np.flatnonzero(np.append(True, dates[1:] != dates[:-1]))
    texts = cells.text.gather(starts)
    if not texts.str.contains(f"^{USUAL_STAMP.pattern}").all():
        return None
    days, order = _day_numbers(texts.str.head(10), cells, hints)
    days = days.repeat(np.diff(starts, append=len(cells)))
    seconds = days * DAY_S + hours * 3600 + minutes * 60 + at_midnight[0]
    return Stamps(cells, seconds, np.full(len(cells), at_midnight[1]), order)


def _day_numbers(
    text: pl.Series, cells: Cells, hints: DateHints
) -> tuple[Integers, OrderFound | None]:
    texts = text.to_list()
    distinct = list(dict.fromkeys(texts))
    days, order = read_dates(distinct, cells, hints)
    numbers = {each: (day - EPOCH.date()).days for each, day in zip(distinct, days, strict=True)}
    return np.array([numbers[each] for each in texts], np.int64), order


def _day_and_clock(text: pl.Series) -> tuple[pl.Series, pl.Series]:
    split_at = text.str.find(CLOCK_STARTS.pattern)
    day = text.str.head(split_at)
    clock = text.str.slice(split_at).str.strip_chars_start(BEFORE_CLOCK)
    if not split_at.has_nulls():
        return day, clock
    serial = text.str.contains(SERIAL)
    return (
        text.str.head(5).zip_with(serial, day).fill_null(text),
        ("0" + text.str.slice(5)).zip_with(serial, clock).fill_null("0:00"),
    )


def read_clocks(cells: Cells) -> Stamps:
    """Times of day, as stamps on the first day of 1970."""
    _refuse_blanks(cells, "time")

    def read(text: str) -> tuple[int, int]:
        if clock := parse_clock(text):
            return clock
        if re.fullmatch(r"0([.,][0-9]+)?", text):
            seconds = float(text.replace(",", ".")) * DAY_S
            # Five decimals of a day, as a spreadsheet may show, are good to half a second.
            whole_minute = round(seconds / 60) * 60
            return whole_minute if abs(seconds - whole_minute) < 5 else round(seconds), NO_OFFSET
        raise BadInput(f"{quoted(text)} is not a time, such as 17:30", where=cells.place_of(text))

    both = _each_distinct(cells.text, lambda texts: [read(text) for text in texts]).reshape(-1, 2)
    return Stamps(cells, both[:, 0], both[:, 1])


def _unix_stamps(cells: Cells) -> Stamps:
    seconds = cells.text.str.head(10).cast(pl.Int64, strict=False)
    good = cells.text.str.contains(UNIX) & seconds.is_between(
        EARLIEST.timestamp(), FOREVER.timestamp()
    )
    if len(bad := (~good.fill_null(False)).arg_true()):
        cause = f"{cells.quoted(bad[0])} is not Unix time, as the first stamp is"
        raise BadInput(cause, where=cells.place(bad[0]))
    return Stamps(cells, seconds.to_numpy(), np.zeros(len(cells), np.int64))


def _refuse_blanks(cells: Cells, what: str) -> None:
    if cells.text.has_nulls():
        raise BadInput(
            f"the {what} is missing", where=cells.place(cells.text.is_null().arg_true()[0])
        )


def _each_distinct(text: pl.Series, read: Callable[[list[str]], Sequence[object]]) -> Integers:
    """A month of minutes has 31 dates and 1,440 times, so each is read once."""
    distinct = text.unique(maintain_order=True)
    values = np.array(read(distinct.to_list()), np.int64)
    return values.take(text.cast(pl.Enum(distinct)).to_physical().to_numpy(), axis=0)
