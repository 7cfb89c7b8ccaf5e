"""A form as it was sent, with what was wrong with it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from types import TracebackType
from typing import Self, TypeVar

from starlette.datastructures import UploadFile

from flexdesk_client import Model
from flexdesk_portal.api import (
    Refused,
    ServiceDown,
)
from flexdesk_portal.fields import AmbiguousTime, Field
from flexdesk_portal.formatting import sentence

T = TypeVar("T")

MAY_HAVE_HAPPENED = "This may not have been done. It is safe to send it again."
SETTLED_BY_AN_OPTION = re.compile(r"(?P<doubt>.+); add (?P<option>\w+)=.+ to the query", re.DOTALL)


class _InvalidForm(Exception):
    pass


class Values(dict[str, object]):
    """What a form's fields were read as. It can be sent as a request's body."""

    def take(self, name: str, kind: type[T]) -> T:
        """Removes and returns a value that the page itself needs."""
        value = self.pop(name)
        if not isinstance(value, kind):
            raise TypeError(f"the field {name} gave {value!r}, which is not {kind.__name__}")
        return value


@dataclass
class Form:
    """A sent form. In `with form:`, a typing error or a refusal is noted, and ends the block."""

    typed: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, UploadFile] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    other_errors: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    needs_zone: set[str] = field(default_factory=set)
    status: int = 200
    body_is_at: str = ""
    """Where the fields lie in what is sent, if that is not at its top."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        if isinstance(error, Refused):
            for where, cause in error.errors:
                self._add_error(where, cause)
            self.status = error.status if error.status in (403, 404, 413, 429) else 422
        elif isinstance(error, ServiceDown):
            self.other_errors.append(f"{error} {MAY_HAVE_HAPPENED}")
            self.status = 503
        elif isinstance(error, _InvalidForm):
            self.status = 422
        return isinstance(error, Refused | ServiceDown | _InvalidForm)

    @property
    def confirmed(self) -> bool:
        return "confirmed" in self.typed

    def text(self, name: str) -> str:
        return "".join(self.typed.get(name, [])[:1])

    def read(self, fields: Iterable[Field], over: Model | None = None) -> Values:
        """A body for the API. A blank field is left out, or cleared from the record `over`."""
        body = Values(over.model_dump(mode="json") if over else {})
        for each in fields:
            self.labels[each.name] = each.label
            try:
                value = self._value(each)
            except ValueError as error:
                self.errors[each.name] = sentence(str(error))
                if isinstance(error, AmbiguousTime):
                    self.needs_zone.add(each.name)
            else:
                _put(body, each.name.split("."), value)
        if self.errors:
            raise _InvalidForm
        return body

    def refuse(self, name: str, cause: str) -> Exception:
        """Notes an error in a field, and returns the exception that ends the `with` block."""
        self._add_error(name, cause)
        return _InvalidForm()

    def _value(self, wanted: Field) -> object:
        if wanted.kind != "file":
            return wanted.read(self.typed.get(wanted.name, []))
        if (file := self.files.get(wanted.name)) and file.filename:
            return file
        raise ValueError("choose a file")

    def _add_error(self, where: str | None, cause: str) -> None:
        doubt = SETTLED_BY_AN_OPTION.fullmatch(cause)
        if doubt and doubt["option"] in self.labels:
            where, cause = doubt["option"], f"{doubt['doubt']}, so say here"
        name = (where or "").removeprefix(f"{self.body_is_at}.").partition("[")[0]
        if name in self.labels and name not in self.errors:
            self.errors[name] = sentence(cause)
        else:
            # A place with a space in it is a row of a file. Others mean something only in the API.
            place = self.labels.get(name) or (where if where and " " in where else None)
            self.other_errors.append(f"{place}: {cause}" if place else sentence(cause))

    def value_of(self, wanted: Field, record: object = None) -> list[str]:
        """What was typed, if this form was sent; or else the record's value, or the default."""
        if self.typed:
            return [] if wanted.kind == "password" else self.typed.get(wanted.name, [])
        value = record
        for step in wanted.name.split("."):
            value = value.get(step) if isinstance(value, Mapping) else getattr(value, step, None)
        return wanted.format(wanted.default if value is None else value)


def _put(body: dict[str, object], steps: list[str], value: object) -> None:
    first, *rest = steps
    if rest:
        inner = found if isinstance(found := body.get(first), dict) else {}
        _put(inner, rest, value)
        value = inner or None
    if value is None:
        body.pop(first, None)
    else:
        body[first] = value
