"""Bulk work stands aside while an instruction is on its way.

An instruction makes some twenty round trips, and after each it waits its turn on the event loop.
Behind batches that compute for 20 ms at a time, that comes to seconds for a fleet.
"""

import asyncio
import time
from collections.abc import Callable

LULL_S = 0.15
"""Longer than the gap between a desk's calls to one zone and the next."""
MOST_CREDIT_S = 2.0
CREDIT_A_SECOND = 0.5
"""However many instructions come, bulk work keeps the rest of the time."""
BULK = 20
"""Fewer items than this are done at once."""


class RightOfWay:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._until = self._credited_at = clock()
        self._credit_s = MOST_CREDIT_S

    @property
    def claimed_for_s(self) -> float:
        return max(0.0, self._until - self._clock())

    def claim(self) -> None:
        """Keeps bulk work waiting for a moment more. Urgent work calls it at each step."""
        now = self._clock()
        earned_s = (now - self._credited_at) * CREDIT_A_SECOND
        self._credit_s, self._credited_at = min(MOST_CREDIT_S, self._credit_s + earned_s), now
        begins = max(now, self._until)
        if (more_s := now + LULL_S - begins) <= self._credit_s:
            self._credit_s -= more_s
            self._until = begins + more_s

    async def give_way(self, items: int) -> None:
        """Call it before a batch, with no lock held that urgent work might need."""
        longest = self._clock() + MOST_CREDIT_S / (1 - CREDIT_A_SECOND)
        while items >= BULK and self.claimed_for_s and self._clock() < longest:  # noqa: ASYNC110
            await asyncio.sleep(self.claimed_for_s)


right_of_way = RightOfWay()
"""One for the process, since services that share it share its processor."""
