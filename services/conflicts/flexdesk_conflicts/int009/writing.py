"""Writes an INT-009 or amend file, and describes both forms of each."""

from collections.abc import Iterator
from datetime import datetime
from typing import Literal

from pydantic import JsonValue

from flexdesk_conflicts.int009.models import (
    HEADERS,
    HEADING_FIELDS,
    AmendFile,
    Amendment,
    Service,
    ServicesFile,
)
from flexdesk_shared.tables.writing import write_csv

FileKind = Literal["services", "amend"]
Form = Literal["csv", "json"]
_MODELS: dict[FileKind, tuple[type[ServicesFile | AmendFile], type[Service | Amendment]]] = {
    "services": (ServicesFile, Service),
    "amend": (AmendFile, Amendment),
}
_CSV_TYPES = {
    "transaction_id": "integer",
    "related_transaction_id": "integer",
    "conflict_type": "integer",
    "alternatives": "integer",
    "power_required": "number",
    "power_available": "number",
    "marginal_price_of_alternative": "number",
    "willingness_to_pay": "number",
}


def as_csv(file: ServicesFile | AmendFile) -> bytes:
    names = list(Service.model_fields if isinstance(file, ServicesFile) else Amendment.model_fields)
    items = file.services if isinstance(file, ServicesFile) else file.amendments
    heading = [_cell(getattr(file, name)) for name in HEADING_FIELDS]
    return write_csv(
        [HEADERS[name] for name in (*HEADING_FIELDS, *names)],
        ([*heading, *(_cell(getattr(item, name)) for name in names)] for item in items),
    )


def from_json(content: bytes, kind: FileKind) -> ServicesFile | AmendFile:
    return _MODELS[kind][0].model_validate_json(content)


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}.{value.microsecond // 10_000:02}"
    return "|".join(value) if isinstance(value, tuple) else value


def schema_of(kind: FileKind, form: Form) -> dict[str, JsonValue]:
    """JSON Schema for the JSON form, and a Frictionless Table Schema for the CSV."""
    if form == "json":
        dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
        return dialect | _MODELS[kind][0].model_json_schema()
    return {"fields": list(_columns(kind)), "missingValues": [""]}


def _columns(kind: FileKind) -> Iterator[JsonValue]:
    whole, item = _MODELS[kind]
    fields = {name: whole.model_fields[name] for name in HEADING_FIELDS} | item.model_fields
    described = whole.model_json_schema()["properties"] | item.model_json_schema()["properties"]
    for name, field in fields.items():
        schema = described[name]
        words = [" ".join((field.description or "").split())]
        if schema.get("type") == "array":
            words.append("Several are joined by |.")
        if schema.get("format") == "date-time":
            words.append("Written YYYY-MM-DD HH:MM:SS.FF.")
        constraints: dict[str, JsonValue] = {"required": field.is_required()}
        if choices := schema.get("enum") or ([schema["const"]] if "const" in schema else None):
            constraints["enum"] = choices
        yield {
            "name": HEADERS[name],
            "type": _CSV_TYPES.get(name, "string"),
            "description": " ".join(words).strip(),
            "constraints": constraints,
        }
