"""Declares tables: their typed columns, their constraints and how long their rows are kept.

Migrations make the tables, and a test fails when the two differ. A column's annotation gives its
SQL type, and whether it may be null. An enumeration or a month gets a check constraint.
"""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from inspect import get_annotations, getdoc
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, cast, get_args, get_origin
from uuid import UUID

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.dialects import postgresql as pg
from sqlalchemy.schema import SchemaItem
from sqlalchemy.types import TypeEngine

from flexdesk_shared.gbtime import Month

C = TypeVar("C", bound=sa.TypedColumns)

BigInt = Annotated[int, sa.BigInteger()]
SmallInt = Annotated[int, sa.SmallInteger()]
Json = Annotated[object, pg.JSONB()]
"""For JSON that is not one model. A column that is annotated with a model is JSON too."""

_TYPES: dict[object, TypeEngine[Any]] = {
    str: sa.Text(),
    Month: sa.Text(),
    int: sa.Integer(),
    bool: sa.Boolean(),
    float: sa.Double(),
    bytes: sa.LargeBinary(),
    Decimal: sa.Numeric(),
    UUID: sa.Uuid(),
    date: sa.Date(),
    time: sa.Time(),
    datetime: sa.DateTime(timezone=True),
    timedelta: pg.INTERVAL(),
}


@dataclass(frozen=True)
class Expiry:
    """A row is deleted once `FLEXDESK_HISTORY_DAYS` have passed since the time in one column."""

    since: str
    only: str = "true"
    """An SQL condition. Other rows stay."""
    unless: str = ""
    """Which rows those are, in words."""


FOR_GOOD = "For good."
WHILE_IT_EXISTS = "As long as the thing that it describes."


class Schema:
    """One service's tables."""

    def __init__(self) -> None:
        self.metadata = sa.MetaData()

    @property
    def tables(self) -> list["sa.Table[Any]"]:
        return sorted(self.metadata.tables.values(), key=lambda table: table.name)

    def table(
        self, name: str, columns: type[C], *items: SchemaItem, kept: str | Expiry, **options: Any
    ) -> "sa.Table[C]":
        """`kept` says in a sentence how long a row stays, unless it is an `Expiry`."""
        declared = [
            _column(key, get_args(hint)[0], vars(columns).get(key))
            for key, hint in get_annotations(columns).items()
        ]
        info = {"about": getdoc(columns), "kept": kept}
        table = sa.Table(
            name, self.metadata, *declared, *items, info=info, implicit_returning=False, **options
        )
        return cast("sa.Table[C]", table)


def column(*items: SchemaItem, default: str | None = None, **options: Any) -> Any:
    """What a column's annotation cannot say: a key, an identity, or a default in SQL."""
    return items, {"server_default": None if default is None else sa.text(default), **options}


def identity(**options: Any) -> Any:
    """A number that the database gives to each new row."""
    return column(sa.Identity(always=True), **options)


def extra() -> Any:
    """For a column called `extra`, which holds each of a model's fields that has no column."""
    return column(default="'{}'")


def no_overlap(key: str, *, among: str = "true") -> pg.ExcludeConstraint:
    """Of the rows that meet an SQL condition, no two with one key overlap from `start` to `end`.

    The key is compared as a range of its hash, since a plain PostgreSQL has no `btree_gist`.
    """
    hashed = f"hashtextextended({key}, 0)"
    return pg.ExcludeConstraint(
        (sa.text(f"int8range({hashed}, {hashed}, '[]')"), "&&"),
        (sa.text('tstzrange(start, "end")'), "&&"),
        where=None if among == "true" else sa.text(among),
    )


def _column(name: str, hint: Any, more: Any) -> sa.Column[Any]:
    items, options = more or ((), {})
    choices = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    (hint,) = (each for each in choices if each is not NoneType)
    checks = [sa.CheckConstraint(f'"{name}" {test}') for test in _tests(hint)]
    options = {
        "nullable": NoneType in choices,
        "autoincrement": any(isinstance(each, sa.Identity) for each in items),
        **options,
    }
    return sa.Column(name, _type(hint), *items, *checks, **options)


def _type(hint: Any) -> TypeEngine[Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        stated = (each for each in arguments if isinstance(each, TypeEngine))
        return next(stated, None) or _type(arguments[0])
    if origin is Literal:
        return _TYPES[type(arguments[0])]
    if origin is list:
        return pg.ARRAY(_type(arguments[0]))
    return pg.JSONB() if issubclass(hint, BaseModel) else _TYPES[hint]


def _tests(hint: Any) -> list[str]:
    if get_origin(hint) is Literal:
        return [f"in ({', '.join(map(repr, get_args(hint)))})"]
    return [f"~ '{Month.PATTERN}'"] if hint is Month else []
