"""The demo: several stories, lived side by side on one platform."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from flexdesk.calculators.folder.results import print_statements
from flexdesk.demo import conflict, homes, market, trade, weekly
from flexdesk.demo.calendar import MONTH
from flexdesk.simulation.replaying import issued_statements
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.throwaway import throwaway_sandbox
from flexdesk.simulation.timeline import Timeline

Report = Callable[[], None]
Story = Callable[[Timeline, Path], Report | None]
"""Puts its steps on the timeline, with a scratch folder for any files. It may add to the report."""

STORIES: Sequence[Story] = (
    weekly.story,
    homes.story,
    market.story,
    conflict.story,
    trade.story,
)


def live_the_month(sandbox: Sandbox, stories: Sequence[Story] = STORIES) -> list[Report]:
    timeline = Timeline(sandbox)
    with tempfile.TemporaryDirectory(prefix="flexdesk-") as scratch:
        reports = [story(timeline, Path(scratch)) for story in stories]
        timeline.run()
    return [report for report in reports if report]


def run_demo(*, as_json: bool) -> None:
    with throwaway_sandbox() as sandbox:
        reports = live_the_month(sandbox)
        for report in () if as_json else reports:
            report()
        everyone = {each["id"] for each in sandbox.admin.items("/declarations/v1/participants")}
        print_statements(MONTH, issued_statements(sandbox, MONTH, everyone), as_json=as_json)
