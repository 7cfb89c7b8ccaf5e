"""How a model becomes a row, and the two inserts that most tables need."""

from functools import cache
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy.dialects import postgresql as pg


def row_of(table: "sa.Table[Any]", model: BaseModel, /, **more: object) -> dict[str, object]:
    """Each field goes in the column of its name, and the whole model in `body`, if there is one.

    Without a `body`, a field that has no column is an error, so that none is dropped in silence.
    """
    if unknown := [name for name in more if name not in table.c]:
        raise TypeError(f"{table.name} has no column {', '.join(unknown)}")
    row = {name: getattr(model, name) for name in _shared_names(table, type(model))}
    return row | ({"body": model} if "body" in table.c else {}) | more


@cache
def _shared_names(table: "sa.Table[Any]", model: type[BaseModel]) -> list[str]:
    if "body" not in table.c and (lost := model.model_fields.keys() - table.c.keys()):
        raise TypeError(f"{table.name} has no column for {model.__name__}'s {sorted(lost)}")
    return [name for name in model.model_fields if name in table.c and not table.c[name].computed]


@cache
def insert_if_new(table: "sa.Table[Any]") -> pg.Insert:
    """Leaves out a row that clashes with another. Give the columns' values when it is run."""
    return pg.insert(table).on_conflict_do_nothing()


@cache
def upsert(table: "sa.Table[Any]", *columns: str) -> pg.Insert:
    """Overwrites these columns of any row with the same primary key."""
    insert = pg.insert(table)
    changes = {name: insert.excluded[name] for name in columns if not table.c[name].primary_key}
    return insert.on_conflict_do_update(index_elements=table.primary_key, set_=changes)
