"""A column of whole watts that is a list in JSON, and bytes in memory and in the database."""

import struct
from collections.abc import Iterator, Sequence
from typing import Any, Final, Self, TypeVar, get_args, overload

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

W = TypeVar("W", int, int | None)

NO_VALUE = -(2**63)
_NO_VALUE_PACKED = struct.pack("<q", NO_VALUE)


class Column(Sequence[W]):
    """A month holds millions of readings, and an object for each would be most of its cost."""

    __slots__ = ("packed",)

    def __init__(self, packed: bytes) -> None:
        """From little-endian 64-bit integers, with `NO_VALUE` for null."""
        self.packed: Final = packed

    @classmethod
    def of(cls, watts: Sequence[W]) -> Self:
        layout = f"<{len(watts)}q"
        try:
            return cls(struct.pack(layout, *watts))
        except struct.error:
            whole = [NO_VALUE if each is None else each for each in watts]
        if min(whole) < NO_VALUE or max(whole) >= -NO_VALUE:
            raise ValueError("a value is too large to be watts")
        return cls(struct.pack(layout, *whole))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and self.packed == other.packed

    def __hash__(self) -> int:
        return hash(self.packed)

    def __repr__(self) -> str:
        return f"Column.of({list(self)})"

    def __len__(self) -> int:
        return len(self.packed) // 8

    def __iter__(self) -> Iterator[W]:
        values: Sequence[Any] = struct.unpack(f"<{len(self)}q", self.packed)
        if _NO_VALUE_PACKED in self.packed:
            values = [None if each == NO_VALUE else each for each in values]
        return iter(values)

    @overload
    def __getitem__(self, at: int) -> W: ...

    @overload
    def __getitem__(self, at: slice) -> list[W]: ...

    def __getitem__(self, at: int | slice) -> W | list[W]:
        if isinstance(at, slice):
            return list(self)[at]
        start = 8 * range(len(self))[at]
        return next(iter(type(self)(self.packed[start : start + 8])))

    @property
    def missing(self) -> int:
        return sum(each is None for each in self) if _NO_VALUE_PACKED in self.packed else 0

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        as_list = core_schema.list_schema(handler.generate_schema(get_args(source)[0]))
        from_list = core_schema.no_info_after_validator_function(cls.of, as_list)
        return core_schema.json_or_python_schema(
            from_list,
            core_schema.union_schema(
                [core_schema.is_instance_schema(cls), from_list], mode="left_to_right"
            ),
            serialization=core_schema.plain_serializer_function_ser_schema(
                list, return_schema=as_list
            ),
        )
