"""Who did what and when. An entry commits with the write that it records, and never changes."""

import hashlib
import json
from datetime import datetime

from fastapi import Request
from pydantic import JsonValue

from flexdesk_shared import logs
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import Span

LARGEST_KEPT_BYTES = 64 * 1024
HIDDEN = ("password", "secret", "ceiling")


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


async def record(tx: Tx, caller: Caller, action: str, request: Request, body: bytes) -> None:
    query = request.url.query
    await tx.run(
        """insert into audit_log
           (at, actor, role, participant, action, method, path, request, correlation_id)
           values ($1, $2, $3, $4, $5, $6, $7, $8, $9)""",
        tx.now,
        caller.name,
        caller.role,
        caller.scope,
        action,
        request.method,
        request.url.path + (f"?{query}" if query else ""),
        _summary(request, body),
        logs.correlation_id(),
    )


async def page(tx: Tx, paging: Paging, during: Span, actor: str | None) -> Page[AuditEntry]:
    sql = "select * from audit_log where at >= $1 and at < $2 and actor = coalesce($3, actor)"
    return await page_of(tx, AuditEntry, paging, sql, during.start, during.end, actor)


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
