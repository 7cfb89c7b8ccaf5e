"""Which consumer group reads each topic.

Urgent topics have a group of their own, so that no instruction queues behind routine news. So have
live readings, which are many, and the ESO's topic, so that nothing which comes from outside can
hold up our own messages.
"""

from collections import defaultdict
from collections.abc import Iterable

from flexdesk_shared.messages.conflicts import ExchangedFile, Resolution
from flexdesk_shared.messages.diary import Unavailability
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.metering import LiveReadings

FOREIGN_TOPICS = [ExchangedFile.topic]
"""Other systems write to these too."""
URGENT_TOPICS = [Event.topic, Position.topic, Resolution.topic, Unavailability.topic]
"""What starts, stops or changes a unit's output. It leaves an outbox first, too."""

_SUFFIXES = {LiveReadings.topic: "-readings", ExchangedFile.topic: "-eso"}
_SUFFIXES |= dict.fromkeys(URGENT_TOPICS, "-urgent")

_READERS_IN_0_1_0 = {
    ExchangedFile.topic: ["conflicts"],
    Event.topic: ["metering", "settlement", "conflicts"],
    Position.topic: ["dispatch", "metering", "settlement"],
    Resolution.topic: ["declarations"],
    Unavailability.topic: ["dispatch", "settlement", "conflicts"],
}
FORMER_GROUPS = {
    (service + _SUFFIXES[topic], topic): service
    for topic, services in _READERS_IN_0_1_0.items()
    for service in services
}
"""For a group and a topic, the group that read it in 0.1.0. The new one starts at its place."""


def is_routine(topic: str) -> bool:
    return topic not in _SUFFIXES


def groups(service: str, topics: Iterable[str]) -> dict[str, list[str]]:
    """Each of a service's consumer groups, with its topics."""
    found = defaultdict(list)
    for topic in topics:
        found[service + _SUFFIXES.get(topic, "")].append(topic)
    return dict(found)
