"""Lists come a page at a time, by a cursor that rows added meanwhile do not disturb."""

import base64
import json
import operator
from collections.abc import Sequence
from functools import cache
from typing import Any, Generic, TypeVar

import sqlalchemy as sa
from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_json

from flexdesk_shared.db.clauses import compared
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput

R = TypeVar("R", bound=BaseModel)


class Paging(BaseModel):
    limit: int
    cursor: str | None = None
    reverse: bool = False


class Page(BaseModel, Generic[R]):
    items: list[R]
    next_cursor: str | None = None
    """Pass it as `cursor` for the next page. Null on the last."""


async def read_page(
    tx: Tx, model: type[R], paging: Paging, query: sa.SelectBase, by: Sequence[str] = ("id",)
) -> Page[R]:
    """One page of a query. `by` names its columns, and the model's fields, that order its rows
    and together tell them apart."""
    listed = query.subquery("listed")
    order = [listed.c[name] for name in by]
    page = sa.select(listed).order_by(*(each.desc() if paging.reverse else each for each in order))
    if paging.cursor:
        last = _read_cursor(model, tuple(by), paging.cursor)
        page = page.where(compared(order, operator.lt if paging.reverse else operator.gt, last))
    items = await tx.all(model, page.limit(paging.limit + 1))
    if len(items) <= paging.limit:
        return Page(items=items)
    last = [getattr(items[-2], name) for name in by]
    return Page(items=items[:-1], next_cursor=base64.urlsafe_b64encode(to_json(last)).decode())


def _read_cursor(model: type[BaseModel], by: tuple[str, ...], cursor: str) -> list[Any]:
    try:
        values = json.loads(base64.urlsafe_b64decode(cursor))
        return [
            _field_type(model, name).validate_python(value)
            for name, value in zip(by, values, strict=True)
        ]
    except (ValueError, TypeError) as error:
        raise BadInput("not a cursor that this list gave out", where="cursor") from error


@cache
def _field_type(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[name].rebuild_annotation())
