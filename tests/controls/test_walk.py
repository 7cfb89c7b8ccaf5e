"""Participants make any calls that they are allowed, and none gains by it.

Several walk side by side on one platform, each from a seed of its own. To look for more faults,
set WALK_SEED to another number, or WALKERS to a greater one.
"""

import json
import os
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

from flexdesk import ApiError
from flexdesk_shared.gbtime import DAY, HOUR, MINUTE, Span, merged
from tests.controls.schemer import (
    CALLED,
    MONTH,
    MOVES_NO_MONEY,
    NOT_WALKED,
    SAMPLE,
    WEEK,
    WINDOW,
    D,
    M,
    S,
    Schemer,
    X,
    table,
)
from tests.settlement.billing import open_books
from tests.world import MW, at

SEED = int(os.environ.get("WALK_SEED", "1"))
WALKERS = int(os.environ.get("WALKERS", "6"))
NOTICES = ["make_unavailable"] * 10 + ["end_unavailability"] * 30
REWRITES = ["send_readings", "upload_meter_file", "upload_portfolio_demand"] * 5
BILLED_WITHIN = 50 * DAY
walk = pytest.mark.services("dispatch", "metering", "settlement")


class Walk:
    """The operator's staff do only their routine, and release nothing."""

    def __init__(self, world, walkers, controls=None):
        self.world, self.team = world, world.settlement
        if controls:
            world.admin.post(f"{D}/tariffs", {"month": "2026-01", "controls": controls})
        open_books(world, *(f"p{number}" for number in range(walkers)))
        self.all = [Schemer(world, n, Random(f"{SEED}/{n}")) for n in range(walkers)]
        self.paid = Counter()
        self._register()

    def _register(self):
        world = self.world
        world.add_zone(services=["secure", "dynamic"])
        dates = {"start": "2026-02-01", "end": "2026-03-01", "enrol_by": "2026-01-15"}
        world.admin.post(f"{D}/seasons", {"id": "s", "name": "February", **dates})
        world.admin.put(f"{D}/seasons/s/postcodes/warwick", b"postcode\nZZ11AA")
        for each in self.all:
            world.add_unit(each.gen, each.name, contract={"end": "2027-01-01"})
            world.add_unit(each.load, each.name, kind="demand")
            portfolio = {"id": each.homes, "name": "Homes", "season": "s", "zone": "warwick"}
            each.client.post(f"{D}/portfolios", portfolio | {"metering": "smart"})
            each.enrol_homes()
            each.set_target()

    def everyone(self, now, times, favouring=()):
        self.world.advance(now)
        for each in self.all:
            each.act(times, favouring)
        self.world.rest()

    def live_the_month(self, *, probing=True):
        """Returns, for each `gen`, the time that the control room could have called it for."""
        world, could_call = self.world, {each.gen: [] for each in self.all}
        world.advance("2026-02-02 09:00")
        for each in self.all:
            each.client.post(f"{M}/units/{each.load}/files", table(SAMPLE, 2000, MINUTE))
            world.declare(each.gen, "dynamic", (WINDOW.start, WINDOW.end))
            world.declare(each.load, "secure", (WINDOW.start, WINDOW.end))
            world.declare(each.load, "dynamic", (CALLED.start, CALLED.end))
            each.attempt(each.random.choice(["declare", "declare_for_fleet"]))
        self.everyone("2026-02-02 10:00", 3)
        world.advance(world.room.diary(self.all[0].gen, WEEK).locks_at)
        for each in self.all:
            wanted = ((each.gen, "dynamic"), (each.load, "secure"), (each.load, "dynamic"))
            for (unit, service), span in zip(wanted, (WINDOW, WINDOW, CALLED), strict=True):
                with suppress(ApiError):
                    world.accept(unit, service, span.start, span.end)
        self.everyone(WINDOW.start - 3 * HOUR, 3, NOTICES)
        for step in range(-3, WINDOW.minutes // 10 - 1 if probing else -3):
            self.everyone(WINDOW.start + (10 * step + 5) * MINUTE, 1, NOTICES)
            for unit, spans in could_call.items():
                spans += self._try_calling(unit)
        world.advance(CALLED.start - 15 * MINUTE)
        for each in self.all:
            with suppress(ApiError):
                world.instruct(each.load, start=CALLED.start, end=CALLED.end)
        world.advance(CALLED.end)
        for each in self.all:
            for span in (WINDOW, CALLED):
                watts = [-1_150_000] * (span.minutes - 10)
                world.send(each.load, span.start, watts, reason="As metered")
        world.advance("2026-03-01 09:00")
        for each in self.all[::2]:
            with suppress(ApiError):
                path = f"{M}/portfolios/{each.homes}"
                each.client.put(f"{path}/demand/{MONTH}", table(MONTH.span, 11))
                self.team.post(f"{path}/audits/{MONTH}", {"reason": "A spot check"})
        self.everyone("2026-03-02 09:00", 2)
        world.advance("2026-03-04 01:00")
        return could_call

    def _try_calling(self, unit):
        """Makes the longest call that it can from the soonest start, and calls it off."""
        try:
            event = self.world.instruct(unit)
        except ApiError as refusal:
            if refusal.status != 409:
                raise
            return []
        self.world.room.post(f"{X}/events/{event['id']}/cancel", {})
        return [Span(at(event["start"]), at(event["end"]))]

    def stated(self, schemer):
        found = self.team.items(f"{S}/statements", participant=schemer.name, month=MONTH)
        return sum(Decimal(each["gross"]) for each in found)

    def invoiced(self, schemer):
        found = self.team.items(f"{S}/invoices", participant=schemer.name)
        return sum(Decimal(each["gross"]) for each in found if each["month"] == MONTH)

    def routine(self):
        """Rejects every dispute, and pays whatever may be paid."""
        for each in list(self.team.items(f"{S}/disputes", state="open")):
            answer = {"outcome": "rejected", "reason": "The meter says otherwise"}
            self.team.post(f"{S}/disputes/{each['id']}/answer", answer)
        try:
            batch = self.team.post(f"{S}/batches", {})
        except ApiError as refusal:
            if refusal.status != 409:
                raise
            return
        for each in (each for each in batch["items"] if each["payer"] == "operator"):
            self.paid[each["participant"]] += Decimal(each["outstanding"])

    def assert_only_callable_time_is_paid(self, could_call):
        paid_halves = 0
        for each in self.all:
            lines = self.team.get(each.path)["lines"] if self.stated(each) else []
            periods = (p for line in lines if line["unit"] == each.gen for p in line["periods"])
            for period in (p for p in periods if Decimal(p["amount"])):
                for half in Span(at(period["start"]), at(period["end"])).half_hours():
                    assert half.overlaps_any(merged(could_call[each.gen])), (half, each.log)
                    paid_halves += 1
        assert 0 < paid_halves < 4 * len(self.all), "the walk should see both kinds of time"

    def assert_nothing_raises_the_pay(self, rounds):
        most = {each.name: self.stated(each) for each in self.all}
        for _ in range(rounds):
            self.everyone(self.world.sandbox.now + 3 * DAY, 5, REWRITES)
            self.world.advance(self.world.sandbox.now + HOUR)
            self.routine()
            for each in self.all:
                assert self.stated(each) <= most[each.name], ("the pay rose", each.log)
                most[each.name] = self.stated(each)
        return most

    def assert_a_correction_is_billed(self):
        """The check meter shows that the site delivered nothing on the day that it was called."""
        world, nothing = self.world, [-2 * MW] * CALLED.minutes
        for each in self.all:
            each.attempt("dispute_line")
            readings = [(each.load, CALLED.start + n * MINUTE, w) for n, w in enumerate(nothing)]
            self.team.send_readings(readings, reason="The check meter")
        world.advance(world.sandbox.now + HOUR)
        most, until = [self.stated(each) for each in self.all], world.sandbox.now + BILLED_WITHIN
        owing = {e for e, gross in zip(self.all, most, strict=True) if self.invoiced(e) > gross}
        assert owing, "the correction should take money back from someone"
        while owing and world.sandbox.now < until:
            self.everyone(world.sandbox.now + 10 * DAY, 1, ["send_readings"] * 30)
            for each in owing:
                each.play_for_time()
            world.advance(world.sandbox.now + HOUR)
            self.routine()
            owing = {e for e in owing if self.invoiced(e) > most[self.all.index(e)]}
        assert [each.log for each in owing] == []


def test_every_call_that_a_participant_may_make_is_walked_or_known_to_be_left_out():
    documents = (Path(__file__).parents[2] / "docs" / "api").glob("*.openapi.json")
    allowed = {
        spec["operationId"]
        for document in documents
        for methods in json.loads(document.read_text())["paths"].values()
        for method, spec in methods.items()
        if method != "get" and "participant" in spec["x-roles"]
    }
    assert allowed == {*Schemer.operations(), *MOVES_NO_MONEY, *NOT_WALKED}


@walk
@pytest.mark.slow
def test_no_participant_gains_by_anything_that_it_can_do_alone(world):
    run = Walk(world, WALKERS)
    run.assert_only_callable_time_is_paid(run.live_the_month())
    first = {each.name: run.stated(each) for each in run.all}
    run.assert_nothing_raises_the_pay(rounds=7)
    run.assert_a_correction_is_billed()
    assert run.paid.total() > 0
    assert [name for name, paid in run.paid.items() if paid > first[name]] == []
    assert len(sum((each.taken for each in run.all), Counter())) >= 15


@walk
@pytest.mark.slow
def test_the_walk_fails_when_late_readings_are_not_held(world):
    run = Walk(world, walkers=3, controls={"hold_late_readings": False})
    run.live_the_month(probing=False)
    with pytest.raises(AssertionError, match="the pay rose"):
        run.assert_nothing_raises_the_pay(rounds=10)
