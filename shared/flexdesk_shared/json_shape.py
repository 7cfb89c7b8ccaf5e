"""Refuses JSON that is too deep or too dense, before a parser spends stack or memory on it."""

import numpy as np

from flexdesk_shared import limits
from flexdesk_shared.errors import TooLarge

_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def check_values(text: bytes, where: str) -> None:
    if len(text) > limits.JSON_VALUES and text.count(b",") >= limits.JSON_VALUES:
        raise TooLarge(f"it may hold {limits.JSON_VALUES:,} values; send it in parts", where=where)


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
