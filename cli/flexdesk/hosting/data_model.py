"""Writes the page of tables, and of how long each is kept, from their declarations."""

from collections.abc import Iterator, Sequence

from flexdesk_shared.db import tables as common
from flexdesk_shared.db.schema import Expiry, Schema
from flexdesk_shared.service import Service

INTRODUCTION = """# Data model

`make api-docs` writes this page from each feature's `tables.py`, which has the columns. Each
service has a PostgreSQL schema of its own name. The tables may change between releases, so
analysts should use [the reporting schema](reporting.md).

Money, what it was worked out from, and the audit log are kept for good. Rows that are marked
*history* are deleted after `FLEXDESK_HISTORY_DAYS`, which is two years unless it is set. Each
service looks for them when it starts and then every hour. The embedded bus keeps its log, in
the schema `bus`, for as long as the outboxes are kept, and drops nothing that a service has yet
to read."""


def data_model_page(services: Sequence[Service]) -> Iterator[str]:
    yield INTRODUCTION
    yield from _section("In every service", common.schema)
    for service in services:
        yield from _section(service.name, service.schema)
        if topics := ", ".join(f"`{kind.topic}`" for kind in service.expiring_copies):
            yield f"\nIts copies of these topics are history, from when each ends: {topics}."


def _section(title: str, schema: Schema) -> Iterator[str]:
    yield f"\n## {title}\n\n| Table | Key | A row is | Kept |\n|---|---|---|---|"
    for table in schema.tables:
        key = ", ".join(table.primary_key.columns.keys())
        about = " ".join(table.info["about"].split())
        yield f"| `{table.name}` | {key} | {about} | {_kept(table.info['kept'])} |"


def _kept(kept: str | Expiry) -> str:
    if isinstance(kept, str):
        return kept
    return f"History, from `{kept.since}`{f', unless {kept.unless}' if kept.unless else ''}."
