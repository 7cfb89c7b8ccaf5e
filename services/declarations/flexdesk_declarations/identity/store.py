import hashlib
from datetime import timedelta

from flexdesk_declarations.identity.models import Credential, Person
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx


def digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


async def add_credential(tx: Tx, credential: Credential, secret: str) -> None:
    # A secret is 256 random bits, so a fast hash is as safe as a slow one.
    await tx.insert("credentials", credential, secret_digest=digest(secret))


async def credential(tx: Tx, client_id: str) -> Credential | None:
    return await tx.first(Credential, "select * from credentials where client_id = $1", client_id)


async def live_credential(tx: Tx, client_id: str, secret: str) -> Credential | None:
    sql = """select * from credentials
             where client_id = $1 and secret_digest = $2 and revoked_at is null"""
    return await tx.first(Credential, sql, client_id, digest(secret))


async def credentials(tx: Tx, paging: Paging, participant: str | None) -> Page[Credential]:
    sql = "select * from credentials where $1::text is null or participant = $1"
    return await page_of(tx, Credential, paging, sql, participant, by=("created_at", "client_id"))


async def revoke(tx: Tx, client_id: str) -> None:
    sql = "update credentials set revoked_at = $2 where client_id = $1 and revoked_at is null"
    await tx.run(sql, client_id, tx.now)


async def has_an_admin(tx: Tx) -> bool:
    sql = """select exists (select from credentials where role = 'admin' and revoked_at is null)
             or exists (select from people where role = 'admin' and not disabled)"""
    return bool(await tx.value(sql))


async def add_person(tx: Tx, person: Person, password_hash: str) -> bool:
    return await tx.insert("people", person, password_hash=password_hash)


async def person(tx: Tx, username: str) -> Person | None:
    return await tx.first(Person, "select * from people where username = $1", username)


async def people(tx: Tx, paging: Paging, participant: str | None) -> Page[Person]:
    sql = "select * from people where $1::text is null or participant = $1"
    return await page_of(tx, Person, paging, sql, participant, by=("username",))


async def password_hash(tx: Tx, username: str) -> str | None:
    sql = "select password_hash from people where username = $1 and not disabled"
    found: str | None = await tx.value(sql, username)
    return found


async def set_password(tx: Tx, username: str, password_hash: str) -> None:
    sql = "update people set password_hash = $2, disabled = false where username = $1"
    await tx.run(sql, username, password_hash)
    await forget_attempts(tx, username)


async def disable(tx: Tx, username: str) -> None:
    await tx.run("update people set disabled = true where username = $1", username)


async def count_attempt(tx: Tx, username: str, most: int, within: timedelta) -> bool:
    """False once there have been too many. Unknown names count too, and so look the same."""
    await tx.run("delete from sign_in_attempts where last_at < now() - $1::interval", within)
    sql = """insert into sign_in_attempts values ($1, 1, now()) on conflict (username_digest)
             do update set attempts = sign_in_attempts.attempts + 1, last_at = now()
             where sign_in_attempts.attempts < $2"""
    return bool(await tx.run(sql, digest(username), most))


async def forget_attempts(tx: Tx, username: str) -> None:
    await tx.run("delete from sign_in_attempts where username_digest = $1", digest(username))
