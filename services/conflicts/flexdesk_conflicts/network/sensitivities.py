"""Where release 0.1.0 had what is now in `grid.sensitivities`."""

from flexdesk_conflicts.grid.sensitivities import STEP_W, sensitivities_of

__all__ = ["STEP_W", "sensitivities_of"]
