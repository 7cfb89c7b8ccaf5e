"""What a service needs of a bus. `tests/shared/test_bus_contract.py` holds both to it."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, Protocol

from flexdesk_shared.messages.metering import LiveReadings

BATCH_BYTES = 4 * 1024 * 1024
"""About how much is sent or fetched at a time."""
SHORT_LIVED_TOPICS = [LiveReadings.topic]
"""Of no use once they are old, and so kept for only a day."""

TopicProblem = Literal["refused", "settings"]


@dataclass(frozen=True)
class Record:
    topic: str
    key: str
    value: bytes
    headers: Sequence[tuple[str, bytes | None]] = field(default=(), compare=False)
    """As they came from Kafka. They are never published."""
    fault: str | None = None
    """Why the record could not be decoded, if it could not."""


def is_full(batch: Sequence[Record], most: int) -> bool:
    """Whether a batch has reached its count or its bytes, so that more may be waiting."""
    return len(batch) >= most or sum(len(each.value) for each in batch) >= BATCH_BYTES


@dataclass(frozen=True)
class Rejection:
    reason: str
    whole_topic: bool = False
    """The bus takes nothing on this topic, so the record itself may be sound."""


class RecordsRefused(Exception):
    """The bus will not take some records, by their places in the list. It took all the others."""

    def __init__(self, rejections: Mapping[int, Rejection]) -> None:
        super().__init__("; ".join(sorted({each.reason for each in rejections.values()})))
        self.rejections = rejections


Handler = Callable[[Sequence[Record]], Awaitable[None]]
LossHandler = Callable[[str, int], Awaitable[None]]
"""Given a topic, and how many of its records were deleted before the group could read them."""


class Bus(Protocol):
    async def publish(self, records: Sequence[Record]) -> None:
        """Returns once the records are durable. Those with one topic and key keep their order.

        Raises `RecordsRefused` for those that a retry would not help.
        """

    async def consume(
        self, group: str, topics: Sequence[str], handle: Handler, on_loss: LossHandler | None = None
    ) -> None:
        """Hands the group each record at least once, from the oldest, until cancelled.

        The group's place moves only when `handle` and `on_loss` return. If one raises, so does
        this. A topic that the bus refuses is left out until it is allowed.
        """

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        """About how many records the group has yet to finish; 0 only if it can read no more."""

    async def problems(self, topics: Sequence[str]) -> Mapping[str, TopicProblem]:
        """The topics that an operator should look at. The log has the details."""

    async def close(self) -> None: ...
