"""What an operator does straight on the database, with or without the services running."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from datetime import datetime

import asyncpg
from pydantic import ValidationError

from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk.hosting.server import database_needed
from flexdesk_declarations.identity import actions, store
from flexdesk_declarations.identity.models import IssuedCredential, NewCredential, Person
from flexdesk_shared.bus import outbox
from flexdesk_shared.bus.sources import StateSource, publish_again
from flexdesk_shared.db.clock import Clock
from flexdesk_shared.db.migrate import COMMON_MIGRATIONS, migrate
from flexdesk_shared.db.pool import Connector, close_pool, one_session
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.errors import BadInput, NotAllowed


async def first_admin(db: Database) -> IssuedCredential | None:
    """Makes an admin's credentials, unless the platform has an admin."""
    async with db.transaction() as tx:
        await tx.lock("admins")
        return None if await store.has_an_admin(tx) else await new_admin(tx, "The first admin")


async def new_admin(tx: Tx, name: str) -> IssuedCredential:
    return await actions.issue_credential(tx, NewCredential(role="admin", name=name))


async def migrate_schemas(address: str, names: Sequence[str]) -> None:
    for service in map(service_called, names):
        async with database_needed():
            await migrate(address, service.name, [COMMON_MIGRATIONS, service.migrations])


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


async def usable_services(address: str, named: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The services whose tables this role may use, and why each of the others is left out.

    It refuses if that leaves none, or leaves out one that was named.
    """
    names = [service_called(name).name for name in named] if named else NAMES
    async with database_needed(), one_session(address) as connection:
        rows = await connection.fetch(
            """select name, has_schema_privilege(to_regnamespace(name), 'usage'), current_user
               from unnest($1::text[]) as name""",
            names,
        )
    reasons = [
        f"{name} has never run on this database"
        if may is None
        else f"the role {role} may not use the tables of {name}; run this where {name} runs, "
        "or as the database's owner"
        for name, may, role in rows
        if not may
    ]
    usable = [name for name, may, _ in rows if may]
    if reasons and (named or not usable):
        raise NotAllowed("\n".join(reasons))
    return usable, reasons


async def republish(address: str, service: str, since: datetime | None) -> int:
    async with _transaction(address, service) as tx:
        return await outbox.republish(tx, since, None)


def state_sources(
    services: Sequence[str] | None, topics: Sequence[str] | None
) -> dict[str, list[StateSource]]:
    """By service: the sources of these topics, or of all."""
    sources = {name: service_called(name).sources for name in services or NAMES}
    known = [source.kind.topic for each in sources.values() for source in each]
    if unknown := [topic for topic in topics or () if topic not in known]:
        cause = f'"{unknown[0]}" is not a topic of states here; choose from {", ".join(known)}'
        raise BadInput(cause, where="--topic")
    return {
        name: wanted
        for name, each in sources.items()
        if (wanted := [source for source in each if source.kind.topic in (topics or known)])
    }


async def publish_state(address: str, service: str, source: StateSource) -> int:
    async with _database(address, service) as db:
        return await publish_again(db, source)


@asynccontextmanager
async def _transaction(address: str, service: str) -> AsyncIterator[Tx]:
    async with _database(address, service) as db, db.transaction() as tx:
        yield tx


@asynccontextmanager
async def _database(address: str, service: str) -> AsyncIterator[Database]:
    connector = Connector(address)
    async with database_needed():
        pool = await connector.pool(service, 1)
    try:
        # A sandbox's clock reads the real time until it is moved, so it serves for both.
        yield Database(pool, service, Clock(sandbox=True), connector)
    except asyncpg.UndefinedTableError as error:
        cause = f"{service} lacks a table ({error}); run `flexdesk migrate`"
        raise NotAllowed(cause) from error
    finally:
        await close_pool(pool)
