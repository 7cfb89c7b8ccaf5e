"""A database role for each service. It may use its own tables, and may not even alter those."""

from collections.abc import Mapping, Sequence

import asyncpg
from pydantic import Field, SecretStr

from flexdesk.hosting.server import database_needed
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed
from flexdesk_shared.settings import Environment

ON_TABLES = "select, insert, update, delete, truncate"


class RolePasswords(Environment):
    declarations_password: SecretStr | None = Field(None, description="For flexdesk_declarations.")
    dispatch_password: SecretStr | None = Field(None, description="For flexdesk_dispatch.")
    metering_password: SecretStr | None = Field(None, description="For flexdesk_metering.")
    lfm_password: SecretStr | None = Field(None, description="For flexdesk_lfm.")
    settlement_password: SecretStr | None = Field(None, description="For flexdesk_settlement.")
    conflicts_password: SecretStr | None = Field(None, description="For flexdesk_conflicts.")

    def of(self, services: Sequence[str]) -> dict[str, SecretStr]:
        given = {name: getattr(self, f"{name}_password") for name in services}
        if lacking := [f"FLEXDESK_{name.upper()}_PASSWORD" for name in given if not given[name]]:
            raise ManyFaults([BadInput("--roles needs this", where=name) for name in lacking])
        return given


async def grant(address: str, passwords: Mapping[str, SecretStr]) -> None:
    """Makes each service's role.

    As the schemas' owner, once they are migrated. Run again, it changes the passwords.
    """
    async with database_needed():
        connection = await asyncpg.connect(address)
    try:
        async with connection.transaction():
            for service, password in passwords.items():
                await _grant(connection, service, password)
    except asyncpg.InsufficientPrivilegeError as error:
        raise NotAllowed(f"--roles needs the owner, with CREATEROLE: {error}") from error
    finally:
        await connection.close()


async def _grant(
    connection: "asyncpg.Connection[asyncpg.Record]", schema: str, password: SecretStr
) -> None:
    role = f"flexdesk_{schema}"
    exists, database, literal = await connection.fetchval(
        """select (to_regrole($1) is not null, quote_ident(current_database()),
                   quote_literal($2::text))""",
        role,
        password.get_secret_value(),
    )
    # By default privileges, a later migration's tables can be used from the moment it commits.
    await connection.execute(f"""
        {"alter" if exists else "create"} role {role} login password {literal};
        grant connect, temporary on database {database} to {role};
        grant usage on schema {schema} to {role};
        grant {ON_TABLES} on all tables in schema {schema} to {role};
        grant usage, select on all sequences in schema {schema} to {role};
        revoke insert, update, delete, truncate on {schema}.alembic_version from {role};
        alter default privileges in schema {schema} grant {ON_TABLES} on tables to {role};
        alter default privileges in schema {schema} grant usage, select on sequences to {role};
    """)
