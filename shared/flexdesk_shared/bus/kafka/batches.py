"""Decodes fetched batches, so that one which is corrupt or too large blocks nothing.

aiokafka raises from the middle of a fetch, does not say which batch was at fault, and unpacks any
amount. `install` gives its fetcher a reader that puts one marked record in such a batch's place.
"""

import mmap
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import cramjam
from aiokafka.consumer import fetcher
from aiokafka.record.memory_records import MemoryRecords

from flexdesk_shared import limits
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES

FAULT_HEADER = "flexdesk-unreadable"
UNPACKED_BYTES = limits.FILE_BYTES
MOST_RECORDS = 100_000
KEPT_BYTES = limits.MIB

# Base offset, length, magic, attributes, last offset delta and count, of Kafka's record batch.
_HEADER = struct.Struct(">qi4xb4xhi30xi")
_BEFORE_LENGTH_ENDS = 12
_CODEC_BITS = 0b111
# Snappy, which is 2, cannot expand more than about twentyfold.
_CODECS: dict[int, Any] = {1: cramjam.gzip, 3: cramjam.lz4, 4: cramjam.zstd}


def install() -> None:
    fetcher.MemoryRecords = CheckedRecords


@dataclass(frozen=True)
class _Marker:
    offset: int
    value: bytes
    headers: Sequence[tuple[str, bytes]]
    key = timestamp = timestamp_type = checksum = None


@dataclass
class _Batch:
    """What aiokafka's fetcher needs of a batch."""

    base_offset: int
    next_offset: int
    records: Iterator[object]
    producer_id: int | None = None
    is_control_batch: bool = False
    is_transactional: bool = False

    def validate_crc(self) -> bool:
        return True

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> object:
        return next(self.records)


class CheckedRecords:
    """One partition's part of a fetch. What is left unread is fetched again."""

    def __init__(self, data: bytes | None) -> None:
        self._rest = memoryview(data or b"")
        self._unpacked_bytes = 0

    def size_in_bytes(self) -> int:
        """Nothing, since aiokafka would skip a record if it saw bytes and no whole batch."""
        return 0

    def has_next(self) -> bool:
        if len(self._rest) < _HEADER.size or self._unpacked_bytes > MESSAGE_BYTES:
            return False
        # A fetch may end inside a batch. If it is the first, and over our limit, it never fits.
        never_fits = len(self._rest) >= MESSAGE_BYTES and not self._unpacked_bytes
        return self._next_size() <= len(self._rest) or never_fits

    def next_batch(self) -> _Batch:
        size = self._next_size()
        raw, self._rest = bytes(self._rest[:size]), self._rest[size:]
        self._unpacked_bytes += size
        try:
            return self._decode(raw, size)
        except Exception as error:  # Each codec has errors of its own.
            return _marked(raw, error)

    def _next_size(self) -> int:
        return max(_HEADER.size, _BEFORE_LENGTH_ENDS + int(_HEADER.unpack_from(self._rest)[1]))

    def _decode(self, raw: bytes, size: int) -> _Batch:
        base, _, magic, attributes, _, count = _HEADER.unpack_from(raw)
        if len(raw) < size:
            raise ValueError(f"at {size:,} bytes it is too large to fetch")
        if magic != 2:
            raise ValueError(f"its format is version {magic}, and only 2 is read")
        batch = MemoryRecords(raw).next_batch()
        if not batch.validate_crc():
            raise ValueError("its checksum is wrong")
        if count > MOST_RECORDS:
            raise ValueError(f"it holds over {MOST_RECORDS:,} records")
        if codec := _CODECS.get(attributes & _CODEC_BITS):
            self._unpacked_bytes += _unpacked_size(codec, raw[_HEADER.size :])
        return _Batch(
            base,
            batch.next_offset,
            iter(list(batch)),
            batch.producer_id,
            batch.is_control_batch,
            batch.is_transactional,
        )


def _unpacked_size(codec: Any, packed: bytes) -> int:
    with mmap.mmap(-1, UNPACKED_BYTES) as room:  # It takes memory only as it is filled.
        try:
            return int(codec.decompress_into(packed, room))
        except cramjam.DecompressionError as error:
            cause = f"it is corrupt, or unpacks to over {UNPACKED_BYTES // limits.MIB} MiB"
            raise ValueError(f"{cause} ({error})") from None


def _marked(raw: bytes, error: Exception) -> _Batch:
    base, _, magic, _, delta, _ = _HEADER.unpack_from(raw)
    last = base + (max(0, delta) if magic == 2 else 0)
    fault = f"the batch at offsets {base} to {last} cannot be read: {error}".encode()
    marker = _Marker(last, fault + b"\n" + raw[:KEPT_BYTES], [(FAULT_HEADER, fault)])
    return _Batch(base, last + 1, iter([marker]))
