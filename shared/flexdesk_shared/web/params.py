"""Parameters that many routes share."""

from typing import Annotated

from fastapi import Depends, Path, Query, Response

from flexdesk_shared import limits
from flexdesk_shared.db.paging import Paging
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Instant
from flexdesk_shared.gbtime import EARLIEST, FOREVER, Span


async def _paging(
    limit: Annotated[int, Query(ge=1, le=limits.PAGE_ITEMS)] = 100,
    cursor: Annotated[str | None, Query(max_length=1000)] = None,
    reverse: Annotated[bool, Query(description="Lists the last first.")] = False,
) -> Paging:
    return Paging(limit=limit, cursor=cursor, reverse=reverse)


async def _during(start: Instant | None = None, end: Instant | None = None) -> Span:
    span = Span(start or EARLIEST, end or FOREVER)
    if span.end <= span.start:
        raise BadInput("must be after start", where="end")
    return span


async def _shown_once(response: Response) -> None:
    response.headers["Cache-Control"] = "no-store"


Paged = Annotated[Paging, Depends(_paging)]
During = Annotated[Span, Depends(_during)]
Number = Annotated[int, Path(ge=1, lt=2**63)]

HOLDS_A_SECRET = Depends(_shown_once)
"""Keeps a route's answer out of caches and out of the idempotency store."""

FILE_BODY = {
    "requestBody": {
        "required": True,
        "description": "The file itself, as the whole body.",
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}
"""The `openapi_extra` of a route that reads `request.body()`."""
