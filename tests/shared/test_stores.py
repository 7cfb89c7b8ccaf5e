"""What the database layer gives every store."""

import json

import asyncpg
import pytest
import sqlalchemy as sa
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_declarations.imports.models import UnitRow
from flexdesk_declarations.register import store as register
from flexdesk_declarations.register.tables import terminations, zones
from flexdesk_shared.db.compiler import to_sql
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.messages.register import Contract, UnitDetails, Zone
from tests.servers import sql

pytestmark = pytest.mark.services("dispatch")


class LaterZone(Zone):
    voltage_kv: int = 0


@given(st.text(), st.integers(0, 2**40), st.lists(st.text(), min_size=1, max_size=4))
def test_a_statement_from_the_cache_carries_its_own_values_and_none_is_in_its_sql(
    name, version, ids
):
    query = sa.select(zones.c.id).where(zones.c.name == name, zones.c.id.in_(ids))
    text, *values = to_sql(query.where(zones.c.version > sa.bindparam("least")), {"least": version})
    assert values == [name, version, *ids]
    assert "'" not in text


def test_a_misspelt_field_or_one_with_nowhere_to_go_is_an_error():
    zone = Zone(id="z", name="Z")
    with pytest.raises(TypeError, match="Zone has no field nmae"):
        zone.but(nmae="Y")
    with pytest.raises(TypeError, match="terminations has no column"):
        row_of(terminations, zone)
    with pytest.raises(TypeError, match="zones has no column nmae"):
        row_of(zones, zone, nmae="Y")


def test_a_new_field_of_the_register_needs_no_migration_and_outlives_an_older_replica(
    world, database
):
    later = LaterZone(id="z", name="Z", voltage_kv=11)
    world.transact("declarations", lambda tx: tx.add(zones, later))
    world.admin.put("/declarations/v1/zones/z", {"name": "Renamed"})
    world.rest()

    stored = world.transact("declarations", lambda tx: tx.first(LaterZone, sa.select(zones)))
    assert stored == later.revised(name="Renamed")
    ((copy,),) = sql(database, "select body from dispatch.copies where id = 'z'")
    assert json.loads(copy)["voltage_kv"] == 11
    assert world.transact("declarations", lambda tx: register.zone(tx, "z")).name == "Renamed"


def test_every_simple_field_of_a_unit_is_a_column_of_its_import():
    fields = UnitDetails.model_fields.keys() | Contract.model_fields.keys()
    whole = {"capacity_w", "contract", "fixed_windows", "expected_windows"}
    whole |= {"sites", "authorised_persons"}
    assert fields - UnitRow.model_fields.keys() == whole


def test_the_database_refuses_an_overlap_and_a_state_that_there_is_not(world, database):
    world.add_unit()
    world.advance("12 16:00")
    world.instruct("gen", "restore", end="12 17:00")

    def repeat(table, **changes):
        changed = json.dumps(changes | {"id": "00000000-0000-0000-0000-000000000000"})
        row = f"jsonb_populate_record(old, $1) from {table} as old"
        sql(
            database,
            f"insert into {table} select (made).* from (select {row} limit 1) as _ (made)",
            changed,
        )

    for table in ("declarations.windows", "dispatch.events"):
        with pytest.raises(asyncpg.ExclusionViolationError):
            repeat(table)
    with pytest.raises(asyncpg.CheckViolationError):
        repeat("dispatch.events", state="paused")
    repeat("dispatch.events", state="cancelled", due_at=None)
    repeat("declarations.windows", service="dynamic")
