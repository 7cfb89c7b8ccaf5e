"""A batch that cannot be decoded is stepped over, with a marked record in its place."""

import struct

import pytest
from aiokafka.record.default_records import DefaultRecordBatchBuilder
from aiokafka.record.util import calc_crc32c
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_shared.bus.kafka import batches
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES

CODECS = {"none": 0, "gzip": 1, "snappy": 2, "lz4": 3, "zstd": 4}
CRC_AT, ATTRIBUTES_AT, RECORDS_AT = 17, 21, 61


def batch(offset, *values, codec=0):
    builder = DefaultRecordBatchBuilder(2, codec, 0, -1, -1, -1, 2**30)
    for number, value in enumerate(values):
        builder.append(number, 0, None, value, [])
    return struct.pack(">q", offset) + bytes(builder.build())[8:]


def edited(raw, at, new):
    """With its checksum put right."""
    raw = raw[:at] + new + raw[at + len(new) :]
    return raw[:CRC_AT] + struct.pack(">I", calc_crc32c(raw[ATTRIBUTES_AT:])) + raw[ATTRIBUTES_AT:]


def read(data):
    """Each record's offset, with its value or its fault."""
    fetched, found = batches.CheckedRecords(data), []
    while fetched.has_next():
        for each in fetched.next_batch():
            fault = dict(each.headers).get(batches.FAULT_HEADER)
            found.append((each.offset, fault.decode() if fault else each.value))
    return found


@pytest.mark.parametrize("codec", CODECS.values(), ids=CODECS)
def test_each_codec_is_read_and_a_batch_cut_short_is_left_for_the_next_fetch(codec):
    whole = batch(7, b"a" * 999, b"b", codec=codec)
    assert read(whole + batch(9, b"c" * 99)[:-1]) == [(7, b"a" * 999), (8, b"b")]


@pytest.mark.parametrize(
    "damaged",
    [
        batch(1, b"a", b"b")[:-2] + b"??",
        edited(batch(1, b"a", b"b"), ATTRIBUTES_AT, b"\0\7"),
        *(edited(batch(1, b"a" * 999, b"b", codec=n), RECORDS_AT, b"\xff" * 20) for n in range(5)),
    ],
    ids=["checksum", "unknown codec", *CODECS],
)
def test_a_damaged_batch_takes_none_of_its_neighbours_with_it(damaged):
    before, (offset, fault), after = read(batch(0, b"before") + damaged + batch(3, b"after"))
    assert (before, offset, after) == ((0, b"before"), 2, (3, b"after"))
    assert "offsets 1 to 2 cannot be read" in fault


@pytest.mark.parametrize("codec", ["gzip", "lz4", "zstd"])
def test_a_batch_that_unpacks_to_too_much_is_not_unpacked(codec, monkeypatch):
    monkeypatch.setattr(batches, "UNPACKED_BYTES", 2**20)
    ((_, fault),) = read(batch(0, bytes(2**20), codec=CODECS[codec]))
    assert "unpacks to over 1 MiB" in fault


def test_one_fetch_unpacks_only_so_much():
    assert len(read(batch(0, bytes(MESSAGE_BYTES // 2), codec=CODECS["zstd"]) * 100)) == 2


def test_a_batch_that_a_broker_will_never_send_whole_is_stepped_over():
    ((offset, fault),) = read(batch(4, bytes(MESSAGE_BYTES))[:MESSAGE_BYTES])
    assert (offset, "too large to fetch" in fault) == (4, True)


@given(st.sampled_from(range(5)), st.integers(RECORDS_AT, 80), st.binary(min_size=1, max_size=4))
def test_no_damage_to_a_batchs_records_hides_the_next_batch(codec, at, noise):
    damaged = edited(batch(0, bytes(range(99)) * 9, codec=codec), at, noise)
    assert read(damaged + batch(1, b"after"))[-1] == (1, b"after")
