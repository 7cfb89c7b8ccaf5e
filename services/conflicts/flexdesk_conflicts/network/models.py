"""Where release 0.1.0 had what is now in `grid.models`."""

from flexdesk_conflicts.grid.models import (
    BaseLoad,
    BusOfLocation,
    Imported,
    Load,
    Location,
    NetworkModel,
    NetworkParts,
    NetworkSummary,
    Part,
)

__all__ = [
    "BaseLoad",
    "BusOfLocation",
    "Imported",
    "Load",
    "Location",
    "NetworkModel",
    "NetworkParts",
    "NetworkSummary",
    "Part",
]
