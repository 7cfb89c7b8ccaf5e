"""Where release 0.1.0 had what is now in `grid.siting`."""

from flexdesk_conflicts.grid.siting import Siting

__all__ = ["Siting"]
