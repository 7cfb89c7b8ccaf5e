import hashlib
from datetime import timedelta

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_declarations.identity import tables
from flexdesk_declarations.identity.models import Credential, Person
from flexdesk_declarations.identity.tables import sign_in_attempts
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

_credential, _person, _attempt = tables.credentials.c, tables.people.c, sign_in_attempts.c
_LIVE = _credential.revoked_at.is_(None)


def digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


async def add_credential(tx: Tx, credential: Credential, secret: str) -> None:
    # A secret is 256 random bits, so a fast hash is as safe as a slow one.
    await tx.add(tables.credentials, credential, secret_digest=digest(secret))


async def credential(tx: Tx, client_id: str) -> Credential | None:
    return await tx.first(
        Credential, sa.select(tables.credentials).where(_credential.client_id == client_id)
    )


async def live_credential(tx: Tx, client_id: str, secret: str) -> Credential | None:
    query = sa.select(tables.credentials).where(
        _credential.client_id == client_id, _credential.secret_digest == digest(secret), _LIVE
    )
    return await tx.first(Credential, query)


async def credentials(tx: Tx, paging: Paging, participant: str | None) -> Page[Credential]:
    query = sa.select(tables.credentials).where(
        matching(tables.credentials, participant=participant)
    )
    return await read_page(tx, Credential, paging, query, by=("created_at", "client_id"))


async def revoke(tx: Tx, client_id: str) -> None:
    update = sa.update(tables.credentials).where(_credential.client_id == client_id, _LIVE)
    await tx.run(update.values(revoked_at=tx.now))


async def has_an_admin(tx: Tx) -> bool:
    has_a_program = await tx.exists(_credential.role == "admin", _LIVE)
    return has_a_program or await tx.exists(_person.role == "admin", ~_person.disabled)


async def add_person(tx: Tx, person: Person, password_hash: str) -> bool:
    """Stores a person. False if the username is taken."""
    return await tx.add(tables.people, person, password_hash=password_hash)


async def person(tx: Tx, username: str) -> Person | None:
    return await tx.first(Person, sa.select(tables.people).where(_person.username == username))


async def people(tx: Tx, paging: Paging, participant: str | None) -> Page[Person]:
    query = sa.select(tables.people).where(matching(tables.people, participant=participant))
    return await read_page(tx, Person, paging, query, by=("username",))


async def password_hash(tx: Tx, username: str) -> str | None:
    query = sa.select(_person.password_hash).where(_person.username == username, ~_person.disabled)
    found: str | None = await tx.value(query)
    return found


async def set_password(tx: Tx, username: str, password_hash: str) -> None:
    update = sa.update(tables.people).where(_person.username == username)
    await tx.run(update.values(password_hash=password_hash, disabled=False))
    await forget_attempts(tx, username)


async def disable(tx: Tx, username: str) -> None:
    await tx.run(sa.update(tables.people).where(_person.username == username).values(disabled=True))


async def count_attempt(tx: Tx, username: str, most: int, within: timedelta) -> bool:
    """Counts a try at signing in. False once there have been too many.

    Unknown names count too, and so look the same.
    """
    now = sa.func.now()
    await tx.run(sa.delete(sign_in_attempts).where(_attempt.last_at < now - within))
    first = pg.insert(sign_in_attempts).values(
        username_digest=digest(username), attempts=1, last_at=now
    )
    counted = first.on_conflict_do_update(
        index_elements=sign_in_attempts.primary_key,
        set_={"attempts": _attempt.attempts + 1, "last_at": now},
        where=_attempt.attempts < most,
    )
    return bool(await tx.run(counted))


async def forget_attempts(tx: Tx, username: str) -> None:
    await tx.run(sa.delete(sign_in_attempts).where(_attempt.username_digest == digest(username)))
