"""A day's rows have a table of their own, and no reading is lost or kept waiting on its account."""

import asyncio
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import asyncpg
import numpy as np
import pytest

from flexdesk_metering.app import service
from flexdesk_metering.readings import actions, locks, rules
from flexdesk_metering.readings.series import MISSING, pack
from flexdesk_shared.db.migrate import COMMON_MIGRATIONS, migrate
from flexdesk_shared.gbtime import minute_number
from tests.metering.test_meter_files import minutes
from tests.metering.test_readings import UNIT, counts, stored
from tests.servers import sql, wait_until
from tests.world import at, refused

pytestmark = pytest.mark.services("metering")
DAY_13 = rules.day_of(at("13 12:00"))


@pytest.fixture
def owner(world):
    client = world.add_unit()
    world.advance("13 18:00")
    return client


@contextmanager
def session(database, *statements, name="a test"):
    """Another connection, whose transaction stays open after these statements."""
    settings = {"search_path": "metering", "application_name": name}
    with asyncio.Runner() as runner:
        connection = runner.run(asyncpg.connect(database, server_settings=settings))
        try:
            runner.run(connection.execute(";".join(["begin", *statements])))
            yield
        finally:
            runner.run(connection.close())


def days(database, month="2026_01"):
    query = "select right(tablename, 2) from pg_tables where tablename like $1 order by 1"
    return [int(day) for (day,) in sql(database, query, f"readings_{month}_%")]


def row_count(database, table="readings"):
    return sql(database, f"select count(*) from metering.{table}")[0][0]


def wait_until_one_waits(database):
    query = "select from pg_stat_activity where datname = current_database() and wait_event_type = "
    wait_until(lambda: sql(database, query + "'Lock'"), "a wait for a lock")


def test_a_days_table_is_made_ahead_and_dropped_once_it_is_packed(world, owner, database):
    world.send("gen", "13 17:00", [1, -(10**10)])
    assert (days(database), row_count(database, "readings_2026_01_13")) == ([13, 14], 2)
    world.advance("14 01:59")
    world.send("gen", "13 17:02", [3])
    assert days(database) == [13, 14, 15]
    world.advance("14 02:00")
    assert (days(database), row_count(database)) == ([14, 15], 0)

    world.send("gen", "13 17:03", [4])
    world.send("gen", "13 17:00", [9], reason="Reread")
    assert stored(owner) == [9, -(10**10), 3, 4]
    world.rest()
    assert (stored(owner), row_count(database)) == ([9, -(10**10), 3, 4], 0)


def test_what_comes_between_the_packing_and_the_drop_is_packed_too(world, owner, database):
    world.send("gen", "13 17:00", [1, 2, 3])
    world.advance("14 01:00")
    with session(database, "select from readings"):  # As a backup would, this keeps the table.
        world.advance("14 02:00")
        assert (days(database)[0], row_count(database, "packed_days")) == (13, 1)
        world.send("gen", "13 17:03", [4])
        world.send("gen", "13 17:00", [7], reason="Reread")
        owner.delete(f"{UNIT}/readings", start=at("13 17:01"), end=at("13 17:02"), reason="Wrong")
        assert stored(owner) == [7, None, 3, 4]
        world.send("gen", "14 01:59", [5])
    world.rest()
    assert (days(database)[0], stored(owner)) == (14, [7, None, 3, 4])


def test_a_table_with_rows_that_are_not_packed_cannot_be_dropped(world, owner, database):
    world.send("gen", "13 17:00", [1])
    sql(database, "select metering.drop_day_table($1)", DAY_13)
    sql(database, "select metering.seal_day_table($1), metering.drop_day_table($1)", DAY_13)
    assert 13 in days(database)
    assert stored(owner) == [1, None, None, None]


@pytest.mark.unstarted
def test_rows_that_came_before_their_table_are_moved_into_it_even_in_1990(world, database):
    world.advance("1990-01-01 00:10")
    assert days(database, "1990_01") == [1, 2]
    row = minute_number(at("1990-01-05 00:05"))
    sql(database, "insert into metering.readings values (5, $1 / 1440, 1, $1)", row)
    assert row_count(database, "readings_other") == 1
    world.advance("1990-01-05 00:10")
    assert (days(database, "1990_01"), row_count(database, "readings_1990_01_05")) == ([5, 6], 1)


def test_an_open_day_that_release_0_1_0_packed_can_be_added_to_and_struck_out(
    world, owner, database
):
    watts = np.full(1440, MISSING)
    watts[17 * 60 : 17 * 60 + 2] = 1000, 2000
    sql(database, "insert into metering.packed_days values ($1, 1, $2)", DAY_13, pack(watts))
    with refused(409, "stored as 1000 W"):
        world.send("gen", "13 17:00", [5])
    assert counts(owner.post(f"{UNIT}/files", minutes(1, 8, 3).encode(), reason="X")) == (1, 1, 1)
    owner.delete(f"{UNIT}/readings", start=at("13 17:00"), end=at("13 17:01"), reason="Wrong")
    assert stored(owner) == [None, 8000, 3000, None]
    world.advance("15 00:00")
    assert stored(owner) == [None, 8000, 3000, None]


def test_live_readings_do_not_wait_for_an_upload_even_of_their_own_meter_and_day(
    world, owner, database
):
    with ThreadPoolExecutor() as pool:
        # An upload's last step is its audit entry.
        with session(database, "lock table audit_log"):
            upload = pool.submit(owner.post, f"{UNIT}/files", minutes(1, 2).encode())
            wait_until_one_waits(database)
            assert counts(world.send("gen", "13 17:02", [3000])) == (1, 0, 0)
            assert counts(world.send("gen", "13 17:02", [3000, 4000])) == (1, 1, 0)
            assert not upload.done()
        assert counts(upload.result()) == (2, 0, 0)
    assert stored(owner) == [1000, 2000, 3000, 4000]


def test_an_upload_that_a_live_reading_beats_to_a_minute_is_refused(world, owner, database):
    row = np.array([[1], [minute_number(at("13 17:01"))], [5], [0]])
    with ThreadPoolExecutor() as pool:

        async def store_and_linger(tx):
            await actions.store_all_as_new(tx, ["gen"], rules.Rows(*row), by=[1], sent=1)
            upload = pool.submit(owner.post, f"{UNIT}/files", minutes(1, 2).encode())
            await asyncio.to_thread(wait_until_one_waits, database)
            return upload

        with refused(409, "stored as 5 W, not 2000 W"):
            world.transact("metering", store_and_linger).result()
    assert stored(owner) == [None, 5, None, None]


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering")
def test_a_live_reading_that_comes_while_its_event_is_being_closed_closes_it_again(
    world, owner, database
):
    event = world.instruct("gen", "restore", minutes=2)
    world.advance("13 18:03")
    with ThreadPoolExecutor() as pool:
        # The job has read the readings by the time that it stores its result.
        with session(database, "lock table copies in share mode"):
            moved = pool.submit(world.sandbox.move, at("13 18:10"), ["metering"])
            wait_until_one_waits(database)
            world.send("gen", "13 18:01", [7])
        moved.result()
    world.rest()
    closed = world.room.get(f"/metering/v1/events/{event['id']}")
    assert (closed["version"], closed["readings_w"]) == (2, [None, 7])


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("pg_advisory_xact_lock", "live"), ("pg_advisory_xact_lock_shared", "upload")],
)
def test_the_locks_of_release_0_1_0_are_kept_to(world, owner, database, theirs, ours):
    work = {
        "live": lambda: world.send("gen", "13 17:00", [1000]),
        "upload": lambda: owner.post(f"{UNIT}/files", minutes(1, 2).encode()),
    }
    lock = f"select {theirs}({locks.STRIPES_SPACE}, 1)"
    with ThreadPoolExecutor() as pool:
        with session(database, lock, name="flexdesk-metering"):
            done = pool.submit(work[ours])
            wait_until_one_waits(database)
            assert not done.done()
        done.result()
    assert stored(owner)[0] == 1000


def test_the_rows_of_release_0_1_0_are_all_there_after_the_migration(cluster, tmp_path):
    earlier = shutil.copytree(service.migrations, tmp_path / "earlier")
    for path in earlier.glob("metering_*.py"):
        if path.stem >= "metering_005":
            path.unlink()
    rows = [(n, day, 1, day * 1440 + n) for day in (DAY_13 - 1, DAY_13) for n in (1, 2)]
    with cluster.database() as address:
        asyncio.run(migrate(address, "metering", [COMMON_MIGRATIONS, earlier]))
        sql(address, f"insert into metering.readings values {str(rows)[1:-1]}")
        asyncio.run(migrate(address, "metering", [COMMON_MIGRATIONS, service.migrations]))

        found = sql(address, "select power_w, day, meter, minute from metering.readings order by 4")
        assert [tuple(each) for each in found] == rows
        assert (days(address), row_count(address, "readings_other")) == ([13], 2)
