"""Choices that several pages offer."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from flexdesk_client.declarations.models import Deadlines
from flexdesk_portal import formatting
from flexdesk_portal.fields import Field
from flexdesk_shared.products import PRODUCTS

T = TypeVar("T")

SERVICES = formatting.named(*PRODUCTS)
DIRECTIONS = {"demand_down": "Demand down, or generation up", "demand_up": "Demand up"}
DIRECTION = Field("direction", "Direction", "choice", choices=DIRECTIONS, default="demand_down")
REASON = Field("reason", "Reason", "lines")
LATE_AGREED = Field(
    "late_agreed",
    "Late instruction agreed because",
    optional=True,
    hint="Only if its product’s deadline has passed, and the participant has agreed.",
)
WEEK_STATES = {"not_open": "not open yet", "open": "open", "locked": "locked", "decided": "decided"}


class Named(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str: ...


def by_name(records: Iterable[Named]) -> dict[str, str]:
    """Names by ID, in order. A name that two share is told apart by its ID."""
    names = {each.id: each.name for each in sorted(records, key=lambda each: each.name.casefold())}
    seen: dict[str, int] = {}
    for name in names.values():
        seen[name] = seen.get(name, 0) + 1
    return {key: name if seen[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def weeks_among(weeks: Iterable[Deadlines]) -> dict[str, str]:
    return {
        str(each.week): f"{formatting.day(each.week)}, {WEEK_STATES[each.state]}" for each in weeks
    }


def chosen(records: Sequence[T], is_wanted: Callable[[T], bool]) -> T | None:
    """The one that is wanted or, failing that, the first. None if there are none."""
    return next(filter(is_wanted, records), records[0] if records else None)
