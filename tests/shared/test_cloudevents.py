"""Every form that CloudEvents allows on Kafka is read, and anything else is given a reason."""

import base64
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_shared.bus.cloudevents import normalise
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.base import decode_message, encode_message
from flexdesk_shared.messages.conflicts import ExchangedFile
from tests.world import at

FILE = ExchangedFile(sender="eso", name="café.csv", content="£,1")
DATA = FILE.model_dump(exclude_none=True)
ATTRIBUTES = {"specversion": "1.0", "id": "1", "source": "/eso", "type": "file"}
BINARY = {f"ce_{name}": value for name, value in ATTRIBUTES.items()}
STRUCTURED = "application/cloudevents+json"


def text(value):
    return json.dumps(value, ensure_ascii=False)


def event(**more):
    return text(ATTRIBUTES | {"data": DATA} | more)


def encoded(charset, **more):
    data = base64.b64encode(text(DATA).encode(charset)).decode()
    return text(ATTRIBUTES | {"data_base64": data} | more)


def normalised(value, content_type=None, headers=None):
    named = (headers or {}) | ({"content-type": content_type} if content_type else {})
    value = value if isinstance(value, bytes) else value.encode()
    return normalise([Record("t", "eso", value, [(k, v.encode()) for k, v in named.items()])])


FORMS = {
    "our own": (encode_message(FILE, at("8 12:00"), "abc"), STRUCTURED),
    "no subject, time or header": (event(),),
    "null attributes": (event(subject=None, time=None, datacontenttype=None),),
    "extensions": (event(correlationid=7, partitionkey="eso", dataschema="urn:x"),),
    "a leap second": (event(time="2016-12-31t23:59:60z"),),
    "a charset": (event(datacontenttype="application/json; charset=utf-8"), STRUCTURED),
    "Latin-1": (event().encode("latin-1"), 'Application/CloudEvents+JSON; Charset="ISO-8859-1"'),
    "UTF-16": (event().encode("utf-16"), STRUCTURED),
    "a byte order mark": (event().encode("utf-8-sig"), f"{STRUCTURED}; charset=UTF-8"),
    "data as text": (event(data=text(DATA), datacontenttype="text/plain"),),
    "Base64": (encoded("utf-8"),),
    "Base64 of Latin-1": (encoded("latin-1", datacontenttype="text/json;charset=latin1"),),
    "a batch": (f"[{event()}]", "application/cloudevents-batch+json"),
    "binary": (text(DATA), "application/json", BINARY),
    "binary with no content type": (text(DATA), None, BINARY),
    "binary in Latin-1": (text(DATA).encode("latin-1"), "application/json; charset=latin1", BINARY),
    "both modes at once": (event(), "application/json", BINARY),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_valid_event_is_read(form):
    (record,) = normalised(*FORMS[form])
    assert (decode_message(ExchangedFile, record.value).data, record.fault) == (FILE, None)


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ((b"",), "not valid JSON"),
        (("a,b\n1,2", "text/csv", BINARY), "not valid JSON"),
        ((text(DATA),), "no `data`, and no `ce_specversion`"),
        (("[1]",), "must be a JSON object"),
        ((b"\0\1", "application/cloudevents+avro"), "not as application/cloudevents+avro"),
        ((text(DATA), "application/json; charset=klingon", BINARY), "charset 'klingon'"),
        ((text(DATA), "application/json; charset=zlib", BINARY), "charset 'zlib'"),
        ((event().encode("latin-1"),), "charset 'utf-8'"),
        ((event(data_base64="a"),), "not valid Base64"),
        ((json.dumps(ATTRIBUTES | {"data": "\ud800"}),), "half of a character"),
        (("[" * 100_000,), "deep"),
    ],
)
def test_what_is_no_event_is_kept_as_it_came_with_the_reason(sent, words):
    (record,) = normalised(*sent)
    assert words in record.fault
    assert record.value == (sent[0] if isinstance(sent[0], bytes) else sent[0].encode())


NAMES = st.sampled_from([*ATTRIBUTES, "data", "data_base64", "datacontenttype", "correlationid"])
JSON = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner),
    max_leaves=8,
)
TYPES = st.binary() | st.text().map(lambda said: f"{STRUCTURED}; charset{said}".encode())


@given(st.binary() | JSON.map(lambda each: json.dumps(each).encode()), TYPES, st.booleans())
def test_anything_at_all_gives_an_event_or_a_reason(value, content_type, is_binary):
    headers = [("content-type", content_type), ("ce_specversion", b"1.0" if is_binary else None)]
    (record,) = normalise([Record("t", "k", value, headers)])
    assert record.fault or "data" in json.loads(record.value)
