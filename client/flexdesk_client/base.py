"""What the generated models stand on."""

from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict

T = TypeVar("T")


class Model(BaseModel):
    """A request or an answer. Fields that a newer platform adds are kept in `model_extra`."""

    # Deferred, so that importing some 300 models costs only those that a program uses.
    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True, validate_default=True)


class Page(Model, Generic[T]):
    """Part of a list."""

    items: list[T]
    next_cursor: str | None = None
    """Pass it as `cursor` for the next page. None on the last."""
