"""All that the audit judges, as plain data."""

import json
from dataclasses import asdict, dataclass, field


@dataclass
class Acknowledged:
    """What the platform answered with a 2xx, as its clients saw it."""

    readings: list = field(default_factory=list)
    """Each is a unit, a minute and a power."""
    instructions: list = field(default_factory=list)
    extensions: list = field(default_factory=list)
    """Both are IDs of events."""
    meter_files: list = field(default_factory=list)
    """The unit of each. One may revise that unit's reports once."""
    corrections: list = field(default_factory=list)
    """The participant of each. One revises that participant's statement once."""


@dataclass
class Evidence:
    acknowledged: Acknowledged
    readings: list
    """Those that are stored."""
    records: dict
    """For each kind of record, all that its owner's API lists."""
    reference: dict
    """The same, from the same month lived with no faults."""
    planned_events: list
    """The unit, start and end of each of the folder's events."""
    settled: list
    stated: list
    """The weekly services' statements, from `flexdesk settle` and from the platform."""
    news_types: list
    """Every type of notification that the API names."""
    feeds: dict
    deliveries: dict
    """Each participant's notifications, and its webhook's log."""
    calls: list
    """What the endpoints themselves received, and how they answered."""
    sent: list
    on_kafka: list
    """The IDs of the messages in the outboxes, and of those on the brokers."""
    copies: dict
    """For each topic, each service that keeps copies, and its IDs and versions."""
    poison: list
    dead_letters: list
    """The service, the topic and the start of each that is due, and of each that exists."""
    instructions_due: list
    """For each time that the clock ran: how many instructions fell due, and how late each came."""

    def to_json(self):
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text):
        parts = json.loads(text)
        return cls(**parts | {"acknowledged": Acknowledged(**parts["acknowledged"])})
