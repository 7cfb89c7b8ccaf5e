"""`Idempotency-Key`: a repeated write gets its first answer again, and does nothing."""

import hashlib
import re
from dataclasses import dataclass
from typing import Self

from fastapi import Request, Response

from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed

HEADER = "Idempotency-Key"
KEEP_DAYS = 7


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
        target = f"{request.method} {request.url.path}?{request.url.query}\n".encode()
        who = f"{caller.role}/{caller.scope}/{caller.name}"
        return cls(who, key, hashlib.sha256(target + body).digest())

    async def earlier_answer(self, tx: Tx) -> Response | None:
        """Waits for an attempt with the same key that is still under way."""
        await tx.lock("idempotency", self.caller, self.key)
        rows = await tx.rows(
            """select request_digest, status, media_type, answer from idempotency_keys
               where caller = $1 and key = $2""",
            self.caller,
            self.key,
        )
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
            """insert into idempotency_keys
               (caller, key, request_digest, status, media_type, answer)
               values ($1, $2, $3, $4, $5, $6)""",
            self.caller,
            self.key,
            self.digest,
            answer.status_code,
            answer.headers.get("content-type"),
            None if secret else answer.body,
        )


async def prune(tx: Tx) -> None:
    await tx.run(
        "delete from idempotency_keys where created_at < now() - make_interval(days => $1)",
        KEEP_DAYS,
    )
