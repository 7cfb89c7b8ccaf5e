"""Quick ways to hand PostgreSQL thousands of values. asyncpg takes a list an item at a time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

from flexdesk_shared.db.transaction import Tx

COPY_START = b"PGCOPY\n\xff\r\n\0" + bytes(8)
COPY_END = b"\xff\xff"


def array_text(values: Sequence[int] | Sequence[str]) -> str:
    """For a parameter such as `$1::text::integer[]`. Text must hold no control character."""
    return "{" + to_json(values)[1:-1].decode() + "}"


async def copy_integers(
    tx: Tx, table: str, columns: Mapping[str, NDArray[np.signedinteger[Any]]]
) -> None:
    """Each array must be as wide as its column."""
    layout = [("count", ">i2")]
    for name, values in columns.items():
        layout += [(f"{name} size", ">i4"), (name, f">i{values.itemsize}")]
    rows = np.empty(len(next(iter(columns.values()))), layout)
    rows["count"] = len(columns)
    for name, values in columns.items():
        rows[f"{name} size"], rows[name] = values.itemsize, values
    data: Any = memoryview(COPY_START + rows.tobytes() + COPY_END)  # The stubs leave buffers out.
    await tx.connection.copy_to_table(table, source=data, columns=list(columns), format="binary")
