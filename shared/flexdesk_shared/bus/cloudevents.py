"""Puts another system's CloudEvents into the one form that our consumers read.

The Kafka binding has a structured mode, where the value is the whole event, and a binary mode,
where the value is the data and the attributes are `ce_` headers.
"""

import base64
import json
from collections.abc import Sequence
from email.message import Message as MimeHeaders

from pydantic import JsonValue

from flexdesk_shared import json_shape, limits
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.errors import BadInput, Refusal

STRUCTURED = "application/cloudevents"
BATCH = "application/cloudevents-batch+json"
REQUIRED = ("id", "source", "type")
LONGEST_CORRELATION_ID = 200

Event = dict[str, JsonValue]


def normalise(records: Sequence[Record]) -> list[Record]:
    """A record for each event, in structured JSON. One that is no event is given a `fault`."""
    return [each for record in records for each in _normalised(record)]


def _normalised(record: Record) -> list[Record]:
    if record.fault:
        return [record]
    try:
        return [Record(record.topic, record.key, _encode(event)) for event in _events(record)]
    except Refusal as refusal:
        return [Record(record.topic, record.key, record.value, fault=str(refusal))]


def _events(record: Record) -> list[Event]:
    headers = {
        name.lower(): value.decode(errors="replace") for name, value in record.headers if value
    }
    media_type, charset = _parse_content_type(headers.get("content-type"))
    is_structured = media_type.startswith(STRUCTURED)
    if is_structured and not media_type.endswith(("+json", STRUCTURED)):
        raise BadInput(f"send it as JSON, and not as {media_type}", where="content-type")
    body = _parse_json(record.value, charset, "the record")
    is_whole = isinstance(body, dict) and ("data" in body or "data_base64" in body)
    if "ce_specversion" in headers and not is_structured and not is_whole:
        named = {name[3:]: value for name, value in headers.items() if name.startswith("ce_")}
        return [{**named, "data": body}]
    listed = body if media_type == BATCH and isinstance(body, list) else [body]
    events = [each for each in listed if isinstance(each, dict)]
    if len(events) < len(listed):
        raise BadInput("a CloudEvent must be a JSON object", where="the record")
    return events


def _encode(event: Event) -> bytes:
    """Leaves out the optional attributes that Flexdesk does not use, whatever they hold."""
    envelope = {name: event[name] for name in ("specversion", *REQUIRED) if name in event}
    correlation = event.get("correlationid")
    if isinstance(correlation, str) and correlation.isprintable():
        envelope["correlationid"] = correlation[:LONGEST_CORRELATION_ID]
    try:
        return json.dumps(envelope | {"data": _data(event)}, ensure_ascii=False).encode()
    except UnicodeError:
        raise BadInput("an escape is half of a character", where="the record") from None


def _data(event: Event) -> JsonValue:
    data, encoded = event.get("data"), event.get("data_base64")
    if isinstance(encoded, str):
        _, charset = _parse_content_type(event.get("datacontenttype"))
        try:
            decoded = base64.b64decode(encoded)
        except ValueError:
            raise BadInput("not valid Base64", where="data_base64") from None
        return _parse_json(decoded, charset, "data_base64")
    if isinstance(data, str):  # As it is sent under a content type of text.
        return _parse_json(data.encode(), "utf-8", "data")
    if data is None:
        raise BadInput("it has no `data`, and no `ce_specversion` header", where="the record")
    return data


def _parse_content_type(header: JsonValue) -> tuple[str, str | None]:
    """The media type, and the charset if it names one."""
    if not isinstance(header, str) or not header.isascii():
        return "", None
    parsed = MimeHeaders()
    parsed.set_raw("content-type", header)
    return parsed.get_content_type(), parsed.get_content_charset()


def _parse_json(data: bytes, charset: str | None, where: str) -> JsonValue:
    charset = charset or json.detect_encoding(data)
    try:
        text = data.decode(charset).removeprefix("\ufeff").encode()
    except (LookupError, ValueError):
        raise BadInput(f"not text in the charset {charset!r}", where=where) from None
    json_shape.check_values(text, where, limits.JSON_FILE_VALUES)
    json_shape.check_depth(text, where)
    try:
        parsed: JsonValue = json.loads(text.decode())
    except ValueError as error:
        raise BadInput(f"not valid JSON: {error}", where=where) from None
    return parsed
