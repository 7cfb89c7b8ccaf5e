"""When a meter shows that the output behind a set-point was not there. lfm and metering agree."""

MINUTES_UNDER = 3
"""So many readings running must be well under the set-point."""


def is_well_under(reading_w: int, limit_w: int | None, capacity_w: int) -> bool:
    """By more than a fifth of the limit, and a fiftieth of the resource's capacity."""
    if limit_w is None or limit_w <= 0:
        return False
    return limit_w - max(reading_w, 0) > max(limit_w / 5, capacity_w / 50)
