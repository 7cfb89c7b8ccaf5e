"""What a service needs of a bus. `tests/shared/test_bus_contract.py` holds both to it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from flexdesk_shared.messages.metering import LiveReadings

BATCH_BYTES = 4 * 1024 * 1024
"""About how much is sent or fetched at a time."""
FLEETING_TOPICS = [LiveReadings.topic]
"""Of no use once they are old, and so kept for only a day."""


@dataclass(frozen=True)
class Record:
    topic: str
    key: str
    value: bytes


Handler = Callable[[Sequence[Record]], Awaitable[None]]


class Bus(Protocol):
    async def publish(self, records: Sequence[Record]) -> None:
        """Returns once the records are durable. Those with one topic and key keep their order."""

    async def consume(self, group: str, topics: Sequence[str], handle: Handler) -> None:
        """Hands the group each record at least once, from the oldest, until cancelled.

        The group's place moves only when `handle` returns. If it raises, so does this.
        """

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        """About how many records the group has not finished with; 0 only if there are none."""

    async def close(self) -> None: ...
