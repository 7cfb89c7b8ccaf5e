from datetime import datetime, time

from flexdesk_shared.gbtime import DAY, Month, london

MONTH = Month("2026-01")


def on(day: int, clock: str = "00:00") -> datetime:
    """London time on a day of the demo's month. Day 0 is the last of the month before."""
    return london(MONTH.first_day + (day - 1) * DAY, time.fromisoformat(clock))
