"""From the control room's instruction to the participant's endpoint."""

import asyncio
import json
import time
from itertools import count
from statistics import median
from uuid import uuid4

import numpy as np

from benchmarks import readings, wire
from benchmarks.figures import Figures, check, times
from benchmarks.rig import BARE, Rig, rig
from flexdesk_shared.clock import real_time
from flexdesk_shared.gbtime import DAY, HALF_HOUR, MINUTE, floor_to
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.register import Participant, Zone
from flexdesk_shared.tariff import Prices

LIVE_UNITS = 5000
LIVE_PER_S = 5000
"""As from 300,000 units that report each minute."""
CALLS = 200
FLEET = 200


async def _ready_to_call(platform: Rig, units: int, hooks: wire.Endpoints, fleet: int = 1) -> None:
    """Each unit has an accepted window. A participant has `fleet` units, behind one endpoint."""
    start = floor_to(real_time(), HALF_HOUR)
    made = [readings.unit(number, f"p{number // fleet}") for number in range(units)]
    await platform.publish([Zone(id="zone", name="Zone"), *made])
    owners = [f"p{number}" for number in range(units // fleet)]
    await platform.publish(Participant(id=name, name=name) for name in owners)
    await platform.publish(
        Window(
            **each.belonging,
            id=uuid4(),
            service="dynamic",
            start=start,
            end=start + DAY,
            capacity_w=each.capacity_w,
            prices=Prices.model_validate({"price_per_mwh": 200 + number % 100}),
        )
        for number, each in enumerate(made)
    )
    await platform.until(f"select count(*) = {2 * units + len(owners) + 1} from dispatch.copies")
    token = platform.token("admin")
    wanted = (
        {"participant": name, "url": f"{hooks.url}/{number}", "types": ["event.start"]}
        | {"concurrency": max(1, fleet // 10)}
        for number, name in enumerate(owners)
    )
    requests = [wire.request("POST", "/dispatch/v1/webhooks", each, token) for each in wanted]
    await wire.send_all(platform.port("dispatch"), requests, clients=4)
    await platform.sql.execute("analyze")


async def _until_heard(
    line: wire.Line, request: bytes, hooks: wire.Endpoints, calls: int
) -> tuple[float, list[bytes]]:
    started = time.perf_counter()
    await line.send(request)
    heard_at, bodies = await hooks.hear(calls)
    return heard_at - started, bodies


async def _keep_sending_readings(platform: Rig) -> None:
    token, first = platform.token("participant", readings.OWNER), real_time() - 110 * MINUTE
    watts, sent, began = readings.made_up_watts(5, LIVE_UNITS), 0, time.monotonic()
    async with wire.Line(platform.port("metering")) as line:
        for minute in count():
            for batch in readings.batches(floor_to(first, MINUTE) + minute * MINUTE, watts, token):
                await line.send(batch)
                sent += readings.BATCH
                await asyncio.sleep(began + sent / LIVE_PER_S - time.monotonic())


async def dispatch(scale: int) -> Figures:
    """Ours and the reference take turns, at random moments, so that both meet the same load."""
    units, pauses = 100 * scale, np.random.default_rng(6)
    async with rig(["dispatch", "metering", BARE]) as platform, wire.endpoints() as hooks:
        await readings.add_meters(platform, LIVE_UNITS)
        await _ready_to_call(platform, units, hooks)
        token, load = platform.token("control_room"), _keep_sending_readings(platform)
        async with (
            asyncio.TaskGroup() as tasks,
            wire.Line(platform.port("dispatch")) as ours,
            wire.Line(platform.port(BARE)) as bare,
        ):
            loading = tasks.create_task(load)
            await platform.until("select exists (select from dispatch.last_heard)")
            first, taken = floor_to(real_time(), MINUTE) + 30 * MINUTE, []
            for number in range(-units, 3 * CALLS):
                start = first + (number + units) // units * 10 * MINUTE
                call = {"unit": f"u{number % units}", "service": "dynamic", "start": start}
                asked = wire.request("POST", "/dispatch/v1/events", call | {"minutes": 5}, token)
                await asyncio.sleep(pauses.uniform(0.004, 0.008))
                ours_s, (body,) = await _until_heard(ours, asked, hooks, 1)
                check(json.loads(body)["data"]["unit"] == call["unit"], "the unit that was told")
                await asyncio.sleep(pauses.uniform(0.004, 0.008))
                asked = wire.request("POST", f"/relay?to={hooks.url}/{number % units}", body)
                taken.append((ours_s, (await _until_heard(bare, asked, hooks, 1))[0]))
            loading.cancel()
        runs = np.array(taken[units:]).reshape(3, CALLS, 2)
        return times(np.percentile(runs, 99, axis=1).tolist()) | {
            "ours_median_s": median(runs[..., 0].flat),
            "reference_median_s": median(runs[..., 1].flat),
            "peak_mb": platform.peak_mb(),
        }


async def fanout(scale: int) -> Figures:
    """Fleets of 200 units, each behind one endpoint that takes 20 messages at once."""
    units, runs = 1000 * scale, []
    async with rig(["dispatch", BARE]) as platform, wire.endpoints() as hooks:
        await _ready_to_call(platform, units, hooks, FLEET)
        token, first = platform.token("control_room"), floor_to(real_time(), MINUTE) + 30 * MINUTE
        for run in range(5):
            call = {"service": "dynamic", "start": first + run * 10 * MINUTE, "minutes": 5}
            call |= {"power_w": units * 1_000_000}
            asked = wire.request("POST", "/dispatch/v1/zones/zone/events", call, token)
            ours, bodies = await _cold(platform, "dispatch", asked, hooks, units)
            told = {json.loads(body)["data"]["unit"] for body in bodies}
            check(len(told) == units, "the count of the units that were told")
            path = f"/fan?to={hooks.url}&count={units}&at_once={units // 10}"
            asked = wire.request("POST", path, bodies[0])
            runs.append((ours, (await _cold(platform, BARE, asked, hooks, units))[0]))
            await platform.ask("control_room", "POST", "/dispatch/v1/zones/zone/stop", {})
        return times(runs) | {"peak_mb": platform.peak_mb()}


async def _cold(
    platform: Rig, name: str, request: bytes, hooks: wire.Endpoints, calls: int
) -> tuple[float, list[bytes]]:
    """As when events are hours apart: no connection is open, and the statistics show no queue."""
    await platform.until("select not exists (select from dispatch.outbox where not sent)")
    await platform.until(
        "select not exists (select from dispatch.deliveries where state = 'pending')"
    )
    await platform.sql.execute("analyze")
    hooks.hang_up()
    await asyncio.sleep(0.2)
    async with wire.Line(platform.port(name)) as line:
        return await _until_heard(line, request, hooks, calls)
