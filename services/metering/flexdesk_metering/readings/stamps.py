"""Who sent a reading and when, in one integer: the sender's number, and then the minute.

The settlement team's numbers are negative, so that what it entered is known with no look-up. A
stamp of 0 is that of a reading from release 0.1.0, which kept none.
"""

import zlib
from datetime import datetime

import numpy as np

from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import minute_number

UNKNOWN = 0
OF_A_ROW = "coalesce((sender::bigint << 32) + sent_minute, 0)"
"""The stamp of a row of `readings`, in SQL."""
PLAIN, DEFLATED = b"\0", b"\1"
MOST_PLAIN_RUNS = 6


def stamp_of(sender: int, now: datetime) -> int:
    return (sender << 32) + minute_number(now)


def parts_of(stamp: int) -> tuple[int, int]:
    """The sender's number, and the minute in which it was sent."""
    return stamp >> 32, stamp & 0xFFFFFFFF


def pack(day: Integers) -> bytes:
    """Runs of equal steps from one minute's stamp to the next. A file's stamps step by 0 and a live
    meter's by 1, so either is two runs, of ten bytes each."""
    steps = np.diff(day, prepend=0)
    starts = np.flatnonzero(np.append(True, steps[1:] != steps[:-1]))
    lengths = np.diff(starts, append=DAY_MINUTES)
    runs = lengths.astype("<u2").tobytes() + steps[starts].astype("<i8").tobytes()
    return PLAIN + runs if len(starts) <= MOST_PLAIN_RUNS else DEFLATED + zlib.compress(runs)


def unpack(packed: bytes | None) -> Integers:
    if packed is None:
        return np.full(DAY_MINUTES, UNKNOWN)
    runs = zlib.decompress(packed[1:]) if packed[:1] == DEFLATED else packed[1:]
    count = len(runs) // 10
    lengths, steps = np.frombuffer(runs, "<u2", count), np.frombuffer(runs, "<i8", count, 2 * count)
    return steps.repeat(lengths).cumsum()
