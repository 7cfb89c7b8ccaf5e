"""Selection of a whole trade at once: the least shortfall, then the least cost, then the least
surplus, and then the most for the earlier offer.

Surplus is allowed, so the least shortfall is what remains when every offer is taken. Only blocks
tie one half hour to another, so the trade falls into parts that are each solved alone.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from flexdesk_lfm.auction import merit
from flexdesk_lfm.auction.book import Entrant, Taken
from flexdesk_lfm.auction.cover import Cover, Lot


def select(
    needs_w: Mapping[int, int], entrants: Sequence[Entrant], within_s: float
) -> tuple[Taken, bool]:
    """Also says whether the selection was proved to be the best in the time allowed."""
    give_up_at, taken, proved = time.monotonic() + within_s, Taken({} for _ in entrants), True
    solved: dict[Cover, tuple[Sequence[int], bool]] = {}
    for halves, owners, cover in _parts(needs_w, entrants):
        if cover not in solved:
            solved[cover] = _solve(cover, give_up_at)
        powers_w, is_best = solved[cover]
        proved &= is_best
        for owner, lot, power_w in zip(owners, cover.lots, powers_w, strict=True):
            if power_w:
                taken[owner].update((halves[row], power_w) for row in lot.rows)
    return taken, proved


def _parts(
    needs_w: Mapping[int, int], entrants: Sequence[Entrant]
) -> Iterator[tuple[range, list[int], Cover]]:
    """Each part's half hours, the entrant of each of its lots, and what must be covered."""
    tied = {half for each in entrants if each.block for half in each.halves[1:]}
    first_of: dict[int, int] = {}
    for half in sorted(needs_w):
        first_of[half] = first_of[half - 1] if half in tied else half
    lengths, offered_w = Counter(first_of.values()), Counter[int]()
    lots, owners = defaultdict(list), defaultdict(list)
    for at, offer in enumerate(entrants):
        offered_w.update(dict.fromkeys(offer.halves, offer.power_w))
        length = len(offer.halves) if offer.block else 1
        for half in offer.halves[::length]:
            row = half - (first := first_of[half])
            lots[first].append(Lot(range(row, row + length), *offer[1:4]))
            owners[first].append(at)
    for first, own in lots.items():
        halves = range(first, first + lengths[first])
        targets_w = tuple(min(needs_w[half], offered_w[half]) for half in halves)
        yield halves, owners[first], Cover(targets_w, tuple(own))


def _solve(cover: Cover, give_up_at: float) -> tuple[Sequence[int], bool]:
    if len(cover.targets_w) == 1:
        # Merit order cannot be bettered when it takes no surplus.
        alone = [Entrant(*lot, block=False) for lot in cover.lots]
        by_merit = [each.get(0, 0) for each in merit.select({0: cover.targets_w[0]}, alone)]
        if sum(by_merit) == cover.targets_w[0]:
            return by_merit, True
    # HiGHS is slow to import, and most trades need none of it.
    from flexdesk_lfm.auction import search

    return search.best(cover, give_up_at)
