"""Live readings have a consumer group of their own, so that no instruction queues behind them."""

from collections import defaultdict
from collections.abc import Iterable

from flexdesk_shared.messages.metering import LiveReadings


def groups(service: str, topics: Iterable[str]) -> dict[str, list[str]]:
    """Each of a service's consumer groups, with its topics."""
    found = defaultdict(list)
    for topic in topics:
        found[f"{service}-readings" if topic == LiveReadings.topic else service].append(topic)
    return dict(found)
