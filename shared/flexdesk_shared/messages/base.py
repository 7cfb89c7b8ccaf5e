"""A message, and the CloudEvents envelope that it travels in."""

from abc import abstractmethod
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import ClassVar, Generic, Literal, Self, TypeVar
from uuid import uuid4

from pydantic import BaseModel

from flexdesk_shared import stored_json
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import ALL_TIME, Span


class Message(Model):
    topic: ClassVar[str]
    writer: ClassVar[str]

    @property
    @abstractmethod
    def key(self) -> str:
        """What the bus partitions by: the unit, wherever there is one."""


@dataclass(frozen=True)
class CopyIndex:
    """How a reader's copy of a message is told apart and found again."""

    id: str
    participant: str | None = None
    span: Span = ALL_TIME


class State(Message):
    """The whole state of one thing. The highest version wins, so order and repeats don't matter."""

    version: int = 1

    @property
    @abstractmethod
    def copy_index(self) -> CopyIndex:
        """Where a reader keeps its copy."""

    def revised(self, **changes: object) -> Self:
        return self.but(version=self.version + 1, **changes)


M = TypeVar("M", bound=Message)


class Envelope(BaseModel, Generic[M]):
    """CloudEvents 1.0, in its structured JSON form."""

    specversion: Literal["1.0"] = "1.0"
    id: str
    source: str
    type: str
    subject: str
    time: datetime
    datacontenttype: Literal["application/json"] = "application/json"
    correlationid: str = ""
    data: M


@cache
def envelope_of(kind: type[M]) -> type[Envelope[M]]:
    return Envelope[kind]  # type: ignore[valid-type]


def encode_message(message: Message, now: datetime, correlation_id: str) -> bytes:
    envelope = envelope_of(type(message))(
        id=str(uuid4()),
        source=f"/flexdesk/{message.writer}",
        type=f"flexdesk.{message.topic}.v1",
        subject=message.key,
        time=now,
        correlationid=correlation_id,
        data=message,
    )
    return stored_json.dump(envelope, whole=stored_json.has_unknown_fields(message))


class ReceivedEnvelope(BaseModel, Generic[M]):
    """As `Envelope`, needing only what CloudEvents needs, since others may write it."""

    specversion: Literal["1.0"] = "1.0"
    id: str
    source: str
    type: str
    subject: str | None = None
    time: str | None = None
    datacontenttype: str | None = None
    correlationid: str | None = None
    data: M


@cache
def _received(kind: type[M]) -> type[ReceivedEnvelope[M]]:
    return ReceivedEnvelope[kind]  # type: ignore[valid-type]


def decode_message(kind: type[M], value: bytes) -> ReceivedEnvelope[M]:
    return stored_json.load(_received(kind), value)
