"""Who did what and when. An entry commits with the write that it records, and never changes."""

import hashlib
import json
from collections.abc import Iterator
from datetime import datetime

import sqlalchemy as sa
from fastapi import Request
from pydantic import BaseModel, JsonValue

from flexdesk_shared import logs
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import audit_log
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import Span

LARGEST_KEPT_BYTES = 64 * 1024
HIDDEN = ("password", "secret", "ceiling")
_RECORD = sa.insert(audit_log)


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: JsonValue
    now: JsonValue


class AuditEntry(Model):
    id: int
    at: datetime
    actor: str
    role: str
    participant: str | None
    action: str
    method: str
    path: str
    request: JsonValue
    """The JSON that was sent, less its secrets; for anything else, its size and SHA-256."""
    correlation_id: str
    changes: list[FieldChange] = []
    """For a write that replaced something: what changed, from what and to what."""


async def record(tx: Tx, caller: Caller, action: str, request: Request, body: bytes) -> None:
    query = request.url.query
    await tx.run(
        _RECORD,
        at=tx.now,
        actor=caller.name,
        role=caller.role,
        participant=caller.scope,
        action=action,
        method=request.method,
        path=request.url.path + (f"?{query}" if query else ""),
        request=_summary(request, body),
        correlation_id=logs.correlation_id(),
        changes=[each for was, now in tx.changed for each in _changes(_json(was), _json(now))],
    )


async def page(tx: Tx, paging: Paging, during: Span, actor: str | None) -> Page[AuditEntry]:
    query = sa.select(audit_log).where(
        audit_log.c.at >= during.start,
        audit_log.c.at < during.end,
        matching(audit_log, actor=actor),
    )
    return await read_page(tx, AuditEntry, paging, query)


def _json(model: BaseModel | None) -> JsonValue:
    return _without_secrets(model.model_dump(mode="json", exclude={"version"})) if model else None


def _changes(was: JsonValue, now: JsonValue, at: str = "") -> Iterator[FieldChange]:
    old, new = was or {}, now or {}
    if (old or new) and isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from _changes(old.get(key), new.get(key), f"{at}.{key}" if at else key)
    elif was != now:
        yield FieldChange(field=at, was=was, now=now)


def _summary(request: Request, body: bytes) -> JsonValue:
    if not body:
        return None
    if "json" in request.headers.get("content-type", "") and len(body) <= LARGEST_KEPT_BYTES:
        try:
            return _without_secrets(json.loads(body))
        except (ValueError, RecursionError):
            pass
    return {"bytes": len(body), "sha256": hashlib.sha256(body).hexdigest()}


def _without_secrets(value: JsonValue) -> JsonValue:
    if isinstance(value, list):
        return [_without_secrets(item) for item in value]
    if isinstance(value, dict):
        return {
            key: "(hidden)" if any(word in key for word in HIDDEN) else _without_secrets(item)
            for key, item in value.items()
        }
    return value
