"""Reads and writes the JSON of messages and stored bodies, which a newer release may have written.

In a rolling upgrade two releases share the topics and the tables. So a field that this release
does not know stays with the model that it came in, hidden, and is written out again with it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, from_json, to_json, to_jsonable_python

R = TypeVar("R", bound=BaseModel)

UNKNOWN = "_unknown_fields"
"""A key of a model's `__dict__`. pydantic copies it, and neither compares nor shows it."""
NEW_VALUE_ERRORS = {"literal_error", "enum", "union_tag_invalid"}


class UnknownValue(ValueError):
    """For a validator to raise, where it checks an enumeration that a later release may widen."""


class NeedsNewerRelease(Exception):
    """The data is sound but for a value of an enumeration that this release does not have."""

    def __init__(self, cause: ValidationError) -> None:
        places = (f"{'.'.join(map(str, e['loc']))} is {e['input']!r:.80}" for e in cause.errors())
        super().__init__("; ".join(places))
        self.cause = cause


@contextmanager
def noticing_newer_values() -> Iterator[None]:
    """Turns a failure to validate into `NeedsNewerRelease`, where that is its only cause."""
    try:
        yield
    except ValidationError as error:
        if all(map(_is_a_new_value, error.errors())):
            raise NeedsNewerRelease(error) from error
        raise


def _is_a_new_value(error: ErrorDetails) -> bool:
    raised = error.get("ctx", {}).get("error")
    return error["type"] in NEW_VALUE_ERRORS or isinstance(raised, UnknownValue)


def load(model: type[R], data: str | bytes | dict[str, Any]) -> R:
    """A model from JSON, as text or already parsed, with any unknown fields kept."""
    validate: Any = model.model_validate if isinstance(data, dict) else model.model_validate_json
    try:
        loaded: R = validate(data, extra="forbid")
    except ValidationError:
        with noticing_newer_values():
            loaded = validate(data)
        parsed = data if isinstance(data, dict) else from_json(data)
        for part, written in _pairs(loaded, parsed):
            known = type(part).model_fields.keys() | type(part).model_computed_fields.keys()
            part.__dict__[UNKNOWN] = {k: v for k, v in written.items() if k not in known}
    return loaded


def dump(value: object, *, whole: bool = False) -> bytes:
    """JSON, with the unknown fields that a model was loaded with.

    Pass `whole` for a value that was not itself loaded, but holds a model that was.
    """
    if not (whole or has_unknown_fields(value)):
        return to_json(value)
    plain = to_jsonable_python(value)
    for part, written in _pairs(value, plain):
        written.update(unknown_fields(part))
    return to_json(plain)


def unknown_fields(model: BaseModel) -> dict[str, Any]:
    """Those that it was loaded with, leaving out any of the models within it."""
    return dict(model.__dict__.get(UNKNOWN, {}))


def has_unknown_fields(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(has_unknown_fields, value.values()))
    if isinstance(value, list):
        return any(map(has_unknown_fields, value))
    return UNKNOWN in getattr(value, "__dict__", ())


def _pairs(value: object, written: object) -> Iterator[tuple[BaseModel, dict[str, Any]]]:
    """Each model within a value, beside the object that stands for it in the value's JSON."""
    if isinstance(value, BaseModel) and isinstance(written, dict):
        for name in type(value).model_fields.keys() & written.keys():
            yield from _pairs(getattr(value, name), written[name])
        yield value, written
    elif isinstance(value, dict) and isinstance(written, dict):
        for key, item in value.items():
            yield from _pairs(item, written.get(str(key)))
    elif isinstance(value, list | tuple) and isinstance(written, list):
        for item, as_written in zip(value, written, strict=False):
            yield from _pairs(item, as_written)
