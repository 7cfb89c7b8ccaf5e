"""`flexdesk bus publish-state`, on a platform that has published every kind of state."""

import asyncio
import json

import pytest

from flexdesk.hosting import upkeep
from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk_shared.bus import sources
from flexdesk_shared.messages.base import State, decode_message
from flexdesk_shared.settings import Settings
from tests.cli.running import flexdesk
from tests.conflicts import files as int009
from tests.safety.stock import RIVAL, UNIT, stocked
from tests.servers import sql

pytestmark = pytest.mark.slow

STATES = {
    kind.topic: kind
    for name in NAMES
    for kind in service_called(name).publishes
    if issubclass(kind, State)
}
BOOKKEEPING = ("outbox", "platform", "audit_log", "idempotency_keys")


@pytest.fixture(scope="module")
def stock(cluster, template, key_files):
    with (
        cluster.database(like=template) as address,
        stocked(Settings(database=address, sandbox=True, **key_files)) as platform,
    ):
        world = platform.world
        world.admin.put("/conflicts/v1/rules", {"marginal_price": 100})
        world.admin.delete("/conflicts/v1/network/model")  # It would not let the DSO give way.
        world.admin.post("/declarations/v1/tariffs", {"month": "2026-06"})
        change = {"zone": "warwick", "service": "secure", "effective": "2026-06-01"}
        world.admin.post("/declarations/v1/prices", change | {"price_per_mwh": 160})
        world.admin.post("/declarations/v1/units/first-claimant/terminations", {"reason": "Sold"})
        prices = {"daily": {"fee_per_mw_day": 120, "price_per_mwh": 150}}
        world.add_zone("rugby", services=["daily"], prices=prices)
        slot = {"weekdays": [1], "from_time": "16:00", "to_time": "17:00"}
        world.add_unit("fixed", RIVAL, "rugby", contract={"fixed_windows": [slot]})
        world.advance("2026-03-05 13:00")
        world.declare(UNIT, "secure", ("2026-03-18 17:00", "2026-03-18 18:00"))
        world.accept(UNIT, "secure", "2026-03-18 17:00", "2026-03-18 18:00")
        world.rest()
        clash = int009.theirs(
            UNIT, id=2, scenario="EMN", day="2026-03-18", sent=f"{world.sandbox.now:%F %T}"
        )
        world.sandbox.client("eso").post("/conflicts/v1/files", int009.table(clash))
        world.rest()
        world.advance("2026-03-17 12:00")
        yield world, address


def logged(address, after=0):
    """The latest version of each state on the bus."""
    rows = sql(address, "select topic, value from bus.log where position > $1", after)
    states = [decode_message(STATES[topic], value).data for topic, value in rows if topic in STATES]
    return {(s.topic, s.copy_index.id): s for s in sorted(states, key=lambda state: state.version)}


def last_position(address):
    return sql(address, "select max(position) from bus.log")[0][0]


def contents(address):
    """A digest of each table that holds a service's work."""
    tables = sql(
        address,
        """select schemaname || '.' || tablename from pg_tables
           where schemaname = any($1) and tablename <> all($2)""",
        NAMES,
        BOOKKEEPING,
    )
    digest = "select '{0}', md5(string_agg(t::text, '' order by t::text)) from {0} as t"
    return dict(sql(address, " union all ".join(digest.format(name) for (name,) in tables)))


@pytest.mark.parametrize("name", NAMES)
def test_every_state_that_a_service_publishes_has_one_source(name):
    service = service_called(name)
    published = [kind.topic for kind in service.publishes if kind.topic in STATES]
    assert sorted(source.kind.topic for source in service.sources) == sorted(published)


def test_each_state_goes_again_as_it_last_went_and_no_subscriber_acts_twice(stock, monkeypatch):
    world, address = stock
    monkeypatch.setattr(sources, "BATCH", 3)
    said, start, before = logged(address), last_position(address), contents(address)
    assert {topic for topic, _ in said} == set(STATES)

    counts = [
        asyncio.run(upkeep.publish_state(address, name, source))
        for name, each in upkeep.state_sources(None, None).items()
        for source in each
    ]
    world.assert_nothing_failed()
    assert logged(address, after=start) == said
    assert sum(counts) == len(said) == last_position(address) - start
    assert contents(address) == before


def test_a_subscriber_learns_of_a_unit_that_no_outbox_holds(stock):
    world, address = stock
    sql(address, "truncate declarations.outbox")
    sql(address, "delete from conflicts.copies where topic = 'unit.registered'")

    said = flexdesk("bus", "publish-state", "--topic", "unit.registered", database=address).stdout
    world.rest()
    assert said == "declarations: 5 messages queued on unit.registered\n"
    copies = sql(address, "select body from conflicts.copies where topic = 'unit.registered'")
    units = {UNIT, "rival-gen", "fixed", "first-claimant", "second-claimant"}
    assert {json.loads(body)["id"] for (body,) in copies} == units
    mistyped = flexdesk("bus", "publish-state", "--topic", "units", database=address, status=2)
    assert "choose from participant.registered" in mistyped.stderr
