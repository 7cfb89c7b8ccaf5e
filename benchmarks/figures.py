"""What a benchmark reports."""

import time
from collections.abc import Awaitable, Callable, Sequence

Figures = dict[str, float | str]
"""`ratio`, and the raw figures that it came from."""


def check(holds: object, what: str) -> None:
    """A quick wrong answer is no result. Unlike `assert`, this cannot be turned off."""
    if not holds:
        raise SystemExit(f"wrong result: {what}")


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


async def awaited_seconds(work: Awaitable[object]) -> float:
    started = time.perf_counter()
    await work
    return time.perf_counter() - started


def rates(count: int, runs: Sequence[tuple[float, float]]) -> Figures:
    """From the seconds of ours and of the reference in each run. More is better."""
    ours, reference = (count / each for each in median_run(runs))
    return {"ratio": ours / reference, "ours_per_s": ours, "reference_per_s": reference}


def times(runs: Sequence[tuple[float, float]]) -> Figures:
    """From the same. Less is better."""
    ours, reference = median_run(runs)
    return {"ratio": ours / reference, "ours_s": ours, "reference_s": reference}


def median_run(runs: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """By its ratio. A shared machine's speed drifts, so only times taken together compare."""
    check(len(runs) % 2, "an even number of runs has no median")
    return sorted(runs, key=lambda run: run[0] / run[1])[len(runs) // 2]
