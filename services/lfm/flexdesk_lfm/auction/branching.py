"""Tries each lot with a least power as taken and as not taken, while that can still be better.

Most parts of a trade are settled by a few dozen linear programmes, in less time than HiGHS takes
to set up a search of its own.
"""

from collections.abc import Sequence

import numpy as np

from flexdesk_lfm.auction.cover import Cover
from flexdesk_lfm.auction.sharing import Sharing

MOST_STEPS = 100


def best(cover: Cover, sharing: Sharing) -> tuple[Sequence[int], bool]:
    """Each lot's power, and whether every choice was covered in the steps allowed."""
    found: Sequence[int] = [lot.power_w for lot in cover.lots]
    rank, least_w = cover.rank(found), sharing.least_w
    waiting = [(np.zeros_like(least_w), sharing.most_w.copy())]
    for _ in range(MOST_STEPS):
        if not waiting:
            break
        low, high = waiting.pop()
        powers_w = sharing.cheapest(low, high)
        if powers_w is None or sharing.costs @ powers_w > (sharing.costs @ found) * (1 + 1e-12):
            continue
        if not (under := (powers_w > 0) & (powers_w < least_w)).any():
            exact = sharing.between(low, high) or found
            powers_w = np.array(exact, float)
            if not (under := (powers_w > 0) & (powers_w < least_w)).any():
                rank, found = min((rank, found), (cover.rank(exact), exact))
                continue
        at_stake = (1 + sharing.costs) * sharing.lengths * np.minimum(powers_w, least_w - powers_w)
        at = np.argmax(under * at_stake)
        taken, left = (low.copy(), high), (low, high.copy())
        taken[0][at], left[1][at] = least_w[at], 0
        waiting += [left, taken] if 2 * powers_w[at] > least_w[at] else [taken, left]
    return found, not waiting
