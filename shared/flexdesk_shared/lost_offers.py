"""Why an offer in a trade won nothing."""

from typing import Literal

LostBecause = Literal[
    "too_small",
    "outside_need",
    "over_ceiling",
    "too_large",
    "not_needed",
    "no_capacity_left",
    "eso_conflict",
    "not_eligible",
    "rejected",
    "cancelled",
]
LOST_BECAUSE: dict[LostBecause, str] = {
    "too_small": "It is under the minimum size",
    "outside_need": "Part of it is at a time with no need",
    "over_ceiling": "A price is over its ceiling",
    "too_large": "Its minimum is too far over the need",
    "not_needed": "Other offers met the need at less cost",
    "no_capacity_left": "The unit or its assets are already committed",
    "eso_conflict": "The unit has a system operator service that conflicts",
    "not_eligible": "The unit is not eligible",
    "rejected": "The operator rejected it",
    "cancelled": "The trade was cancelled",
}
