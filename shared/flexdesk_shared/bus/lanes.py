"""Which consumer group reads each topic.

Live readings have a group of their own, so that no instruction queues behind them. So has the
ESO's topic, so that nothing which comes from outside can hold up our own messages.
"""

from collections import defaultdict
from collections.abc import Iterable

from flexdesk_shared.messages.conflicts import ExchangedFile
from flexdesk_shared.messages.metering import LiveReadings

FOREIGN_TOPICS = [ExchangedFile.topic]
"""Other systems write to these too."""
FORMER_GROUPS = {("conflicts-eso", ExchangedFile.topic): "conflicts"}
"""For a group and a topic, the group that read it in 0.1.0. The new one starts at its place."""

_SUFFIXES = {LiveReadings.topic: "-readings", ExchangedFile.topic: "-eso"}


def groups(service: str, topics: Iterable[str]) -> dict[str, list[str]]:
    """Each of a service's consumer groups, with its topics."""
    found = defaultdict(list)
    for topic in topics:
        found[service + _SUFFIXES.get(topic, "")].append(topic)
    return dict(found)
