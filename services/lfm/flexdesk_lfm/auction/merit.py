"""Selection by merit: each half hour alone, cheapest first."""

from collections.abc import Mapping, Sequence

from flexdesk_lfm.auction.book import Entrant, Taken


def select(needs_w: Mapping[int, int], entrants: Sequence[Entrant]) -> Taken:
    """Of equal prices the earlier goes first. The last is cut, but not under its least."""
    left_w, taken = dict(needs_w), Taken({} for _ in entrants)
    for at in sorted(range(len(entrants)), key=lambda at: entrants[at].price):
        offer = entrants[at]
        for half in offer.halves:
            if left_w[half] > 0:
                taken[at][half] = max(offer.min_w, min(offer.power_w, left_w[half]))
                left_w[half] -= taken[at][half]
    return taken
