"""A service's operations, as the methods of one class.

Generators of whole clients bring their own transport, one module for each operation, and no paging.
"""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, replace

from tools.client.schemas import Schema, annotation, loosened

JSON = "application/json"
PAGING = ("limit", "cursor")
HEADER = '''"""The operations of {title}."""

from collections.abc import AsyncIterator, Iterator, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import AsyncSender, Call, Sender, async_every_item, every_item
from flexdesk_client.{service} import models


class {prefix}Operations:
{summary}

    def __init__(self, sender: {prefix}Sender) -> None:
        self._sender = sender
'''


@dataclass(frozen=True)
class Parameter:
    name: str
    place: str
    """`path`, `body`, `query` or `header`."""
    annotation: str
    required: bool = True
    meaning: str = ""

    def __str__(self) -> str:
        if self.required:
            return f"{self.name}: {self.annotation}"
        return f"{self.name}: {self.annotation.removesuffix(' | None')} | None = None"


@dataclass(frozen=True)
class Method:
    name: str
    verb: str
    path: str
    parameters: list[Parameter]
    returns: str
    about: list[str]
    iterates: bool = False

    def at(self, *places: str) -> list[Parameter]:
        return [each for place in places for each in self.parameters if each.place == place]

    def without(self, *names: str) -> list[Parameter]:
        return [each for each in self.parameters if each.place != "query" or each.name not in names]


def operations_module(service: str, document: Schema, *, is_async: bool) -> str:
    header = HEADER.format(
        title=document["info"]["title"],
        service=service,
        prefix="Async" if is_async else "",
        summary=_docstring([document["info"]["summary"]], indent=4),
    )
    methods = [
        _source(method, is_async=is_async)
        for path, operations in document["paths"].items()
        for verb, operation in operations.items()
        # The token route takes a form, and the connection calls it by itself.
        if operation["operationId"] != "issue_token"
        for method in _methods(verb.upper(), path, operation)
    ]
    return "\n".join([header, *methods])


def _methods(verb: str, path: str, operation: Schema) -> Iterator[Method]:
    """The operation, with a second method if it is paged or can also answer with a file."""
    (answer,) = (each for status, each in operation["responses"].items() if status[0] == "2")
    content = answer.get("content", {})
    if JSON in content:
        returns = annotation(loosened(content[JSON]["schema"]))
    else:
        returns = "None" if "204" in operation["responses"] else "bytes"
    about = operation.get("description", "").split("\n\n")
    roles = ", ".join(operation["x-roles"]) or "anyone"
    about.insert(0, f"{operation['summary'].capitalize()}, for {roles}.")
    name = operation["operationId"]
    method = Method(name, verb, path, list(_parameters(operation)), returns, about)
    if JSON in content and len(content) > 1:
        (formats,) = (e["schema"]["enum"] for e in operation["parameters"] if e["name"] == "format")
        files = Parameter("format", "query", f"Literal{[e for e in formats if e != 'json']}")
        method = replace(method, parameters=method.without("format"))
        as_file = [files, *method.parameters]
        yield replace(method, name=f"{name}_as_file", parameters=as_file, returns="bytes")
    yield method
    if returns.startswith("Page["):
        yield replace(
            method,
            name=f"iter_{name.removeprefix('list_')}",
            parameters=method.without(*PAGING),
            about=[f"Every item of `{name}`, page after page."],
            iterates=True,
        )


def _parameters(operation: Schema) -> Iterator[Parameter]:
    for each in operation.get("parameters", ()):
        name = each["name"].lower().replace("-", "_")
        if name != each["name"] and name != "idempotency_key":
            raise ValueError(f"{operation['operationId']}: no way to send {each['name']}")
        kind = annotation(loosened(each["schema"]))
        yield Parameter(
            name, each["in"], kind, each.get("required", False), each.get("description", "")
        )
    if body := operation.get("requestBody"):
        kind = "bytes"
        if JSON in body["content"]:
            kind = f"Mapping[str, object] | {annotation(loosened(body['content'][JSON]['schema']))}"
        yield Parameter("body", "body", kind, body.get("required", False))


def _source(method: Method, *, is_async: bool) -> str:
    keywords = [str(each) for each in method.at("query", "header")]
    signature = ["self", *map(str, method.at("path", "body")), *["*"] * bool(keywords), *keywords]
    meanings = [
        f"`{each.name}`: {each.meaning}"
        for each in method.parameters
        if each.meaning and each.name != "reverse"
    ]
    if method.iterates:
        returns = method.returns.replace("Page", "AsyncIterator" if is_async else "Iterator", 1)
        keyword, result = "def", f"{'async_' * is_async}every_item(self._sender, {_call(method)})"
    else:
        returns, keyword = method.returns, "async def" if is_async else "def"
        result = f"{'await ' * is_async}self._sender.call({_call(method)})"
    return (
        f"    {keyword} {method.name}({', '.join(signature)}) -> {returns}:\n"
        f"{_docstring([*method.about, *meanings], indent=8)}\n"
        f"        {'return ' * (returns != 'None')}{result}\n"
    )


def _call(method: Method) -> str:
    template, names = method.path, [each.name for each in method.at("path")]
    names.sort(key=lambda name: method.path.index(f"{{{name}}}"))
    for name in names:
        template = template.replace(f"{{{name}}}", "{}")
    arguments = [repr(method.verb), repr(template), method.returns]
    if names:
        arguments.append(f"({', '.join(names)}{',' * (len(names) == 1)})")
    if query := method.at("query"):
        arguments.append(f"query={{{', '.join(f'{e.name!r}: {e.name}' for e in query)}}}")
    arguments += [f"{each.name}={each.name}" for each in method.at("body", "header")]
    return f"Call({', '.join(arguments)})"


def _docstring(paragraphs: list[str], indent: int) -> str:
    plain = [each.replace("\\", "\\\\").replace('"', "'") for each in paragraphs if each]
    text = "\n\n".join(textwrap.fill(each, 94 - indent) for each in plain)
    ending = "\n" if "\n" in text else ""
    return textwrap.indent(f'"""{text}{ending}"""', " " * indent)
