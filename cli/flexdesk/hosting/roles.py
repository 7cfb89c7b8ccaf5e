"""Database roles: one for each service, which may only use its own tables, and the analyst's."""

from collections.abc import Mapping, Sequence

import asyncpg
from pydantic import Field, SecretStr

from flexdesk.hosting.server import database_needed
from flexdesk_shared.db.pool import one_session
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed
from flexdesk_shared.settings import Environment

ON_TABLES = "select, insert, update, delete, truncate"
ANALYST = "flexdesk_analyst"
ANALYST_SESSION = {
    "search_path": "reporting",
    "timezone": "Europe/London",
    "jit": "off",
    # A query, or a transaction that was left open, makes a migration wait.
    "statement_timeout": "5min",
    "idle_in_transaction_session_timeout": "1min",
}


class RolePasswords(Environment):
    declarations_password: SecretStr | None = Field(None, description="For flexdesk_declarations.")
    dispatch_password: SecretStr | None = Field(None, description="For flexdesk_dispatch.")
    metering_password: SecretStr | None = Field(None, description="For flexdesk_metering.")
    lfm_password: SecretStr | None = Field(None, description="For flexdesk_lfm.")
    settlement_password: SecretStr | None = Field(None, description="For flexdesk_settlement.")
    conflicts_password: SecretStr | None = Field(None, description="For flexdesk_conflicts.")
    analyst_password: SecretStr | None = Field(
        None, description="For flexdesk_analyst, which reads the reporting schema. Optional."
    )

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


async def grant_analyst(address: str, password: SecretStr | None) -> None:
    """Makes the role that reads the reporting schema, and nothing else.

    With no password, any that it has stays. The embedded database asks for none.
    """
    try:
        async with database_needed(), one_session(address) as connection, connection.transaction():
            await connection.execute("select pg_advisory_xact_lock(hashtext('reporting'))")
            exists, has_views, database, literal = await connection.fetchval(
                """select (to_regrole($1) is not null, to_regnamespace('reporting') is not null,
                           quote_ident(current_database()), quote_literal($2::text))""",
                ANALYST,
                password.get_secret_value() if password else None,
            )
            if not has_views:
                raise NotAllowed(
                    "there is no reporting schema; run `flexdesk migrate` as the database's owner"
                )
            with_password = f"password {literal}" if literal else ""
            await connection.execute(f"""
                {"alter" if exists else "create"} role {ANALYST} login {with_password};
                grant connect on database {database} to {ANALYST};
                grant usage on schema reporting to {ANALYST};
                grant select on all tables in schema reporting to {ANALYST};
                alter default privileges in schema reporting grant select on tables to {ANALYST};
            """)
            for name, value in ANALYST_SESSION.items():
                await connection.execute(f"alter role {ANALYST} set {name} = '{value}'")
    except asyncpg.InsufficientPrivilegeError as error:
        raise NotAllowed(f"--roles needs the owner, with CREATEROLE: {error}") from error
