"""What kinds of asset there are, and how a unit's assets make up its baseline."""

from typing import Literal

from flexdesk_shared.fields import Model

Scale = Literal["domestic", "commercial"]
Profiled = Literal["heat_pump", "ev_charger", "site_demand"]
"""The technologies that have a reference profile."""
Technology = Literal["solar", "wind", "water", "other_generation", "storage", Profiled]
Metering = Literal["asset", "boundary"]
Status = Literal["energised", "awaiting_energisation", "planned", "speculative", "archived"]

GENERATION: tuple[Technology, ...] = ("solar", "wind", "water", "other_generation")


class Makeup(Model):
    """A unit's default baseline in one direction, with nothing that names a home."""

    nominated: bool = False
    """If so, its provider gives its baseline, and it has no other."""
    fixed_w: int = 0
    profiles: dict[Profiled, int] = {}
    """How many times each reference profile counts."""
