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
