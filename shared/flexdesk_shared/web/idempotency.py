"""`Idempotency-Key`: a repeated write gets its first answer again, and does nothing."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import sqlalchemy as sa
from fastapi import Request, Response

from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.tables import idempotency_keys
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed

HEADER = "Idempotency-Key"

_row = idempotency_keys.c
_REMEMBER = sa.insert(idempotency_keys)
_EARLIER = sa.select(_row.request_digest, _row.status, _row.media_type, _row.answer).where(
    _row.caller == sa.bindparam("caller"), _row.key == sa.bindparam("key")
)
# The lock is the one that `earlier_answer` waits for.
_REMEMBER_IF_FIRST = """
    insert into idempotency_keys (caller, key, request_digest, status, media_type, answer)
    select caller, key, digest, 200, 'application/json', answer
    from unnest($2::text[], $3::text[], $4::bytea[], $5::bytea[])
        as new (caller, key, digest, answer)
    where pg_try_advisory_xact_lock(
        hashtextextended(concat_ws('/', $1::text, 'idempotency', caller, key), 0))
    on conflict do nothing"""


@dataclass(frozen=True)
class Attempt:
    caller: str
    key: str
    digest: bytes

    @classmethod
    def of(cls, request: Request, caller: Caller, body: bytes) -> Self | None:
        key = request.headers.get(HEADER)
        if key is None:
            return None
        if not re.fullmatch(r"[ -~]{1,255}", key):
            raise BadInput("use 1 to 255 printable ASCII characters", where=HEADER)
        # Not from `request.url`, which is slow to build.
        path = request.scope["path"].replace("?", "%3F")
        target = f"{request.method} {path}?".encode() + request.scope["query_string"] + b"\n"
        who = f"{caller.role}/{caller.scope}/{caller.name}"
        return cls(who, key, hashlib.sha256(target + body).digest())

    async def earlier_answer(self, tx: Tx) -> Response | None:
        """Waits for an attempt with the same key that is still under way."""
        await tx.lock("idempotency", self.caller, self.key)
        rows = await tx.rows(_EARLIER, caller=self.caller, key=self.key)
        if not rows:
            return None
        digest, status, media_type, answer = rows[0]
        if digest != self.digest:
            raise BadInput("this key was used for a different request", where=HEADER)
        if answer is None:
            raise NotAllowed("this was done, and its answer held a secret that is shown only once")
        return Response(answer, status, {"Idempotent-Replayed": "true"}, media_type)

    async def remember(self, tx: Tx, answer: Response) -> None:
        secret = answer.headers.get("cache-control") == "no-store"
        await tx.run(
            _REMEMBER,
            caller=self.caller,
            key=self.key,
            request_digest=self.digest,
            status=answer.status_code,
            media_type=answer.headers.get("content-type"),
            answer=None if secret else answer.body,
        )


async def remember_first_answers(tx: Tx, answers: Sequence[tuple[Attempt, bytes]]) -> None:
    """Stores the JSON answers of requests that were done together, without looking at their keys.

    It refuses if any key has been used or is in use. The transaction must then be rolled back, and
    each request go the usual way.
    """
    if not answers:
        return
    rows = ((each.caller, each.key, each.digest, answer) for each, answer in answers)
    status = await tx.connection.execute(_REMEMBER_IF_FIRST, tx.service, *zip(*rows, strict=True))
    if int(status.rpartition(" ")[2]) < len(answers):
        raise NotAllowed("some of the keys are not new", where=HEADER)
