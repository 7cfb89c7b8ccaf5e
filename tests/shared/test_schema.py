"""The tables that each service declares are the ones that its migrations make."""

import asyncio
import runpy

import asyncpg
import pytest
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from flexdesk.hosting.catalogue import service_called
from flexdesk_shared.db import tables as common

NAMES = ("conflicts", "declarations", "dispatch", "lfm", "metering", "settlement")

DESCRIPTION = """
    with tables as (
        select oid, relname from pg_class
        where relnamespace = current_schema()::regnamespace and relkind in ('r', 'p')
        and not relispartition and relname <> 'alembic_version')
    select concat_ws(' ', relname, attname, format_type(atttypid, atttypmod),
                     case when attnotnull then 'not null' end, nullif(attidentity, ''),
                     nullif(attgenerated, ''), pg_get_expr(adbin, adrelid))
    from tables join pg_attribute on attrelid = tables.oid
    left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
    where attnum > 0 and not attisdropped
    union all
    select relname || ' ' || replace(pg_get_constraintdef(pg_constraint.oid), ' NOT VALID', '')
    from tables join pg_constraint on conrelid = tables.oid where contype not in ('n', 't')
    union all
    select replace(pg_get_indexdef(indexrelid), current_schema() || '.', '')
    from tables join pg_index on indrelid = tables.oid
    where indexrelid not in (select conindid from pg_constraint)"""


def differences(address, name, *declared):
    """What only the migrations have, and what only the declarations have, as PostgreSQL puts it."""
    statements = []
    engine = sa.create_mock_engine("postgresql://", lambda each, *_, **__: statements.append(each))
    for metadata in declared:
        metadata.create_all(engine, checkfirst=False)

    async def describe():
        connection = await asyncpg.connect(address, server_settings={"search_path": name})
        try:
            migrated = {row[0] for row in await connection.fetch(DESCRIPTION)}
            await connection.execute("create schema declared; set search_path = declared")
            for each in statements:
                await connection.execute(str(each.compile(dialect=postgresql.asyncpg.dialect())))
            made = {row[0] for row in await connection.fetch(DESCRIPTION)}
        finally:
            await connection.close()
        return sorted(migrated - made), sorted(made - migrated)

    return asyncio.run(describe())


@pytest.mark.parametrize("name", NAMES)
def test_the_migrations_make_the_declared_tables(database, name):
    own = service_called(name).schema
    assert differences(database, name, common.schema.metadata, own.metadata) == ([], [])


def test_a_column_that_only_one_side_has_is_found(database):
    altered = sa.MetaData()
    for table in common.schema.tables:
        table.to_metadata(altered)
    altered.tables["outbox"].append_column(sa.Column("undeclared", sa.Text))
    only_migrated, only_declared = differences(database, "lfm", altered)
    assert only_declared == ["outbox undeclared text"]
    assert "needs relief_w bigint not null" in only_migrated


@pytest.mark.parametrize("name", NAMES)
def test_a_services_migrations_are_one_chain_in_the_order_of_their_numbers(name):
    paths = sorted(service_called(name).migrations.glob("*_[0-9][0-9][0-9]_*.py"))
    named = [runpy.run_path(str(path)) for path in paths]

    assert [int(path.stem.split("_")[1]) for path in paths] == list(range(1, len(paths) + 1))
    assert [each["revision"] for each in named] == [path.stem for path in paths]
    assert [each["down_revision"] for each in named] == [None, *(p.stem for p in paths[:-1])]
