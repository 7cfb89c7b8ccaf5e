"""Which deliveries go next.

An endpoint's queue is its urgent messages, oldest first, and then its routine ones. Each unit has
one place in it, which its first message there takes. Only the first `concurrency` places may be
sent, so with 1 a message that is waiting to be tried again keeps all later ones waiting.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from flexdesk_dispatch.notifications.models import Waiting

KEPT_FOR_URGENT = 1 / 5
"""The share of a replica's calls that routine news may not take."""


def next_to_send(waiting: Iterable[Waiting], most: int, under_way: int) -> list[int]:
    """The IDs of the deliveries to send now, by a replica that may have `most` calls under way."""
    queues: dict[object, dict[int, Waiting]] = defaultdict(dict)
    for each in waiting:
        queues[each.webhook][each.id] = each
    ready = [each for queue in queues.values() for each in _ready(queue.values())]
    ready.sort(key=lambda each: (not each.urgent, each.attempt_count, each.id))
    most_if_routine = most - int(most * KEPT_FOR_URGENT)
    return [
        each.id
        for count, each in enumerate(ready, under_way + 1)
        if count <= (most if each.urgent else most_if_routine)
    ]


def _ready(queue: Iterable[Waiting]) -> Iterator[Waiting]:
    in_order = sorted(queue, key=lambda each: (not each.urgent, each.id))
    concurrency = in_order[0].concurrency
    busy = [each.unit for each in in_order if each.in_flight]
    firsts: dict[str | None, Waiting] = {}
    for each in in_order:
        firsts.setdefault(each.unit, each)
    places = list(firsts.values())[:concurrency]
    free = [each for each in places if each.is_due and each.unit not in busy]
    yield from free[: max(0, concurrency - len(busy))]
