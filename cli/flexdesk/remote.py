"""`flexdesk api`: every operation of a running platform, found from its OpenAPI documents."""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx

from flexdesk.connection import Connection
from flexdesk.display import print_facts, print_json, print_table
from flexdesk.hosting.catalogue import NAMES
from flexdesk_shared.errors import BadInput

USAGE = f"""\
Usage: flexdesk api SERVICE OPERATION [--field value]... [--body FILE] [--out FILE] [--json]

  flexdesk api SERVICE                     lists its operations ({", ".join(NAMES)})
  flexdesk api SERVICE OPERATION --help    lists that operation's fields

Write a list or an object as JSON. --body sends a file, or - for standard input: a table, or JSON
to which the fields are added. --out saves the answer, such as a PDF.

FLEXDESK_URL is the platform's address (http://127.0.0.1:8000). Sign in with FLEXDESK_CLIENT_ID
and FLEXDESK_CLIENT_SECRET, or with FLEXDESK_USERNAME and FLEXDESK_PASSWORD."""
MOST_COLUMNS = 9


@dataclass(frozen=True)
class Field:
    name: str
    place: str
    """`path`, `query` or `body`."""
    types: frozenset[str]
    required: bool
    meaning: str

    def read(self, text: str) -> object:
        """Parses a flag's value.

        Text stays text unless the field cannot be text, or is given a list or an object.
        """
        structured = text[:1] in "[{" and self.types & {"array", "object"}
        if self.place != "body" or ("string" in self.types and not structured):
            return text
        try:
            return json.loads(text)
        except ValueError as error:
            kinds = " or ".join(sorted(self.types - {"null"}))
            raise BadInput(f"give JSON: {kinds}", where=_flag(self.name)) from error


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    summary: str
    roles: Sequence[str]
    fields: dict[str, Field]
    takes_json: bool


def run(connection: Connection, args: Sequence[str], *, wants_help: bool, as_json: bool) -> None:
    if not args:
        print(USAGE)
        return
    if args[0] not in NAMES:
        raise BadInput(f'there is no service "{args[0]}"; choose from {", ".join(NAMES)}')
    operations = dict(_operations(connection.send("GET", f"/{args[0]}/openapi.json").json()))
    if len(args) == 1:
        rows = ((name, ", ".join(each.roles), each.summary) for name, each in operations.items())
        print_table(None, ["Operation", "Roles", ""], rows)
    elif args[1] not in operations:
        raise BadInput(f'there is no operation "{args[1]}"; `flexdesk api {args[0]}` lists them')
    elif wants_help:
        _explain(operations[args[1]])
    else:
        flags = _flags(args[2:])
        out = flags.pop("out", None)
        _show(_call(connection, operations[args[1]], flags), out, as_json=as_json)


def _operations(document: dict[str, Any]) -> Iterator[tuple[str, Operation]]:
    def options(schema: dict[str, Any]) -> list[dict[str, Any]]:
        if "$ref" in schema:
            return options(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        return [each for one in schema.get("anyOf", ()) for each in options(one)] or [schema]

    def field(name: str, place: str, schema: dict[str, Any], *, required: bool) -> Field:
        choices = [str(choice) for each in options(schema) for choice in each.get("enum", ())]
        meaning = " ".join([" | ".join(choices), schema.get("description", "")]).strip()
        types = frozenset(each.get("type", "string") for each in options(schema))
        return Field(name, place, types, required, meaning)

    for path, methods in document["paths"].items():
        for method, spec in ((m, s) for m, s in methods.items() if s["x-roles"]):
            content = spec.get("requestBody", {}).get("content", {})
            body = options(content.get("application/json", {}).get("schema", {}))[0]
            fields = [
                field(name, "body", schema, required=name in body.get("required", ()))
                for name, schema in body.get("properties", {}).items()
            ]
            fields += [
                field(
                    each["name"], each["in"], each["schema"], required=each.get("required", False)
                )
                for each in spec.get("parameters", ())
                if each["in"] != "header"
            ]
            summary = " ".join(spec.get("description", "").partition("\n\n")[0].split())
            named = {each.name: each for each in fields}
            yield (
                spec["operationId"].replace("_", "-"),
                Operation(
                    method.upper(),
                    path,
                    summary,
                    spec["x-roles"],
                    named,
                    "application/json" in content,
                ),
            )


def _explain(operation: Operation) -> None:
    rows = (
        (
            _flag(each.name),
            " or ".join(sorted(each.types - {"null"})),
            "needed" * each.required,
            each.meaning,
        )
        for each in operation.fields.values()
    )
    title = f"{operation.method} {operation.path}\n{operation.summary}".strip()
    print_table(title, ["Field", "Type", "", ""], rows)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _flags(args: Sequence[str]) -> dict[str, str]:
    """Parses `--name value` arguments. A flag with no value is `true`."""
    flags, waiting = {}, None
    for arg in args:
        if arg.startswith("--"):
            name, equals, value = arg[2:].partition("=")
            flags[name.replace("-", "_")] = value if equals else "true"
            waiting = None if equals else name.replace("-", "_")
        elif waiting:
            flags[waiting], waiting = arg, None
        else:
            raise BadInput(f'"{arg}" follows no --field')
    return flags


def _call(connection: Connection, operation: Operation, flags: dict[str, str]) -> httpx.Response:
    given = _read(flags.pop("body")) if "body" in flags else None
    values: dict[str, dict[str, object]] = {"path": {}, "query": {}, "body": {}}
    for name, text in flags.items():
        if name not in operation.fields:
            raise BadInput("there is no such field; --help lists them", where=_flag(name))
        values[operation.fields[name].place][name] = operation.fields[name].read(text)
    path = operation.path
    for name in re.findall(r"{(\w+)}", path):
        if not str(values["path"].get(name, "")).strip("."):
            raise BadInput("this is needed", where=_flag(name))
        path = path.replace(f"{{{name}}}", quote(str(values["path"][name]), safe=""))
    body: object = given
    if operation.takes_json:
        try:
            body = json.loads(given or "{}", parse_float=str) | values["body"]
        except (ValueError, TypeError) as error:
            raise BadInput(f"not a JSON object: {error}", where="--body") from error
    return connection.request(operation.method, path, body, values["query"])


def _read(name: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise BadInput(f"cannot read it: {error.strerror}", where=name) from error


def _show(answer: httpx.Response, out: str | None, *, as_json: bool) -> None:
    if out:
        try:
            Path(out).write_bytes(answer.content)
        except OSError as error:
            raise BadInput(f"cannot write it: {error.strerror}", where=out) from error
    elif "json" in answer.headers.get("content-type", "") and answer.content:
        (print_json if as_json else _print_for_a_person)(answer.json())
    elif answer.content:
        sys.stdout.buffer.write(answer.content)
    else:
        print("{}" if as_json else "Done.")


def _print_for_a_person(value: Any, title: str | None = None) -> None:
    def is_table(each: object) -> bool:
        return isinstance(each, list) and all(isinstance(row, dict) for row in each)

    def brief(each: object) -> object:
        return json.dumps(each, ensure_ascii=False) if isinstance(each, list | dict) else each

    if is_table(value) and value:
        plain = [key for key, each in value[0].items() if not isinstance(each, list | dict)]
        keys = [
            key
            for key in plain
            if key != "version" and any(row.get(key) is not None for row in value)
        ]
        if len(value) > 1 and len(keys) <= MOST_COLUMNS:
            print_table(title, keys, ([row.get(key) for key in keys] for row in value))
        else:
            for row in value:
                _print_for_a_person(row, title)
    elif isinstance(value, dict):
        if facts := [(k, brief(v)) for k, v in value.items() if v is not None and not is_table(v)]:
            print_facts(title, facts)
        for key, each in value.items():
            if is_table(each) and (each or not facts):
                _print_for_a_person(each, None if key == "items" else key)
    else:
        print("None." if value == [] else brief(value))
