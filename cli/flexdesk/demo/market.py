"""Two wind farms and a solar farm pay a gas engine to take their curtailment for a period."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from flexdesk.calculators.market import print_clearing
from flexdesk.demo.calendar import on
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.timeline import Timeline
from flexdesk_lfm.clearing.models import Result
from flexdesk_shared.gbtime import MINUTE, show

CONSTRAINT = "/lfm/v1/constraints/march-grid"
START, END = on(18, "12:00"), on(18, "12:30")


@dataclass(frozen=True)
class Plant:
    unit: str
    company: str
    technology: str
    output_w: int
    sensitivity: str
    cost: int

    @property
    def participant(self) -> str:
        return self.company.lower().replace(" ", "-")

    @property
    def is_firm(self) -> bool:
        return self.technology == "thermal"


PLANTS = (
    Plant("gas-engine", "Isle Power", "thermal", 6_000_000, "0.9", 30),
    Plant("north-wind", "Fen Wind", "wind", 8_000_000, "0.8", 90),
    Plant("south-wind", "Fen Wind", "wind", 5_000_000, "0.6", 80),
    Plant("solar-farm", "Level Solar", "solar", 3_000_000, "0.7", 50),
)


def story(timeline: Timeline, scratch: Path) -> Callable[[], None]:
    sandbox = timeline.sandbox
    timeline.at(START - MINUTE, "A constraint needs relief", lambda: _open(sandbox))
    timeline.at(START, "The market clears")
    timeline.at(END, "The meters report", lambda: _follow_set_points(sandbox))
    return lambda: _report(sandbox)


def _register(sandbox: Sandbox) -> None:
    admin = sandbox.admin
    admin.post("/declarations/v1/zones", {"id": "march", "name": "March", "services": ["dynamic"]})
    for name, company in {plant.participant: plant.company for plant in PLANTS}.items():
        admin.post("/declarations/v1/participants", {"id": name, "name": company})
    for plant in PLANTS:
        unit = {"id": plant.unit, "name": plant.unit, "participant": plant.participant}
        terms = {"capacity_w": plant.output_w, "contract": {"start": START.date()}}
        admin.post("/declarations/v1/units", unit | terms | {"zone": "march", "kind": "generator"})
    sandbox.rest()


def _open(sandbox: Sandbox) -> None:
    _register(sandbox)
    market = {"id": "march-grid", "name": "March grid", "location": "March", "period_minutes": 30}
    sandbox.admin.post("/lfm/v1/constraints", market | {"rules": {"approach": "bid-offer"}})
    for plant in PLANTS:
        sandbox.admin.put(f"/lfm/v1/resources/{plant.unit}", {"technology": plant.technology})
        terms = {
            "kind": "firm" if plant.is_firm else "constrained",
            "sensitivity": plant.sensitivity,
        }
        sandbox.admin.put(f"{CONSTRAINT}/resources/{plant.unit}", terms)
        order = {
            "start": START,
            "end": END,
            "offer_price": plant.cost * 11 // 10,
            "bid_price": None if plant.is_firm else plant.cost * 9 // 10,
            "opportunity_cost": plant.cost,
        }
        owner = sandbox.participant(plant.participant)
        owner.post(f"/lfm/v1/resources/{plant.unit}/orders", {"orders": [order]})
        owner.send_readings([(plant.unit, START - 2 * MINUTE, plant.output_w)])
    relief = {"start": START, "end": END, "relief_w": 5_000_000}
    sandbox.control_room.post(f"{CONSTRAINT}/relief", relief)


def _follow_set_points(sandbox: Sandbox) -> None:
    minutes: list[datetime] = [START + at * MINUTE for at in range((END - START) // MINUTE)]
    for plant in PLANTS:
        owner = sandbox.participant(plant.participant)
        (position,) = owner.items(f"/lfm/v1/resources/{plant.unit}/positions")
        power_w = plant.output_w if position["limit_w"] is None else position["limit_w"]
        owner.send_readings([(plant.unit, minute, power_w) for minute in minutes])


def _report(sandbox: Sandbox) -> None:
    (summary,) = sandbox.admin.items(f"{CONSTRAINT}/clearings")
    result = Result.model_validate(
        sandbox.admin.get(f"/lfm/v1/clearings/{summary['id']}")["result"]
    )
    print(f"The curtailment market cleared 5 MW of relief from {show(START)}, for half an hour.")
    print_clearing(result, as_json=False)
