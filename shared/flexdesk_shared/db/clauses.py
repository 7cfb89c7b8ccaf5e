"""Pieces of SQL that many stores need."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_shared.gbtime import Span

Condition = sa.ColumnElement[bool]


def matching(table: sa.FromClause, **filters: object) -> Condition:
    """Each column equals its value, unless that is None."""
    given = (table.c[name] == value for name, value in filters.items() if value is not None)
    return sa.and_(sa.true(), *given)


def overlapping(table: sa.FromClause, span: Span) -> Condition:
    """For a table with `start` and `end`."""
    return sa.and_(table.c.end > span.start, table.c.start < span.end)


def any_of(column: sa.SQLColumnExpression[Any], values: Iterable[object]) -> Condition:
    """As `in_`, with the values in one array, so that the SQL is the same for any number."""
    return column == sa.any_(array_of(column, values))


def compared(
    columns: Sequence[sa.ColumnElement[Any]], how: Callable[[Any, Any], Any], values: Sequence[Any]
) -> Condition:
    """Compares several columns with as many values, as one sorts: by the first, then the next."""
    typed = (sa.literal(value, each.type) for each, value in zip(columns, values, strict=True))
    condition: Condition = how(sa.tuple_(*columns), sa.tuple_(*typed))
    return condition


def array_of(column: Any, values: Iterable[object]) -> sa.BindParameter[Any]:
    """A parameter that is an array of a column's type."""
    return sa.literal(list(values), _array_type(column.type))


@cache
def _array_type(item: sa.types.TypeEngine[Any]) -> pg.ARRAY[Any]:
    return pg.ARRAY(item)


def unnest(columns: Mapping[Any, Iterable[object]], name: str = "given") -> sa.TableValuedAlias:
    """Lists of equal length as a table, whose columns have the names and types of the keys."""
    arrays = (array_of(column, values) for column, values in columns.items())
    typed = (sa.column(column.name, column.type) for column in columns)
    return sa.func.unnest(*arrays).table_valued(*typed).render_derived(name=name)


def given_rows(*columns: sa.ColumnClause[Any]) -> sa.TableValuedAlias:
    """As `unnest`, for a statement that is built once. `as_given` makes its values."""
    arrays = (sa.bindparam(f"given_{each.name}", type_=pg.ARRAY(each.type)) for each in columns)
    typed = (sa.column(each.name, each.type) for each in columns)
    return sa.func.unnest(*arrays).table_valued(*typed).render_derived(name="given")


def as_given(given: sa.TableValuedAlias, rows: Sequence[Sequence[object]]) -> dict[str, object]:
    """The values of `given_rows`, from rows whose items are in the order of its columns."""
    columns = zip(*rows, strict=True) if rows else [()] * len(given.c)
    return {f"given_{each.name}": values for each, values in zip(given.c, columns, strict=True)}


def constant(text: str) -> sa.ColumnElement[str]:
    """A word of ours, written into the SQL. A partial index matches this, and not a parameter."""
    if not text.replace("_", "").replace(".", "").isalnum():
        raise ValueError(f"{text!r} is not a plain word")
    return sa.literal_column(f"'{text}'", sa.Text)


def json_text(body: sa.SQLColumnExpression[Any]) -> sa.Label[str]:
    """A JSON column as the text that `Tx.all` reads, which is quicker for many or large rows."""
    return sa.cast(body, sa.Text).label("body")


def json_without(body: sa.SQLColumnExpression[Any], *fields: str) -> sa.ColumnElement[Any]:
    """A JSON object less some of its fields, for a list that has no need of the long ones."""
    names = pg.array([constant(each) for each in fields])
    return sa.Grouping(body.op("-", return_type=pg.JSONB)(names))
