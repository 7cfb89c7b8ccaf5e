"""Which faults strike together, when, and for how long."""

import time
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import datetime

from tests.chaos.faults import ANY_SERVICE, FAULTS, TARGETS

TOGETHER = 3
LIVE_EVERY = 4


@dataclass
class Strike:
    faults: list
    at: datetime | None = None
    live: bool = False
    """Whether the clock runs meanwhile."""
    lasted_s: float = 0
    instructed_at: list = field(default_factory=list)
    """When the instructions that fell due reached their endpoints, by the monotonic clock."""

    def __str__(self):
        return " + ".join(self.faults)

    def inflict(self, cluster, chance, until_instructed):
        """Returns once all is put right. Recovery is left to the platform."""
        faults = sorted(map(FAULTS.get, self.faults), key=lambda f: TARGETS.index(f.target))
        lasts_s = max(chance.choice(fault.lasts_s) for fault in faults)
        started, among = time.monotonic(), ["dispatch"] if self.live else ANY_SERVICE
        with ExitStack() as longer:
            with ExitStack() as stack:
                for fault in faults:
                    stays = self.live and fault.others_take_over
                    (longer if stays else stack).enter_context(
                        fault.inflict(cluster, chance, among)
                    )
                time.sleep(lasts_s)
            self.lasted_s = time.monotonic() - started
            if self.live:
                until_instructed()


def grouped(kinds, count, chance):
    """The kinds take turns, and strike up to three at a time, each at a different target."""
    waiting = [kinds[number % len(kinds)] for number in range(count)]
    chance.shuffle(waiting)
    strikes = []
    while waiting:
        by_target = {FAULTS[name].target: name for name in waiting}
        strikes.append(Strike(list(by_target.values())[:TOGETHER]))
        for name in strikes[-1].faults:
            waiting.remove(name)
    return strikes


def choose_live(strikes, most):
    """Some of all, and first of all one for each fault that another replica has to cover."""
    covered = [name for name, fault in FAULTS.items() if fault.others_take_over]
    firsts = [s for name in covered for s in [s for s in strikes if name in s.faults][:1]]
    for strike in [*firsts, *strikes[::LIVE_EVERY]][:most]:
        strike.live = True
    return sum(strike.live for strike in strikes)


def set_times(strikes, month, chance):
    live, groups = iter(month.live_moments), month.busy_moments()
    for strike in strikes:
        strike.at = next(live) if strike.live else chance.choice(chance.choice(groups))
