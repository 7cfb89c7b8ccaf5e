"""As on a managed PostgreSQL, the owner here is no superuser, and roles need their passwords."""

import asyncio

import asyncpg
import pytest

from flexdesk.hosting import upkeep
from flexdesk.hosting.catalogue import NAMES
from flexdesk_shared.errors import NotAllowed
from tests import servers
from tests.cli.running import flexdesk
from tests.servers import sql

pytestmark = pytest.mark.slow

PASSWORDS = {f"{name}_password": f"it's-{name}" for name in NAMES}


@pytest.fixture(scope="module")
def address_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roles")
    with servers.postgres_with_passwords(folder, "owner", "secret", "createrole") as host:

        def address(role, password=None):
            name = role if role == "owner" else f"flexdesk_{role}"
            return f"postgresql://{name}:{password or PASSWORDS[f'{role}_password']}@{host}"

        flexdesk("migrate", "--roles", database=address("owner", "secret"), **PASSWORDS)
        yield address


@pytest.mark.parametrize("service", NAMES)
def test_a_role_uses_its_own_tables_and_can_reach_or_alter_nothing_else(address_of, service):
    address = address_of(service)
    sql(address, f"insert into {service}.outbox (topic, key, value) values ('t', 'k', '')")
    forbidden = [f"select from {other}.outbox" for other in NAMES if other != service]
    forbidden += [
        f"drop trigger only_grows on {service}.audit_log",
        f"alter table {service}.audit_log disable trigger only_grows",
        f"delete from {service}.alembic_version",
        "create table public.mine ()",
        "create schema mine",
        "set role owner",
    ]
    for statement in forbidden:
        with pytest.raises(asyncpg.InsufficientPrivilegeError):
            sql(address, statement)


def test_a_later_table_is_usable_at_once_and_a_password_can_be_changed(address_of):
    owner = address_of("owner", "secret")
    sql(owner, "create table lfm.later (id serial)")
    sql(address_of("lfm"), "insert into lfm.later default values")

    change = ("migrate", "--roles", "--service", "lfm")
    assert "FLEXDESK_LFM_PASSWORD" in flexdesk(*change, database=owner, status=2).stderr
    flexdesk(*change, database=owner, lfm_password="new")
    with pytest.raises(asyncpg.InvalidPasswordError):
        sql(address_of("lfm"), "select")
    assert len(sql(address_of("lfm", "new"), "select from lfm.later")) == 1
    sql(owner, "alter role flexdesk_lfm password 'it''s-lfm'")


def test_a_service_that_may_not_migrate_says_who_must(address_of):
    asyncio.run(upkeep.migrate_schemas(address_of("metering"), ["metering"]))
    with pytest.raises(NotAllowed, match="flexdesk migrate --roles"):
        asyncio.run(upkeep.migrate_schemas(address_of("metering"), ["dispatch"]))


@pytest.mark.parametrize("command", ["republish", "publish-state"])
def test_a_bus_command_does_what_a_services_own_role_may_and_says_what_it_may_not(
    address_of, command
):
    own = address_of("declarations")
    sql(own, "truncate declarations.outbox")
    sql(
        own, "insert into declarations.outbox (topic, key, value, sent) values ('t', 'k', '', true)"
    )
    sql(own, "delete from declarations.zones")
    sql(own, "insert into declarations.zones values ('z', 3, 'Z', $1)", '["secure"]')

    said = flexdesk("bus", command, database=own).stdout
    assert "declarations: 1 messages queued" in said
    assert "the role flexdesk_declarations may not use the tables of dispatch" in said
    assert len(sql(own, "select from declarations.outbox where not sent")) == 1
    refusal = flexdesk("bus", command, "--service", "lfm", database=own, status=2).stderr
    assert "may not use the tables of lfm" in refusal
