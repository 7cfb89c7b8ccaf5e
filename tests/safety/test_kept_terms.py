"""What release 0.1.0 stored of awards, meters and terminations is taken up by today's controls."""

from flexdesk_shared.settings import Settings
from tests.safety.keeping import DATABASE, KEPT, read
from tests.safety.stock import UNIT, running
from tests.safety.test_kept_database import restore
from tests.servers import sql, wait_until

API = "/declarations/v1"
AS_IT_MIGHT_HAVE = """
    update declarations.units set asset_ids = '["G1"]';
    insert into declarations.terminations values ('rival-gen', false, '2027-01-01', 'Sold', now());
"""


def test_an_old_award_ends_and_old_shared_meters_and_terminations_are_published(cluster, key_files):
    with cluster.database() as address:
        restore(address, read(KEPT / "0.1.0" / DATABASE) + AS_IT_MIGHT_HAVE)
        with running(Settings(database=address, sandbox=True, **key_files)) as platform:

            def listed(path):
                return platform.http.get(f"{API}/{path}", headers=platform.signed("admin")).json()[
                    "items"
                ]

            assert [
                (e["effective"], e["until"], e["awarded_w"]) for e in listed(f"prices?unit={UNIT}")
            ] == [
                ("2026-01-19", "2026-01-27", 1_000_000),
                ("2026-01-27", "2026-01-27", None),
            ]
            known_to_lfm = "select id from lfm.copies where topic = 'unit.amended'"
            wait_until(lambda: sql(address, known_to_lfm))
            assert [row[0] for row in sql(address, known_to_lfm)] == ["rival-gen"]
            (claim,) = listed("claims")
            assert (claim["names"], claim["start"][:10]) == (["asset ID G1"], "2026-03-04")
