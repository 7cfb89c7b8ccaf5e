"""An upgrade revises nothing that a release issued."""

import json
from decimal import Decimal

import pytest

from flexdesk.simulation.sandbox import connected
from flexdesk_settlement.payments.facts import FIRST_RULES, RULES
from flexdesk_settlement.statements import pending
from flexdesk_shared.gbtime import ALL_TIME
from flexdesk_shared.settings import Settings
from tests.safety.keeping import ANSWERS, DATABASE, KEPT, read
from tests.safety.stock import OWNER, UNIT, running
from tests.safety.test_kept_database import restore
from tests.servers import sql
from tests.settlement.billing import API, DETAILS, settled_offline
from tests.world import World, at

pytestmark = pytest.mark.slow

ISSUED = "select body::text from settlement.statements order by participant, month, revision"
INVOICED = "select body::text from settlement.invoices order by number"


def test_what_the_first_release_issued_moves_only_when_its_data_does(cluster, key_files, tmp_path):
    kept = json.loads(read(KEPT / "0.1.0" / ANSWERS))
    with cluster.database() as address:
        restore(address, read(KEPT / "0.1.0" / DATABASE))
        before = sql(address, ISSUED), sql(address, INVOICED)
        with (
            running(Settings(database=address, sandbox=True, **key_files)) as platform,
            connected(platform.serving.url, *kept["admin"]) as sandbox,
        ):
            world = World(sandbox, platform.serving, start=False)
            moved = DETAILS | {"name": "Renamed", "address": "3 New Street"}
            world.admin.put(f"/declarations/v1/participants/{OWNER}", moved)
            world.transact(
                "settlement", lambda tx: pending.mark_stale(tx, None, ALL_TIME, earns=False)
            )
            world.advance("2026-03-04 13:00")
            world.advance("2026-03-04 14:00")
            assert (sql(address, ISSUED), sql(address, INVOICED)) == before
            assert list(world.admin.items(f"{API}/holds", kind="restatement")) == []

            stated = list(world.settlement.items(f"{API}/statements"))
            assert len(stated) >= 2
            for number, each in enumerate(stated):
                whose = each["participant"], each["month"]
                again = settled_offline(world.settlement, tmp_path / str(number), *whose)
                assert (again, each["rules_version"]) == (Decimal(each["gross"]), FIRST_RULES)

            world.settlement.send_readings([(UNIT, at("13 16:31"), 0)], reason="The fiscal meter")
            world.advance("2026-03-04 15:00")
            revised = world.statement(OWNER)
            assert (revised["revision"], revised["rules_version"]) == (3, FIRST_RULES)
            assert Decimal(revised["net"]) < Decimal("41.85")
            preview = world.settlement.get(f"{API}/statements/{OWNER}/2026-01/restatement")
            assert preview["rules_version_now"] == RULES
            world.assert_nothing_failed()
