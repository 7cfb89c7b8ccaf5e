from typing import Annotated, Literal

from pydantic import Field

from flexdesk_shared import limits
from flexdesk_shared.fields import Exact, Minute, Model

Measure = Literal["available_w", "weather", "stored_wh"]


class Condition(Model):
    """It holds until the next of its kind, and for an hour at most."""

    measure: Measure
    """What wind or solar could export; the wind speed or irradiance; or a battery's charge."""
    at: Minute
    value: Annotated[Exact, Field(ge=0, le=limits.POWER_W, decimal_places=6)]


class Conditions(Model):
    conditions: Annotated[list[Condition], Field(min_length=1, max_length=limits.BATCH_READINGS)]
