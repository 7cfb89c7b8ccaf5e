"""A form's fields: how what a person types becomes what the API takes, and back."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Literal

from flexdesk_portal import formatting
from flexdesk_shared.fields import ID_PATTERN
from flexdesk_shared.gbtime import EARLIEST, FOREVER, LONDON, Month

Kind = Literal[
    "text",
    "lines",
    "list",
    "password",
    "id",
    "whole",
    "number",
    "mw",
    "kw",
    "time",
    "day",
    "month",
    "moment",
    "choice",
    "choices",
    "tick",
    "file",
]
NUMBER = re.compile(
    r"-?(([1-9][0-9]{0,2}(,[0-9]{3}){1,4}|[0-9]{1,15})(\.[0-9]{0,12})?|\.[0-9]{1,12})"
)


class AmbiguousTime(ValueError):
    """A clock time in the hour that is repeated in October."""


@dataclass(frozen=True)
class Field:
    name: str
    """As the API calls it, with dots for depth, so that its refusals find their field."""
    label: str
    kind: Kind = "text"
    optional: bool = False
    hint: str = ""
    measure: str = ""
    choices: Mapping[str, str] | None = None
    """With these it is chosen from a list, whatever its kind."""
    default: object = None

    def among(self, choices: Mapping[str, str]) -> "Field":
        return replace(self, choices=choices)

    def read(self, typed: list[str]) -> object:
        """The API's value for what was typed. Raises `ValueError`, in words for the person."""
        if self.kind == "tick":
            return bool(typed)
        text = "".join(typed[:1]) if self.kind == "password" else "".join(typed[:1]).strip()
        if not text and not self.optional:
            raise ValueError("choose one" if self.kind.startswith("choice") else "this is needed")
        if self.choices and text and not set(typed) <= set(self.choices):
            raise ValueError("choose from the list")
        if self.kind == "choices":
            return typed or None
        if self.kind == "list":
            return [each.strip() for each in re.split(r"[,;\n]", text) if each.strip()]
        if self.kind == "moment" and text:
            return moment(text, *typed[1:2])
        return READERS.get(self.kind, str)(text) if text else None

    def format(self, value: object) -> list[str]:
        """A value from the API, as a person would type it into this field."""
        match value:
            case None | False:
                return []
            case list() if self.kind == "list":
                return [", ".join(value)]
            case list():
                return value
            case int() if self.kind == "mw":
                return [str(formatting.in_mw(value))]
            case int() if self.kind == "kw":
                return [formatting.plain(Decimal(value).scaleb(-3))] if value else []
            case time():
                return [f"{value:%H:%M}"]
            case datetime():
                return [f"{formatting.local(value):%Y-%m-%dT%H:%M}"]
        return [str(value)]


def number(text: str) -> Decimal:
    """Parses a number. A comma only separates thousands, so `1,5` is refused, not guessed at."""
    text = text.replace("£", "", 1).replace("−", "-")
    if not NUMBER.fullmatch(text):
        raise ValueError("write a number, such as 1.5")
    return Decimal(text.replace(",", ""))


def whole(text: str) -> int:
    if not re.fullmatch(r"[0-9,]+", text) or not NUMBER.fullmatch(text):
        raise ValueError("write a whole number")
    return int(number(text))


def watts(text: str, places: int = 6) -> int:
    """From MW or, with three places, from kW."""
    exact = number(text).scaleb(places)
    if exact <= 0:
        raise ValueError("must be more than 0")
    if exact != int(exact):
        raise ValueError(f"use at most {'six' if places == 6 else 'three'} decimal places")
    return int(exact)


def identifier(text: str) -> str:
    if not re.fullmatch(ID_PATTERN, text):
        raise ValueError("use up to 64 letters, digits, dots, hyphens and underscores")
    return text


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError("write a date, such as 2026-01-12") from None


def clock_time(text: str) -> str:
    if not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", text):
        raise ValueError("write a time, such as 17:30")
    return text.zfill(5)


def moment(text: str, zone: str = "") -> datetime:
    """Parses a London clock time. `zone` is BST or GMT, for the one hour that needs it."""
    try:
        clock = datetime.strptime(text.replace(" ", "T"), "%Y-%m-%dT%H:%M").replace(tzinfo=LONDON)
    except ValueError:
        raise ValueError("write a date and a time, such as 2026-01-12 17:00") from None
    if not EARLIEST.year <= clock.year < FOREVER.year:
        raise ValueError(f"the year must be between {EARLIEST.year} and {FOREVER.year - 1}")
    first, second = (clock.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    if first > second:
        raise ValueError("the clocks go forward that night, so there is no such time")
    if first < second and zone not in ("BST", "GMT"):
        raise AmbiguousTime("the clocks go back that night, so say which you mean")
    return second if zone == "GMT" else first


READERS: dict[Kind, Callable[[str], object]] = {
    "id": identifier,
    "whole": whole,
    "number": lambda text: f"{number(text):f}",
    "mw": watts,
    "kw": partial(watts, places=3),
    "time": clock_time,
    "day": day,
    "month": Month.parse,
}
