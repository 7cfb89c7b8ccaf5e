"""A day's check with no platform: the same plan that the service makes, and then acts on."""

from dataclasses import replace
from decimal import Decimal
from itertools import count
from uuid import uuid4

from flexdesk_conflicts.findings import planning, rules
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.grid.models import NetworkParts
from flexdesk_conflicts.int009.reading import read_lines
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_conflicts.network.loaded import load
from flexdesk_conflicts.network.model_file import read_model
from flexdesk_conflicts.schedule.days import span_of
from flexdesk_conflicts.schedule.models import Diary, Rules
from flexdesk_conflicts.schedule.rules import planned
from flexdesk_declarations.windows.rules import withdrawn
from flexdesk_shared.messages.diary import Declaration, Window
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.reliability import Reliability
from flexdesk_shared.tariff import Prices
from tests.conflicts.files import HIERARCHY, table
from tests.world import MW, WEEK, at


class Monday:
    """12 January 2026, seen from the Thursday before. Every service is from 17:00 to 17:30."""

    def __init__(self, model=None, tree=HIERARCHY, **terms):
        nodes = read_hierarchy(tree, "hierarchy.csv").nodes
        self.network = load(NetworkParts(hierarchy=nodes, model=model and read_model(model, "m")))
        self.rules, self.now = Rules(marginal_price=Decimal(100), **terms), at("8 12:00")
        self.diary = Diary(span_of(WEEK), {}, {}, [], [], [], [], [])
        self.lines, self.records, self.notices, self._ids = [], [], [], count(1)

    def spare(self, name, place="Warwick", mw=1, direction="demand_down"):
        """A unit that declared, and was not accepted."""
        contract = {"start": "2026-01-01", "directions": [direction]}
        zone, self._when = place.lower(), {"start": at("12 17:00"), "end": at("12 17:30")}
        self._when["capacity_w"] = round(mw * MW)
        unit = Unit(
            id=name,
            name=name,
            participant="acme",
            zone=zone,
            kind="standby",
            capacity_w=round(mw * MW),
            contract=contract,
        )
        self.diary.units[name], self.diary.zones[zone] = unit, Zone(id=zone, name=place)
        self.diary.declarations.append(
            Declaration(
                **unit.belonging,
                service="secure",
                week=WEEK,
                source="declared",
                state="decided",
                prices=Prices(price_per_mwh=100),
                periods=[self._when],
            )
        )
        return unit

    def window(self, name, place="Warwick", mw=1, direction="demand_down"):
        whose = self.spare(name, place, mw, direction).belonging
        terms = {"service": "secure", "direction": direction, "prices": Prices()}
        self.diary.windows.append(Window(**whose, id=uuid4(), **terms, **self._when))

    def receive(self, rows):
        number = next(self._ids)
        lines = read_lines(table([row | {"id": number} for row in rows]), "eso.csv", "eso")
        self.lines += [replace(line, received_at=self.now) for line in lines]

    @property
    def day(self):
        rows = planned(self.diary, self.rules, [], self.now)
        facts = self.now, self.diary, self.rules, self.network, [], self.lines, rows
        return Day(*facts, self.notices)

    def step(self):
        """One check, with its withdrawals made. Returns the records of which the ESO was told."""
        day = self.day
        plan = planning.plan_for(day, day.hits(), self.records, Reliability([]))
        told = [each.but(amend_transaction_id=1) for each in plan.to_tell]
        self.records = [*plan.records, *told]
        windows = self.diary.windows
        for part in (p for e in told if e.dso_gave_way for p in rules.resolution_of(e).given_up):
            (index,) = (n for n, window in enumerate(windows) if window.id == part.window)
            windows[index] = withdrawn(windows[index], part.span, "x", self.now) or windows[index]
        return told

    def settle(self):
        """Checks until nothing more is done, and returns the conflicts that were not cleared."""
        while self.step():
            pass
        return [e for e in self.records if e.kind == "conflict" and e.state != "cleared"]

    @property
    def withdrawn(self):
        return sorted(window.unit for window in self.diary.windows if window.withdrawn)
