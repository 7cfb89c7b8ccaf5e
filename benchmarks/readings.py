"""Taking readings in, and what they cost to keep."""

import asyncio
import json
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from uuid import uuid4

import numpy as np

from benchmarks import wire
from benchmarks.figures import Figures, awaited_seconds, check, rates
from benchmarks.rig import BARE, Rig, rig
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.reader import read_meter_file
from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.arrays import Integers
from flexdesk_shared.bus import lanes
from flexdesk_shared.clock import real_time
from flexdesk_shared.gbtime import DAY, MINUTE, Month, at_minute, floor_to, iso, minute_number
from flexdesk_shared.messages.metering import LiveReadings
from flexdesk_shared.messages.register import Contract, Unit

OWNER = "acme"
MONTH = Month("2026-01").span
BATCH = 1000
ROWS_ALREADY = 10_000_000
CONSUMERS = ("dispatch", "lfm")
MINUTES_SENT = 50
WARM_UP_MESSAGES = 2000
REAL_METER = Path(__file__).parents[2] / "shared" / "data" / "uci-minute-2007.csv"
REAL_OPTIONS = FileOptions(column="Global_active_power", unit="kW", timezone="UTC")

Row = tuple[int, datetime, int]


def unit(number: int, participant: str = OWNER) -> Unit:
    return Unit(
        id=f"u{number}",
        name=f"Unit {number}",
        participant=participant,
        zone="zone",
        kind="standby",
        capacity_w=1_000_000,
        contract=Contract(start=MONTH.start.date() - 100 * DAY),
    )


async def register(platform: Rig, count: int) -> None:
    await platform.publish(unit(number) for number in range(count))
    await platform.until(f"select count(*) = {count} from metering.meters")
    await platform.until(
        "select not exists (select from metering.measurements where due_at < now())"
    )


async def add_meters(platform: Rig, count: int) -> None:
    """Straight into the tables, as registering tens of thousands would take most of the run."""
    await platform.sql.execute(
        f"""insert into metering.meters (unit, participant, reading_minutes, rated_w)
            select 'm' || number, '{OWNER}', 1, 1000000
            from generate_series(0, {count - 1}) as number
            on conflict do nothing;
            insert into metering.measurements
            select 'baseline', unit || '/last', unit, now() - interval '50 days',
                   now() - interval '30 days', null, true from metering.meters
            on conflict do nothing;
            analyze metering.meters, metering.measurements"""
    )


def made_up_watts(seed: int, *shape: int) -> Integers:
    return np.random.default_rng(seed).integers(200_000, 1_200_000, shape)


def keyed_post(path: str, body: object, token: str) -> bytes:
    """With an `Idempotency-Key`, as our own client sends every write."""
    key = f"\r\nidempotency-key: {uuid4()}\r\n".encode()
    return wire.request("POST", path, body, token).replace(b"\r\n", key, 1)


def batches(minute: datetime, watts: Integers, token: str) -> Iterator[bytes]:
    """One minute from each of the meters that `add_meters` made."""
    for first in range(0, len(watts), BATCH):
        part = watts[first : first + BATCH].tolist()
        units = [f"m{first + at}" for at in range(len(part))]
        body = {"unit": units, "start": iso(minute), "power_w": part}
        yield keyed_post("/metering/v1/readings", body, token)


async def copy_seconds(platform: Rig, rows: Sequence[Row]) -> float:
    """Its table grows from run to run, as ours do."""
    await platform.sql.execute(
        """create table if not exists copied (
               meter integer, start timestamptz, power_w bigint, primary key (meter, start))"""
    )
    return await awaited_seconds(platform.sql.copy_records_to_table("copied", records=rows))


async def check_stored(platform: Rig, name: str, start: datetime, watts: Integers) -> None:
    span = f"start={iso(start)}&end={iso(start + len(watts) * MINUTE)}"
    found = await platform.ask("settlement", "GET", f"/metering/v1/units/{name}/readings?{span}")
    check(found["power_w"] == watts.tolist(), f"the readings of {name}")


def _files(start: datetime, watts: Integers) -> Iterator[bytes]:
    """A CSV file for each row of `watts`, whose columns are minutes."""
    times = [f"{start + at * MINUTE:%d/%m/%Y %H:%M}" for at in range(watts.shape[1])]
    for row in watts:
        lines = map("{},{:.3f}\n".format, times, (row / 1000).tolist())
        yield ("Time,Power (kW)\n" + "".join(lines)).encode()


async def upload_seconds(platform: Rig, first_unit: int, watts: Integers) -> float:
    """A file for each row of `watts`, four at a time."""
    token = platform.token("participant", OWNER)
    requests = [
        wire.request("POST", f"/metering/v1/units/u{number}/files", file, token)
        for number, file in enumerate(_files(MONTH.start, watts), first_unit)
    ]
    taken = await awaited_seconds(wire.send_all(platform.port("metering"), requests, clients=4))
    for number, row in enumerate(watts, first_unit):
        await check_stored(platform, f"u{number}", MONTH.start, row)
    return taken


async def upload(scale: int) -> Figures:
    units, runs = 20 * scale, []
    watts = made_up_watts(1, units, MONTH.minutes)
    starts = [MONTH.start + at * MINUTE for at in range(MONTH.minutes)]
    async with rig(["metering"]) as platform:
        await register(platform, 5 * units)
        for run in range(5):
            ours = await upload_seconds(platform, run * units, watts)
            rows = [
                (number, start, power_w)
                for number, row in enumerate(watts.tolist(), run * units)
                for start, power_w in zip(starts, row, strict=True)
            ]
            runs.append((ours, await copy_seconds(platform, rows)))
        return rates(watts.size, runs) | {"peak_mb": platform.peak_mb()}


def _first_minute() -> datetime:
    """The start of the latest `MINUTES_SENT` minutes that lie in one UTC day."""
    now = floor_to(real_time(), MINUTE)
    midnight, length = floor_to(now, DAY), MINUTES_SENT * MINUTE
    return (now if now - length >= midnight else midnight) - length


async def _fill_the_day(platform: Rig, first: datetime, meters: int) -> None:
    """Puts `ROWS_ALREADY` rows of 0 W in the minutes before `first`, going round to the end of its
    day if those are too few. The table is built whole and then attached, which is quicker."""
    day, minute = divmod(minute_number(first), DAY_MINUTES)
    meters = max(meters, 50_000)
    table = await platform.sql.fetchval("select metering.day_table($1)", day)
    await platform.sql.execute(
        f"""create table metering.filled (like metering.readings, check (day = {day}));
            insert into metering.filled (power_w, day, minute, meter)
            select 0, {day}, {day * DAY_MINUTES} + ({minute + DAY_MINUTES} - back) % {DAY_MINUTES},
                   generate_series(1, {meters})
            from generate_series({ROWS_ALREADY // meters}, 1, -1) as back;
            alter table metering.filled add primary key (day, minute, meter);
            drop table if exists metering.{table};
            alter table metering.filled rename to {table};
            alter table metering.readings attach partition metering.{table} for values in ({day})"""
    )
    # As the hours that they stand for would have done.
    await platform.sql.execute(f"vacuum analyze metering.{table}")
    await platform.sql.execute("checkpoint")


async def _warm_up(platform: Rig) -> None:
    """A broker that has just started spends most of its time compiling itself."""
    minute = minute_number(real_time())
    for _ in range(WARM_UP_MESSAGES):
        await platform.publish(
            [LiveReadings(unit=["m0"], minute=[minute], power_w=[0], revision=0)]
        )
    await _consumed(platform)


async def live(scale: int) -> Figures:
    units, minutes, runs, whole_runs = 50_000 * scale, 4, [], []
    watts, first = made_up_watts(2, 5, minutes, units), _first_minute()
    async with rig(["metering", *CONSUMERS]) as platform:
        await add_meters(platform, units)
        await asyncio.gather(_fill_the_day(platform, first, units), _warm_up(platform))
        token = platform.token("participant", OWNER)
        for run, own in enumerate(watts):
            starts = [first + (run * minutes + at) * MINUTE for at in range(minutes)]
            pairs = list(zip(starts, own, strict=True))
            requests = [each for start, row in pairs for each in batches(start, row, token)]
            ours = await awaited_seconds(_send_and_relay(platform, requests, clients=16))
            behind = await awaited_seconds(_consumed(platform))
            rows = [(n, start, w) for start, row in pairs for n, w in enumerate(row.tolist())]
            reference = await copy_seconds(platform, rows)
            runs.append((ours, reference))
            whole_runs.append((ours + behind, reference))
        await _check_rows(platform, watts, requests=watts.size // BATCH)
        await check_stored(platform, "m4321", first, watts[:, :, 4321].ravel())
        figures = rates(minutes * units, runs) | {
            "until_consumed_ratio": rates(minutes * units, whole_runs)["ratio"],
            "row_bytes": await _size_of(platform, "readings") / (ROWS_ALREADY + watts.size),
            "outbox_bytes": await _size_of(platform, "outbox") / watts.size,
            "peak_mb": platform.peak_mb(),
        }
        return figures | await _beside_an_upload(platform, first + 5 * minutes * MINUTE)


async def _beside_an_upload(platform: Rig, first: datetime) -> Figures:
    """The times of live batches, sent one by one: alone, and then while a year's file is uploaded
    for one of their own meters."""
    await platform.publish([unit(0).but(id="m0")])
    await platform.until("select exists (select from metering.copies where id = 'm0')")
    token, port = platform.token("participant", OWNER), platform.port("metering")
    year = made_up_watts(5, 1, 365 * DAY_MINUTES)
    (file,) = _files(start := MONTH.start - 365 * DAY, year)
    sending = keyed_post("/metering/v1/units/m0/files?timezone=UTC", file, token)
    waiting = (
        request
        for at in range(MINUTES_SENT - 20)
        for request in batches(first + at * MINUTE, np.ones(50_000, np.int64), token)
    )
    async with wire.Line(port) as line:

        async def batch_ms() -> float:
            return 1000 * await awaited_seconds(line.send(next(waiting)))

        alone, beside = [await batch_ms() for _ in range(100)], []
        uploading = asyncio.create_task(wire.send_all(port, [sending], clients=1))
        while not uploading.done():
            beside.append(await batch_ms())
        await uploading
    await check_stored(platform, "m0", start, year[0, :DAY_MINUTES])
    return {
        "batch_ms": median(alone),
        "slowest_batch_ms": max(alone),
        "batch_beside_upload_ms": median(beside),
        "slowest_batch_beside_upload_ms": max(beside),
    }


async def _size_of(platform: Rig, table: str) -> int:
    """With its indexes, and any partitions."""
    query = """select coalesce(sum(pg_total_relation_size(relid)), pg_total_relation_size($1::text))
               from pg_partition_tree($1::text)"""
    return int(await platform.sql.fetchval(query, f"metering.{table}"))


async def single(scale: int) -> Figures:
    units, runs = 3000 * scale, []
    watts, first = made_up_watts(3, 5, units), _first_minute()
    async with rig(["metering", *CONSUMERS, BARE]) as platform:
        await add_meters(platform, units)
        await asyncio.gather(_fill_the_day(platform, first, units), _warm_up(platform))
        token = platform.token("participant", OWNER)
        for run, row in enumerate(watts.tolist()):
            bodies = [{"start": iso(first + run * MINUTE), "power_w": each} for each in row]
            requests = [
                keyed_post(f"/metering/v1/units/m{number}/readings", body, token)
                for number, body in enumerate(bodies)
            ]
            ours = await awaited_seconds(_send_and_relay(platform, requests, clients=64))
            await _consumed(platform)
            empty = [keyed_post("/empty", body, token) for body in bodies]
            runs.append(
                (ours, await awaited_seconds(wire.send_all(platform.port(BARE), empty, 64)))
            )
        await _check_rows(platform, watts, requests=watts.size)
        return rates(units, runs) | {"peak_mb": platform.peak_mb()}


async def _send_and_relay(platform: Rig, requests: Sequence[bytes], clients: int) -> None:
    await wire.send_all(platform.port("metering"), requests, clients)
    await platform.until("select not exists (select from metering.outbox where not sent)")


async def _consumed(platform: Rig) -> None:
    async with asyncio.timeout(600):
        for name in CONSUMERS:
            ((group, topics),) = lanes.groups(name, [LiveReadings.topic]).items()
            while await platform.bus.lag(group, topics):  # noqa: ASYNC110
                await asyncio.sleep(0.02)


async def _check_rows(platform: Rig, watts: Integers, requests: int) -> None:
    stored = await platform.sql.fetchrow(
        "select count(*), sum(power_w) from metering.readings where power_w > 0"
    )
    check(
        tuple(stored or ()) == (watts.size, int(watts.sum())), "the count and sum of the readings"
    )
    announced = 0
    for (value,) in await platform.sql.fetch("select value from metering.outbox"):
        announced += len(json.loads(value)["data"]["power_w"])
    check(announced == watts.size, "the count of the readings that were published")
    keys = await platform.sql.fetchval("select count(*) from metering.idempotency_keys")
    check(keys == requests, "the count of the idempotency keys")


async def storage(scale: int) -> Figures:
    """They arrive as live readings, a day at a time, and the service packs each finished day."""
    meters, (source, minutes, watts) = 4 * scale, _a_meter()
    async with rig(["metering"], sandbox=True) as platform:
        await add_meters(platform, meters)
        token = platform.token("participant", OWNER)
        for day in np.unique(minutes // DAY_MINUTES):
            today = minutes // DAY_MINUTES == day
            await platform.move_clock("metering", at_minute((day + 1) * DAY_MINUTES))
            body = {"start": [iso(at_minute(each)) for each in minutes[today]]}
            body |= {"power_w": watts[today].tolist()}
            requests = [
                wire.request("POST", "/metering/v1/readings", body | {"unit": f"m{n}"}, token)
                for n in range(meters)
            ]
            await wire.send_all(platform.port("metering"), requests, clients=1)
        await platform.move_clock("metering", at_minute(minutes[-1]) + timedelta(days=2))
        check(not await platform.sql.fetch("select from metering.readings"), "unpacked readings")
        unbroken = np.flatnonzero(np.diff(minutes, append=0) != 1)[0] + 1
        await check_stored(platform, "m0", at_minute(minutes[0]), watts[:unbroken])
        size, count = await _size_of(platform, "packed_days"), meters * len(watts)
        figures: Figures = {
            "ratio": size / count,
            "bytes": size,
            "readings": count,
            "meter": source,
        }
        return figures | {"days_packed_per_s": await _packing_rate(platform, minutes[-1])}


async def _packing_rate(platform: Rig, after_minute: int, meters: int = 1000) -> float:
    """Of a day whose rows lie as live ones do: minute by minute, and not meter by meter."""
    day = int(after_minute) // DAY_MINUTES + 3
    await add_meters(platform, meters)
    await platform.move_clock("metering", at_minute((day + 1) * DAY_MINUTES - 1))
    await platform.sql.execute(
        f"""insert into metering.readings
            select random() * 1e6, {day}, meter, {day * DAY_MINUTES} + minute
            from generate_series(0, {DAY_MINUTES - 1}) as minute,
                 (select number as meter from metering.meters) as meters order by minute, meter"""
    )
    taken = await awaited_seconds(
        platform.move_clock("metering", at_minute((day + 2) * DAY_MINUTES))
    )
    check(not await platform.sql.fetch("select from metering.readings"), "unpacked readings")
    return meters / taken


def _a_meter() -> tuple[str, Integers, Integers]:
    if not REAL_METER.exists():
        minutes = minute_number(MONTH.start) + np.arange(MONTH.minutes)
        return "made up, as the real one is not here", minutes, made_up_watts(4, len(minutes))
    series = read_meter_file(REAL_METER.read_bytes(), REAL_METER.name, REAL_OPTIONS).series()
    return REAL_METER.name, series.minutes, series.watts
