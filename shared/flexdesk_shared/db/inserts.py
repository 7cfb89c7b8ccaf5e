"""How a model becomes a row, and the two inserts that most tables need."""

from functools import cache
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.dialects import postgresql as pg

from flexdesk_shared import stored_json


def row_of(table: "sa.Table[Any]", model: BaseModel, /, **more: object) -> dict[str, object]:
    """Each field goes in the column of its name. The whole model goes in `body`, or else the other
    fields go in `extra`. In a table with neither, a field that has no column is an error.
    """
    if unknown := [name for name in more if name not in table.c]:
        raise TypeError(f"{table.name} has no column {', '.join(unknown)}")
    row = {name: getattr(model, name) for name in _shared_names(table, type(model))}
    if "body" in table.c:
        row["body"] = model
    elif "extra" in table.c:
        others = {name: value for name, value in model if name not in table.c}
        row["extra"] = stored_json.unknown_fields(model) | others
    return row | more


@cache
def _shared_names(table: "sa.Table[Any]", model: type[BaseModel]) -> list[str]:
    lost = model.model_fields.keys() - table.c.keys()
    if lost and "body" not in table.c and "extra" not in table.c:
        raise TypeError(f"{table.name} has no column for {model.__name__}'s {sorted(lost)}")
    return [name for name in model.model_fields if name in table.c and not table.c[name].computed]


@cache
def insert_if_new(table: "sa.Table[Any]") -> pg.Insert:
    """Leaves out a row that clashes with another. Give the columns' values when it is run."""
    return pg.insert(table).on_conflict_do_nothing()


@cache
def upsert(table: "sa.Table[Any]", *columns: str) -> pg.Insert:
    """Overwrites these columns of any row with the same primary key."""
    return _replacing(table, pg.insert(table), columns)


@cache
def insert_many(
    table: "sa.Table[Any]", columns: tuple[str, ...], replacing: tuple[str, ...]
) -> pg.Insert:
    """Inserts many rows in one statement, from `rows`: a JSON array of objects."""
    given = sa.func.jsonb_to_recordset(sa.bindparam("rows", type_=pg.JSONB))
    typed = (sa.column(name, table.c[name].type) for name in columns)
    rows = sa.select(given.table_valued(*typed).render_derived(name="given", with_types=True))
    insert = pg.insert(table).from_select(columns, rows)
    return _replacing(table, insert, replacing) if replacing else insert


@cache
def has_binary_column(table: "sa.Table[Any]") -> bool:
    return any(isinstance(each.type, sa.LargeBinary) for each in table.c)


def _replacing(table: "sa.Table[Any]", insert: pg.Insert, columns: tuple[str, ...]) -> pg.Insert:
    changes = {name: insert.excluded[name] for name in columns if not table.c[name].primary_key}
    return insert.on_conflict_do_update(index_elements=table.primary_key, set_=changes)
