"""What an operator does straight on the database, with or without the services running."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import datetime

import asyncpg
from pydantic import ValidationError

from flexdesk.hosting.catalogue import service_called
from flexdesk.hosting.server import database_needed
from flexdesk_declarations.identity import actions, store
from flexdesk_declarations.identity.models import IssuedCredential, NewCredential, Person
from flexdesk_shared.bus import outbox
from flexdesk_shared.clock import Clock
from flexdesk_shared.db.migrate import SPINE, migrate
from flexdesk_shared.db.pool import Connector, close_pool
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.errors import BadInput, NotAllowed


async def first_admin(db: Database) -> IssuedCredential | None:
    """Only on a platform that has no admin."""
    async with db.transaction() as tx:
        await tx.lock("admins")
        return None if await store.has_an_admin(tx) else await new_admin(tx, "The first admin")


async def new_admin(tx: Tx, name: str) -> IssuedCredential:
    return await actions.issue_credential(tx, NewCredential(role="admin", name=name))


async def migrate_schemas(address: str, names: Sequence[str]) -> None:
    for service in map(service_called, names):
        async with database_needed():
            await migrate(address, service.name, [SPINE, service.migrations])


async def add_admin(address: str, name: str) -> IssuedCredential:
    await migrate_schemas(address, ["declarations"])
    async with _transaction(address, "declarations") as tx:
        return await new_admin(tx, name)


async def admin_password(address: str, username: str) -> str:
    """Adds an admin who can sign in to the portal, or resets that admin's password."""
    await migrate_schemas(address, ["declarations"])
    try:
        person = Person(username=username, name=username, role="admin")
    except ValidationError as error:
        raise BadInput("use letters, digits and . _ @ + -", where="--person") from error
    password = actions.made_up_password()
    password_hash = await actions.hashed(password)
    async with _transaction(address, "declarations") as tx:
        await store.add_person(tx, person, password_hash)
        if (known := await store.person(tx, person.username)) and known.role != "admin":
            raise NotAllowed(f'"{username}" has the role {known.role}', where="--person")
        await store.set_password(tx, person.username, password_hash)
    return password


async def republish(address: str, service: str, since: datetime | None) -> int:
    async with _transaction(address, service) as tx:
        return await outbox.republish(tx, since, None)


@asynccontextmanager
async def _transaction(address: str, service: str) -> AsyncIterator[Tx]:
    connector = Connector(address)
    async with database_needed():
        pool = await connector.pool(service, 1)
    try:
        # A sandbox's clock reads the real time until it is moved, so it serves for both.
        async with Database(pool, service, Clock(sandbox=True), connector).transaction() as tx:
            yield tx
    except asyncpg.UndefinedTableError as error:
        raise NotAllowed(f"{service} has never run on this database") from error
    finally:
        await close_pool(pool)
