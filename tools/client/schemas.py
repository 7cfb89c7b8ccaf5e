"""Turns a document's schemas into those that a tolerant client needs, and into Python types."""

import re
from typing import Any

Schema = dict[str, Any]

REFERENCE = "#/components/schemas/"
UNKNOWN_VARIANT = "UnknownVariant"
KEPT_KEYWORDS = ("type", "format", "description", "default", "required", "enum", "const")
"""Bounds and patterns are left out: the platform checks them, and a later one may widen them."""
DECIMAL = {"type": "string", "format": "decimal"}
FORMATS = {"date-time": "datetime", "date": "date", "time": "time", "uuid": "UUID"}
FORMATS |= {"decimal": "Decimal"}
TYPES = {"string": "str", "integer": "int", "number": "float", "boolean": "bool", "null": "None"}


def class_name(name: str) -> str:
    """`Contract-Output` is `Contract`, and `Contract-Input` is `ContractInput`."""
    return name.removeprefix(REFERENCE).removesuffix("-Output").replace("-", "")


def is_page(name: str) -> bool:
    return class_name(name).startswith("Page_")


def loosened(schema: Schema, *, in_answer: bool = False) -> Schema:
    """The same shape with no bounds, in which an enumeration or a union may gain members."""
    loose = {key: schema[key] for key in KEPT_KEYWORDS if key in schema}
    if schema.get("$ref", f"{REFERENCE}JsonValue") != f"{REFERENCE}JsonValue":
        return loose | {"$ref": REFERENCE + class_name(schema["$ref"])}
    if "properties" in schema:
        fields = schema["properties"].items()
        loose["properties"] = {name: loosened(each, in_answer=in_answer) for name, each in fields}
    if "items" in schema:
        loose["items"] = loosened(schema["items"], in_answer=in_answer)
    for values in (
        schema.get("additionalProperties"),
        *schema.get("patternProperties", {}).values(),
    ):
        if isinstance(values, dict):
            loose["additionalProperties"] = loosened(values, in_answer=in_answer)
    if options := _options(schema, in_answer=in_answer):
        return {key: loose[key] for key in ("description", "default") if key in loose} | {
            "anyOf": options
        }
    return loose


def _options(schema: Schema, *, in_answer: bool) -> list[Schema]:
    if "enum" in schema:
        return [{"type": schema["type"], "enum": schema["enum"]}, {"type": schema["type"]}]
    given = [
        loosened(e, in_answer=in_answer)
        for e in (*schema.get("anyOf", ()), *schema.get("oneOf", ()))
    ]
    options = [each for option in given for each in option.get("anyOf", [option])]
    if {"type": "number"} in options and {"type": "string"} in options:  # A decimal, as it is sent.
        return [DECIMAL, *(each for each in options if each["type"] == "null")]
    if in_answer and sum("$ref" in each for each in options) > 1:
        options.append({"$ref": REFERENCE + UNKNOWN_VARIANT})
    return options


def annotation(schema: Schema) -> str:
    """The Python type of a loosened parameter or answer."""
    if "$ref" in schema:
        name = class_name(schema["$ref"])
        return (
            re.sub(r"Page_(\w+)_", r"Page[models.\1]", name) if is_page(name) else f"models.{name}"
        )
    if "anyOf" in schema:
        return " | ".join(dict.fromkeys(map(annotation, schema["anyOf"])))
    if "enum" in schema:
        return f"Literal{schema['enum']}"
    if schema.get("type") == "array":
        return f"list[{annotation(schema['items'])}]"
    if schema.get("type") == "object":
        return f"dict[str, {annotation(schema.get('additionalProperties', {}))}]"
    return FORMATS.get(schema.get("format", "")) or TYPES.get(schema.get("type", ""), "Any")
