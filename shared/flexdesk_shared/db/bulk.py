"""A quick way to hand PostgreSQL thousands of values. asyncpg takes a list an item at a time."""

from collections.abc import Sequence

from pydantic_core import to_json


def array_text(values: Sequence[int] | Sequence[str]) -> str:
    """For a parameter such as `$1::text::integer[]`. Text must hold no control character."""
    return "{" + to_json(values)[1:-1].decode() + "}"
