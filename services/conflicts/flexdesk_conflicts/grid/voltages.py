"""The voltages that each bus may have."""

import numpy as np

from flexdesk_conflicts.grid.cases import Floats, Layout

STATUTORY_PU = ((132.0, 0.90, 1.10), (1.0, 0.94, 1.06), (0.0, 0.94, 1.10))
"""From each nominal kV upwards, the least and the most that British law allows a supply."""
ROUNDING_PU = 1e-6
"""A generator may hold its bus at the very limit."""


def limits_of(layout: Layout) -> Floats:
    """The model's own least and most for each bus, or else the statutory ones."""
    usual = [next(band for kv, *band in STATUTORY_PU if own >= kv) for own in layout.nominal_kv]
    return np.where(np.isnan(layout.voltage_limits_pu), usual, layout.voltage_limits_pu)


def beyond_limits_pu(voltage_pu: Floats, limits: Floats) -> Floats:
    """How far each voltage is outside its limits: over 0 if it is, and NaN if its bus is dead."""
    beyond: Floats = np.maximum(limits[:, 0] - voltage_pu, voltage_pu - limits[:, 1]) - ROUNDING_PU
    return beyond
