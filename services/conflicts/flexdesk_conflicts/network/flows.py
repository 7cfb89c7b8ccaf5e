"""Where release 0.1.0 had what is now in `grid.flows`."""

from flexdesk_conflicts.grid.flows import (
    CIRCUITS,
    ENDS,
    LOADS,
    Dataset,
    Demands,
    Fault,
    Flags,
    Floats,
    Grid,
    Injections,
    Study,
)

__all__ = [
    "CIRCUITS",
    "ENDS",
    "LOADS",
    "Dataset",
    "Demands",
    "Fault",
    "Flags",
    "Floats",
    "Grid",
    "Injections",
    "Study",
]
