import asyncio
from itertools import pairwise

import asyncpg
import pytest
from prometheus_client import REGISTRY

from flexdesk.hosting.catalogue import service_called
from flexdesk_shared import jobs
from flexdesk_shared.runtime import open_database


def test_a_failing_item_waits_twice_as_long_each_time_up_to_five_minutes():
    now, tries = 0, []
    backoff = jobs.Backoff(clock=lambda: now)
    for now in range(1500):
        ready = backoff.ready(["faulty", "sound"])
        assert "sound" in ready
        if "faulty" in ready:
            tries.append(now)
            backoff.failed("faulty")
    assert [b - a for a, b in pairwise(tries)] == [1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 300, 300]


def test_a_failure_is_forgotten_once_its_item_is_no_longer_due():
    backoff = jobs.Backoff(clock=lambda: 0)
    backoff.failed("item")
    assert (backoff.ready(["item"]), backoff.ready([]), len(backoff)) == ([], [], 0)
    assert backoff.ready(["item"]) == ["item"]


@pytest.mark.parametrize("fault", [ZeroDivisionError(), asyncpg.QueryCanceledError("too slow")])
def test_an_item_that_keeps_failing_is_put_off_and_holds_up_no_other(settings, monkeypatch, fault):
    monkeypatch.setattr(jobs, "FIRST_PAUSE_S", 200)
    waiting, tried = ["faulty", "sound"], []

    async def due(tx):
        return list(waiting)

    async def do(tx, item):
        tried.append(item)
        if item == "faulty":
            raise fault
        waiting.remove(item)

    async def scenario():
        async with open_database(service_called("lfm"), settings) as db:
            runner = jobs.Runner(db, [jobs.Job("trial", due, do)])
            return [await runner.run_once() for _ in range(3)]

    assert asyncio.run(scenario()) == [True, False, False]
    assert tried == ["faulty", "sound"]
    labels = {"service": "lfm", "task": "trial"}
    assert REGISTRY.get_sample_value("flexdesk_jobs_failing", labels) == 1


def run_on_replicas(settings, job, count=1):
    async def replica():
        async with open_database(service_called("lfm"), settings) as db:
            await jobs.run_due(db, [job])

    async def scenario():
        async with asyncio.timeout(60):
            await asyncio.gather(*(replica() for _ in range(count)))

    asyncio.run(scenario())


def test_replicas_share_independent_items_and_never_do_one_together(settings):
    waiting, under_way, done = set(range(8)), set(), []
    four_at_once = asyncio.Barrier(4)

    async def due(tx):
        return sorted(waiting)

    async def do(tx, item):
        if item in waiting:
            assert item not in under_way
            under_way.add(item)
            await four_at_once.wait()
            waiting.remove(item)
            done.append(item)

    run_on_replicas(settings, jobs.Job("trial", due, do, at_once=2), count=2)
    assert sorted(done) == list(range(8))


def test_an_item_that_falls_due_does_not_wait_for_a_slow_one(settings):
    waiting, urgent_done = ["slow"], asyncio.Event()

    async def due(tx):
        return list(waiting)

    async def do(tx, item):
        if item == "slow":
            waiting.append("urgent")
            await urgent_done.wait()
        urgent_done.set()
        waiting.remove(item)

    run_on_replicas(settings, jobs.Job("trial", due, do, at_once=2))
    assert waiting == []


def test_only_the_faulty_item_of_a_batch_is_left_undone(settings):
    waiting = set(range(7))

    async def due(tx):
        return sorted(waiting)

    async def do_many(tx, items):
        if 3 in items:
            raise asyncpg.DataError("no use")
        waiting.difference_update(items)

    run_on_replicas(settings, jobs.in_batches("trial", due, do_many, batch=5))
    assert waiting == {3}
