"""Things to do at simulated times, done in order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from heapq import heappop, heappush
from itertools import count

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from flexdesk.simulation.sandbox import Sandbox
from flexdesk_shared.gbtime import show


@dataclass(frozen=True, order=True)
class _Step:
    at: datetime
    number: int
    label: str = field(compare=False)
    do: Callable[[], object] = field(compare=False)
    needs: Sequence[str] | None = field(compare=False)


class Timeline:
    def __init__(self, sandbox: Sandbox) -> None:
        self.sandbox = sandbox
        self._steps: list[_Step] = []
        self._numbers = count()

    def at(
        self,
        moment: datetime,
        label: str,
        do: Callable[[], object] = lambda: None,
        *,
        needs: Sequence[str] | None = None,
    ) -> None:
        """Schedules a step. Steps at one moment keep their order, and a step may add later ones.

        The platform is at rest when a step runs, unless it `needs` only some services' clocks.
        """
        heappush(self._steps, _Step(moment, next(self._numbers), label, do, needs))

    def run(self) -> None:
        """Runs the steps in order, with a progress bar if standard error is a terminal."""
        console = Console(stderr=True)
        columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as bar:
            task, done = bar.add_task(""), 0
            while self._steps:
                step, total = self._steps[0], done + len(self._steps)
                heappop(self._steps)
                bar.update(
                    task, completed=done, total=total, description=f"{show(step.at)}  {step.label}"
                )
                if step.needs is None:
                    self.sandbox.advance(step.at)
                else:
                    self.sandbox.move(step.at, step.needs)
                step.do()
                done += 1
