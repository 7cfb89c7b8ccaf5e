"""How much a unit can give when some of its assets are in other units too."""

from collections import deque
from collections.abc import Mapping
from itertools import pairwise

Pools = Mapping[tuple[str, ...], int]
"""The power of the assets that each set of units shares."""


def left_for(unit: str, pools: Pools, others_w: Mapping[str, int]) -> int:
    """The most that a unit can draw, once the other units have as much of theirs as they can.

    It is a maximum flow, since another unit can often be served by assets that this one lacks.
    """
    spare_w = dict(pools)
    drawn_w: dict[tuple[str, ...], dict[str, int]] = {pool: {} for pool in pools}
    for other, wanted_w in others_w.items():
        _draw(other, wanted_w, spare_w, drawn_w)
    return _draw(unit, sum(pools.values()), spare_w, drawn_w)


def _draw(
    unit: str,
    wanted_w: int,
    spare_w: dict[tuple[str, ...], int],
    drawn_w: dict[tuple[str, ...], dict[str, int]],
) -> int:
    got_w = 0
    while got_w < wanted_w and (path := _path_to_spare(unit, spare_w, drawn_w)):
        # Each unit on the path draws more on its own pool, and less on the one before.
        given_up = [(pool, other) for (_, pool), (other, _) in pairwise(path)]
        step_w = min(wanted_w - got_w, spare_w[path[-1][1]], *(drawn_w[p][o] for p, o in given_up))
        for name, pool in path:
            drawn_w[pool][name] = drawn_w[pool].get(name, 0) + step_w
        for pool, other in given_up:
            drawn_w[pool][other] -= step_w
        spare_w[path[-1][1]] -= step_w
        got_w += step_w
    return got_w


def _path_to_spare(
    unit: str, spare_w: Pools, drawn_w: Mapping[tuple[str, ...], Mapping[str, int]]
) -> list[tuple[str, tuple[str, ...]]]:
    """The shortest chain of units and pools that ends at a pool with power to spare."""
    waiting, seen = deque[tuple[str, list[tuple[str, tuple[str, ...]]]]]([(unit, [])]), {unit}
    while waiting:
        name, before = waiting.popleft()
        for pool in (each for each in spare_w if name in each):
            path = [*before, (name, pool)]
            if spare_w[pool]:
                return path
            for other in (e for e, power_w in drawn_w[pool].items() if power_w and e not in seen):
                seen.add(other)
                waiting.append((other, path))
    return []
