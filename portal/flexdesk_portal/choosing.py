"""Choices that several pages offer."""

from collections.abc import Iterable, Sequence

from flexdesk_portal import showing
from flexdesk_portal.api import Json
from flexdesk_portal.fields import Field
from flexdesk_shared.products import PRODUCTS

SERVICES = showing.named(*PRODUCTS)
DIRECTIONS = {"demand_down": "Demand down, or generation up", "demand_up": "Demand up"}
DIRECTION = Field("direction", "Direction", "choice", choices=DIRECTIONS, default="demand_down")
REASON = Field("reason", "Reason", "lines")
WEEK_STATES = {"not_open": "not open yet", "open": "open", "locked": "locked", "decided": "decided"}


def by_name(records: Iterable[Json]) -> dict[str, str]:
    """A name that two share is told apart by its ID."""
    names = {each.id: each.name for each in sorted(records, key=lambda each: each.name.casefold())}
    seen: dict[str, int] = {}
    for name in names.values():
        seen[name] = seen.get(name, 0) + 1
    return {key: name if seen[name] == 1 else f"{name} ({key})" for key, name in names.items()}


def weeks_among(weeks: Iterable[Json]) -> dict[str, str]:
    return {each.week: f"{showing.day(each.week)}, {WEEK_STATES[each.state]}" for each in weeks}


def chosen(records: Sequence[Json], wanted: str | None, key: str = "id") -> Json:
    """The one that is wanted or, failing that, the first. None if there are none."""
    return next((r for r in records if getattr(r, key) == wanted), records[0] if records else None)
