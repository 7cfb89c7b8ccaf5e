"""Writes the documents that are made from the code: OpenAPI, AsyncAPI and three pages."""

import inspect
import json
from collections.abc import Iterator, Sequence
from importlib.metadata import version

from pydantic import JsonValue
from pydantic.json_schema import models_json_schema
from pydantic_core import to_jsonable_python

from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk.hosting.data_model import data_model_page
from flexdesk.hosting.roles import RolePasswords
from flexdesk_portal.settings import PortalSettings
from flexdesk_shared.messages.base import envelope_of
from flexdesk_shared.service import Service
from flexdesk_shared.settings import Environment, Settings
from flexdesk_shared.web.app import create_app


def documents() -> dict[str, str]:
    """The generated documents, by their paths in the docs folder."""
    services = [service_called(name) for name in NAMES]
    described = {f"api/{each.name}.openapi.json": create_app(each).openapi() for each in services}
    described["api/asyncapi.json"] = asyncapi(services)
    written = {
        path: json.dumps(each, indent=1, ensure_ascii=False) for path, each in described.items()
    }
    written["topics.md"] = "\n".join(_topics_page(services))
    written["data-model.md"] = "\n".join(data_model_page(services))
    written["settings.md"] = "\n".join(_settings_page(services))
    return {path: text + "\n" for path, text in written.items()}


def asyncapi(services: Sequence[Service]) -> dict[str, JsonValue]:
    kinds = [kind for service in services for kind in service.publishes]
    references, schemas = models_json_schema(
        [(envelope_of(kind), "serialization") for kind in kinds],
        ref_template="#/components/schemas/{model}",
    )
    channels: dict[str, JsonValue] = {
        kind.topic: {
            "address": kind.topic,
            "description": inspect.getdoc(kind),
            "messages": {
                kind.__name__: {"payload": references[envelope_of(kind), "serialization"]}
            },
        }
        for kind in kinds
    }
    operations: dict[str, JsonValue] = {
        f"{service.name}.{action}.{kind.topic}": {
            "action": action,
            "channel": {"$ref": f"#/channels/{kind.topic}"},
        }
        for service in services
        for action, each in (
            ("send", service.publishes),
            ("receive", [subscription.kind for subscription in service.subscriptions]),
        )
        for kind in each
    }
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Flexdesk's topics", "version": version("flexdesk")},
        "defaultContentType": "application/cloudevents+json",
        "channels": channels,
        "operations": operations,
        "components": {"schemas": schemas["$defs"]},
    }


def _topics_page(services: Sequence[Service]) -> Iterator[str]:
    yield "# Topics\n"
    yield "`make api-docs` writes this page from the code. The messages' fields are in"
    yield "[the AsyncAPI document](api/asyncapi.json).\n"
    yield "| Topic | Written by | Read by | Says |\n|---|---|---|---|"
    for service in services:
        for kind in service.publishes:
            readers = ", ".join(
                reader.name
                for reader in services
                if any(each.kind.topic == kind.topic for each in reader.subscriptions)
            )
            says = (inspect.getdoc(kind) or "").partition("\n")[0]
            yield f"| `{kind.topic}` | {service.name} | {readers} | {says} |"


def _settings_page(services: Sequence[Service]) -> Iterator[str]:
    yield "# Settings\n"
    yield "Each is an environment variable. `make api-docs` writes this page from the code."
    sections: dict[str, Sequence[type[Environment]]] = {"Every service": [Settings]}
    sections |= {service.name: service.settings for service in services if service.settings}
    sections |= {"portal": [PortalSettings], "flexdesk migrate --roles": [RolePasswords]}
    for title, classes in sections.items():
        yield f"\n## {title}\n\n| Variable | Default | Meaning |\n|---|---|---|"
        for name, field in (item for each in classes for item in each.model_fields.items()):
            value = None if field.is_required() else to_jsonable_python(field.default)
            written = value if isinstance(value, str) else json.dumps(value)
            default = (
                "needed" if field.is_required() else "" if value in (None, "") else f"`{written}`"
            )
            meaning = " ".join((field.description or "").split())
            yield f"| `FLEXDESK_{name.upper()}` | {default} | {meaning} |"
