"""One thing in the format that the caller asks for."""

import asyncio
from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Query, Response
from pydantic import BaseModel

from flexdesk_settlement.documents.layout import Document
from flexdesk_shared.tables.writing import CSV_MEDIA_TYPE

M = TypeVar("M", bound=BaseModel)

Format = Annotated[Literal["json", "csv", "pdf"], Query()]
AnyRevision = Annotated[int | None, Query(ge=1, lt=2**31, description="Left out, the latest.")]
MEDIA_TYPES = {"csv": CSV_MEDIA_TYPE, "pdf": "application/pdf", "zip": "application/zip"}


def also_as(*formats: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"content": {MEDIA_TYPES[each]: {} for each in formats}}}


IN_ANY_FORMAT = also_as("csv", "pdf")


def download(content: bytes, name: str, suffix: str) -> Response:
    """A file to save. Its name must be made of IDs and numbers, never of users' text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}.{suffix}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[suffix])


def as_json(thing: BaseModel) -> Response:
    return Response(thing.model_dump_json(), media_type="application/json")


async def answer(
    thing: M, wanted: str, name: str, csv: Callable[[M], bytes], pdf: Callable[[M], Document]
) -> Response:
    def write() -> bytes:
        if wanted == "csv":
            return csv(thing)
        from flexdesk_settlement.documents.pdf import render  # Slow to import, and seldom wanted.

        return render(pdf(thing))

    if wanted == "json":
        return as_json(thing)
    return download(await asyncio.to_thread(write), name, wanted)
