"""One call of an operation, described apart from how it is sent."""

from collections.abc import AsyncIterator, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Generic, Protocol, Self, TypeVar, cast
from urllib.parse import quote

from pydantic import TypeAdapter

from flexdesk_client.base import Page
from flexdesk_client.errors import BadAddress

T = TypeVar("T")

LARGEST_PAGE = 1000


@dataclass(frozen=True)
class Call(Generic[T]):
    method: str
    template: str
    """The path, with a `{}` for each of `path_values`."""
    returns: object
    """The type `T`, as a value. With `bytes`, the answer is not parsed."""
    path_values: tuple[object, ...] = ()
    query: Mapping[str, object] = field(default_factory=dict)
    body: object = None
    idempotency_key: str | None = None

    @property
    def path(self) -> str:
        """The path, with each value escaped so that it cannot lead to another operation."""
        steps = [quote(str(value), safe="") for value in self.path_values]
        if unfit := {"", ".", ".."}.intersection(steps):
            raise BadAddress(f'"{unfit.pop()}" cannot be a value in {self.template}')
        return self.template.format(*steps)

    def parse(self, content: bytes) -> T:
        """Reads the body of a successful answer."""
        if self.returns is None or self.returns is bytes:
            return cast(T, content if self.returns else None)
        return cast(T, _adapter(self.returns).validate_json(content))

    def with_query(self, **more: object) -> Self:
        return replace(self, query={**self.query, **more})


@cache
def _adapter(kind: Any) -> TypeAdapter[object]:
    return TypeAdapter(kind)


class Sender(Protocol):
    def call(self, call: Call[T], /) -> T: ...


class AsyncSender(Protocol):
    async def call(self, call: Call[T], /) -> T: ...


def every_item(sender: Sender, call: Call[Page[T]]) -> Iterator[T]:
    """The items of every page of a list. Each page is fetched when it is reached."""
    cursor = None
    while True:
        page = sender.call(call.with_query(limit=LARGEST_PAGE, cursor=cursor))
        yield from page.items
        if not (cursor := page.next_cursor):
            return


async def async_every_item(sender: AsyncSender, call: Call[Page[T]]) -> AsyncIterator[T]:
    """As `every_item`."""
    cursor = None
    while True:
        page = await sender.call(call.with_query(limit=LARGEST_PAGE, cursor=cursor))
        for item in page.items:
            yield item
        if not (cursor := page.next_cursor):
            return
