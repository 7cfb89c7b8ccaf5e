"""Refuses JSON that is small to send and would take much stack or memory to handle."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from pydantic import BaseModel

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge

_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1
_MAY_HOLD_A_LONG_EXPONENT = re.compile(rb"[eE][-+_]*[0-9][0-9_]{2}")


def check_values(text: bytes, where: str, most: int = limits.JSON_VALUES) -> None:
    if len(text) > most and text.count(b",") >= most:
        raise TooLarge(f"it may hold {most:,} values; send it in parts", where=where)


def check_exponents(text: bytes, parsed: object, where: str) -> None:
    """0e-999999999 is within any bounds, and takes a gigabyte to write out."""
    if text.isascii() and b"\\" not in text and not _MAY_HOLD_A_LONG_EXPONENT.search(text):
        return
    if any(abs(number.adjusted()) > limits.EXPONENT for number in _decimals(parsed)):
        raise BadInput(f"a number's exponent may be {limits.EXPONENT} at most", where=where)


def _decimals(value: object) -> Iterable[Decimal]:
    if isinstance(value, Decimal):
        yield value
    elif isinstance(value, BaseModel | dict):
        for each in dict(value).values():
            yield from _decimals(each)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _decimals(each)


def check_depth(text: bytes, where: str) -> None:
    if text.count(b"[") + text.count(b"{") <= limits.JSON_DEPTH:
        return
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_MARKS), np.uint8)
    depth = quotes = 0
    for first in range(0, len(marks), limits.MIB):
        part = marks[first : first + limits.MIB]
        seen = quotes + np.cumsum(part == ord('"'))
        depths = depth + np.cumsum(_STEPS[part] * (seen % 2 == 0))
        if depths.max() > limits.JSON_DEPTH:
            raise TooLarge(f"JSON may be nested {limits.JSON_DEPTH} deep", where=where)
        depth, quotes = depths[-1], seen[-1]
