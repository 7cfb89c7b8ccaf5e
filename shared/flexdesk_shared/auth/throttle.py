"""Holds each outside caller to its share of one replica. The operator's staff are never held."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

from flexdesk_shared import limits
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.errors import TooFrequent
from flexdesk_shared.settings import Settings


@dataclass(slots=True)
class Share:
    """A token bucket that holds a minute's requests, and what the caller has under way."""

    per_minute: int
    left: float
    counted_at: float
    requests: int = 0
    size: int = 0

    def take(self, size: int, now: float) -> None:
        refilled = self.left + (now - self.counted_at) * self.per_minute / 60
        self.left, self.counted_at = min(refilled, self.per_minute), now
        if self.left < 1:
            wait_s = ceil((1 - self.left) * 60 / self.per_minute)
            raise TooFrequent(f"send at most {self.per_minute:,} requests a minute", wait_s)
        if self.requests >= limits.REQUESTS_AT_ONCE:
            raise TooFrequent(f"have at most {limits.REQUESTS_AT_ONCE} requests under way", 1)
        if self.size + size > limits.BYTES_AT_ONCE:
            raise TooFrequent(f"have at most {limits.BYTES_AT_ONCE // limits.MIB} MiB under way", 1)
        self.left -= 1
        self.requests += 1
        self.size += size

    def give_back(self, size: int) -> None:
        self.requests -= 1
        self.size -= size


class Throttle:
    def __init__(self, settings: Settings, clock: Callable[[], float] = time.monotonic) -> None:
        self._rates = settings.requests_per_minute, settings.reading_requests_per_minute
        self._clock = clock
        self._shares: dict[tuple[str | None, bool], Share] = {}

    def admit(self, caller: Caller | None, size: int, *, readings: bool) -> Share | None:
        """All of a participant's credentials have one share. Give it back after the request."""
        if caller is None or caller.role not in ("participant", "eso"):
            return None
        now, rate = self._clock(), self._rates[readings]
        share = self._shares.get((caller.scope, readings))
        if share is None:
            share = self._shares[caller.scope, readings] = Share(rate, rate, now)
        share.take(size, now)
        return share
