"""Making credentials, and checking who is signing in."""

import asyncio
import re
import secrets
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from flexdesk_declarations.identity import store
from flexdesk_declarations.identity.models import Credential, IssuedCredential, NewCredential
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.errors import TooFrequent, Unauthenticated

MOST_ATTEMPTS = 5
ATTEMPTS_KEPT = timedelta(minutes=5)

_hasher = PasswordHasher()


async def issue_credential(tx: Tx, wanted: NewCredential) -> IssuedCredential:
    credential = Credential(
        **dict(wanted), client_id=f"client_{secrets.token_hex(8)}", created_at=tx.now
    )
    secret = secrets.token_hex(32)
    await store.add_credential(tx, credential, secret)
    return IssuedCredential(**dict(credential), client_secret=secret)


def made_up_password() -> str:
    return "-".join(secrets.token_hex(3) for _ in range(4))


async def hashed(password: str) -> str:
    return await asyncio.to_thread(_hasher.hash, password.encode(errors="replace"))


async def check_client(db: Database, client_id: str, secret: str) -> Caller:
    async with db.transaction() as tx:
        found = await store.live_credential(tx, _storable(client_id), secret)
    if found is None:
        raise Unauthenticated("the client ID or its secret is wrong, or has been revoked")
    return Caller(found.client_id, found.role, found.participant)


async def check_person(db: Database, username: str, password: str) -> Caller:
    """Counts the attempt first, in a transaction of its own, so that a refusal cannot undo it."""
    username = _storable(username.strip().lower())
    async with db.transaction() as tx:
        allowed = await store.count_attempt(tx, username, MOST_ATTEMPTS, ATTEMPTS_KEPT)
        known_hash = await store.password_hash(tx, username)
    if not allowed:
        minutes = ATTEMPTS_KEPT // timedelta(minutes=1)
        raise TooFrequent(f"too many wrong passwords; wait {minutes} minutes")
    if await asyncio.to_thread(_matches, known_hash, password):
        async with db.transaction() as tx:
            await store.forget_attempts(tx, username)
            if person := await store.person(tx, username):
                return Caller(person.username, person.role, person.participant)
    raise Unauthenticated("the username or the password is wrong")


def _matches(known_hash: str | None, password: str) -> bool:
    """Takes as long for a name that is unknown."""
    try:
        return _hasher.verify(known_hash or _decoy(), password.encode(errors="replace"))
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_bytes(32))


def _storable(name: str) -> str:
    return name if re.fullmatch(r"[!-~]{1,128}", name) else ""
