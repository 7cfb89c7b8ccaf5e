"""Every generated file of the client, tidied by ruff."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

from ruff import find_ruff_bin

from tools.client.models import models_module
from tools.client.operations import operations_module

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "client/flexdesk_client"
NOTICE = "# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.\n"


def generated_files() -> dict[Path, str]:
    return {path: _tidied(path, NOTICE + text) for path, text in _untidy_files()}


def _untidy_files() -> Iterator[tuple[Path, str]]:
    services = []
    for path in sorted(ROOT.glob("docs/api/*.openapi.json")):
        service, document = path.name.partition(".")[0], json.loads(path.read_bytes())
        services.append(service)
        folder = PACKAGE / service
        yield folder / "__init__.py", f'"""The {service} service."""\n'
        yield folder / "models.py", models_module(document)
        yield folder / "operations.py", operations_module(service, document, is_async=False)
        yield folder / "async_operations.py", operations_module(service, document, is_async=True)
    yield PACKAGE / "services.py", _services_module(services)


def _services_module(services: list[str]) -> str:
    lines = ['"""Gives whatever can send a call an attribute for each service."""\n']
    lines.append("from flexdesk_client.calls import AsyncSender, Sender")
    for each in services:
        lines.append(f"from flexdesk_client.{each} import operations as {each}")
        lines.append(f"from flexdesk_client.{each} import async_operations as async_{each}")
    for prefix, module in (("", ""), ("Async", "async_")):
        lines.append(f"class {prefix}Services:")
        for each in services:
            kind = f"{module}{each}.{prefix}Operations"
            lines.append(f"    @cached_property\n    def {each}(self: {prefix}Sender) -> {kind}:")
            lines.append(f"        return {kind}(self)")
    lines.insert(1, "from functools import cached_property\n")
    return "\n".join(lines)


def _tidied(path: Path, text: str) -> str:
    for step in (["check", "--fix-only", "--select", "F401,I,UP"], ["format"]):
        command = [find_ruff_bin(), *step, "--quiet", "--stdin-filename", str(path)]
        text = subprocess.check_output(command, input=text, encoding="utf-8", cwd=ROOT)
    return text
