"""The reporting schema says what the API says, and an analyst can do nothing but read it."""

import asyncio
import json
import re
from datetime import date
from decimal import Decimal
from pathlib import Path

import asyncpg
import numpy as np
import pytest

from flexdesk.hosting import reporting
from flexdesk.hosting.catalogue import NAMES
from flexdesk.hosting.data_folder import opened
from flexdesk_metering.readings.series import MISSING, pack
from flexdesk_shared.gbtime import DAY, MINUTE, day_span, minute_number
from tests import servers
from tests.cli.running import flexdesk
from tests.safety.keeping import DATABASE, KEPT, read
from tests.servers import sql
from tests.settlement.billing import API, call, open_books
from tests.world import MW, at

PAGE = (Path(__file__).parents[2] / "docs/reporting.md").read_text()
VIEWS = {
    name: re.findall(r"`(\w+)`", columns)
    for name, columns in re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", PAGE, re.MULTILINE)
}


@pytest.fixture
def views(database):
    assert asyncio.run(reporting.make_views(database, NAMES)) is None
    name = sql(database, "select current_database()")[0][0]
    sql(database, f"alter database {name} set search_path = reporting")
    return lambda query, *args: [dict(row) for row in sql(database, query, *args)]


def assert_alike(rows, answers, *names):
    def typed(value, like):
        if isinstance(like, date):
            return type(like).fromisoformat(value)
        return Decimal(str(value)) if isinstance(like, Decimal) else value

    assert rows
    for row, answer in zip(rows, answers, strict=True):
        assert [row[name] for name in names] == [typed(answer[name], row[name]) for name in names]


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_the_views_hold_the_apis_money_events_and_readings(world, views):
    open_books(world, "acme")
    acme = world.add_unit()
    event = call(world, "gen", "12 17:00", [MW, None, -MW // 3, 900_000], "restore")
    for revision, day in ((1, "2026-02-04"), (2, "2026-02-05")):
        world.advance(f"{day} 09:00")
        acme.post(f"{API}/statements/acme/2026-01/approval", {"revision": revision})
        if revision == 1:
            world.send("gen", "12 17:00", [MW // 2], reason="The meter read double")
            world.rest()

    statement = world.statement()
    assert_alike(views("table statements"), [statement], *VIEWS["statements"])
    figures = ("unit", "service", "delivery", "availability", "utilisation", "in_full")
    assert_alike(views("table statement_lines"), statement["lines"], *figures)
    history = world.statement(revision=1)["lines"] + statement["lines"]
    assert_alike(views("table statement_line_history order by revision"), history, *figures)
    paid = views("select *, starts_at as start, event::text as id from event_payments")
    figures = ("id", "start", "baseline_w", "missing_minutes", "delivery", "payment")
    assert_alike(paid, statement["lines"][0]["events"], *figures)
    listed = list(acme.items(f"{API}/invoices"))
    assert [each["kind"] for each in listed] == ["invoice", "credit_note"]
    assert_alike(views("table invoices order by invoice"), listed, *VIEWS["invoices"][1:])
    lines = [each for n in (1, 2) for each in acme.get(f"{API}/invoices/{n}")["lines"]]
    assert_alike(views("table invoice_lines order by invoice"), lines, *VIEWS["invoice_lines"][4:])
    called = views("select *, ends_at as end from dispatches")
    figures = ("unit", "zone", "state", "direction", "end", "instructed_at", "ends_because")
    assert_alike(called, [world.event({"id": event})], *figures)
    assert (called[0]["peak_w"], called[0]["called_mwh"]) == (MW, Decimal("0.066667"))
    span = {"start": at("12 17:00").isoformat(), "end": at("12 17:04").isoformat()}
    watts = acme.get("/metering/v1/units/gen/readings", **span)["power_w"]
    assert watts == [MW // 2, None, -MW // 3, 900_000]
    assert {row["starts_at"]: row["power_w"] for row in views("table readings")} == {
        at("12 17:00") + n * MINUTE: w for n, w in enumerate(watts) if w is not None
    }
    examples = re.findall(r"```sql\n(.*?)```", PAGE, re.DOTALL)
    assert [len(views(each)) for each in examples] == [1, 1, 1, 1]
    assert {name: list(views(f"table {name}")[0]) for name in VIEWS} == VIEWS


@pytest.mark.parametrize("first_day", [date(2026, 3, 26), date(2026, 10, 22)])
def test_packed_days_of_any_step_and_width_unpack_into_london_days(views, first_day):
    chance, expected = np.random.default_rng(first_day.month), {}
    views("insert into metering.meters values (default, 'a', 'p', 1), (default, 'b', 'p', 1)")
    for offset, step in enumerate((60, 30, 15, 10, 1, 5, 1, 1)):
        day = (first_day - date(1970, 1, 1)).days + offset
        most = (2**31 - 1, 10**11)[offset % 2]
        values = chance.integers(-most, most, 1440 // step)
        values[chance.random(len(values)) < (0, 0.3, 0.9)[offset % 3]] = MISSING
        watts = values.repeat(step)
        views("insert into metering.packed_days values ($1, 1, $2)", day, pack(watts))
        watts[[7, 1400]] = -5, MISSING
        rows = "($1, $3, 1, $3 * 1440 + 7), ($2, $3, 1, $3 * 1440 + 1400)"
        views(f"insert into metering.readings values {rows}", -5, MISSING, day)
        expected |= {day * 1440 + n: w for n, w in enumerate(watts.tolist()) if w != MISSING}

    found = views("table readings")
    assert sorted((minute_number(e["starts_at"]), e["power_w"]) for e in found) == sorted(
        expected.items()
    )
    assert all(each["starts_at"] in day_span(each["day"]) for each in found)

    one_day = f"select * from readings where unit = 'a' and day = '{first_day + 4 * DAY}'"
    plan = views(f"explain (analyze, format json) {one_day}")[0]["QUERY PLAN"]
    assert 0 < rows_read(json.loads(plan)[0]["Plan"], "minutes") <= 1442


def rows_read(node, alias):
    own = node["Actual Rows"] * node["Actual Loops"] if node.get("Alias") == alias else 0
    return own + sum(rows_read(each, alias) for each in node.get("Plans", ()))


@pytest.mark.slow
def test_an_analyst_reads_the_views_and_can_do_nothing_else(tmp_path):
    passwords = {f"{name}_password": f"it's-{name}" for name in (*NAMES, "analyst")}
    with servers.postgres_with_passwords(tmp_path, "owner", "secret", "createrole") as host:
        flexdesk("migrate", "--roles", database=f"postgresql://owner:secret@{host}", **passwords)
        analyst = f"postgresql://flexdesk_analyst:it's-analyst@{host}"
        assert [sql(analyst, f"table {name}") for name in VIEWS] == [[]] * len(VIEWS)
        for statement in (
            *(f"table {name}.copies" for name in NAMES),
            "table settlement.invoices",
            "drop view invoices",
            "create table reporting.mine ()",
        ):
            with pytest.raises(asyncpg.InsufficientPrivilegeError):
                sql(analyst, statement)
        writes = "select has_table_privilege($1::text, 'insert, update, delete')"
        assert not any(sql(analyst, writes, name)[0][0] for name in VIEWS)

        confined = f"postgresql://flexdesk_dispatch:it's-dispatch@{host}"
        assert "database's owner" in asyncio.run(reporting.make_views(confined, ["dispatch"]))


@pytest.mark.slow
def test_the_first_releases_data_can_be_queried_after_an_upgrade_a_backup_and_a_restore(tmp_path):
    async def load(address):
        connection = await asyncpg.connect(address)
        await connection.execute(read(KEPT / "0.1.0" / DATABASE))
        await connection.close()

    old, new = tmp_path / "old", tmp_path / "new"
    counts = " union all ".join(
        f"select count(kept.*), max(kept::text) from {v} kept" for v in VIEWS
    )
    with opened(old, durable=False) as settings:
        asyncio.run(load(settings.database.get_secret_value()))
    flexdesk("migrate", "--data", old)
    before = flexdesk("sql", counts, "--data", old).stdout
    assert len(re.findall(r"^ *[1-9]\d* \|", before, re.MULTILINE)) == len(VIEWS)
    flexdesk("backup", tmp_path / "backup", "--data", old)
    flexdesk("restore", tmp_path / "backup", "--data", new)
    assert flexdesk("sql", counts, "--data", new).stdout == before
