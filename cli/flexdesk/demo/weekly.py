"""Three companies sell Secure, Dynamic and Restore, some of them better than others."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.demo.calendar import MONTH, on
from flexdesk.simulation.replaying import Replay
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared.gbtime import Span
from flexdesk_shared.tables.writing import write_csv

METERED = Span(MONTH.plus(-1).span.start, MONTH.span.end)


@dataclass(frozen=True)
class Call:
    service: str
    day: int
    start: str
    end: str
    delivery: float

    @property
    def span(self) -> Span:
        return Span(on(self.day, self.start), on(self.day, self.end))


@dataclass(frozen=True)
class Plant:
    name: str
    participant: str
    zone: str
    kind: str
    capacity_mw: float
    usual_kw: float
    service: str
    window_days: tuple[int, ...]
    calls: tuple[Call, ...]


PLANTS = (
    Plant(
        "cold-store",
        "Acme Flex",
        "Daventry",
        "demand",
        0.8,
        1400,
        "secure",
        (6, 14, 21),
        (
            Call("secure", 6, "16:00", "19:00", 1.04),
            Call("secure", 14, "16:00", "18:20", 0.92),
        ),
    ),
    Plant(
        "standby-set",
        "Acme Flex",
        "Warwick",
        "standby",
        1.5,
        0,
        "dynamic",
        (12, 13, 14, 15, 16, 19, 20, 21, 22, 23),
        (
            Call("dynamic", 13, "17:10", "18:25", 1.0),
            Call("dynamic", 20, "16:45", "18:00", 0.99),
            Call("restore", 24, "09:32", "11:05", 1.06),
        ),
    ),
    Plant(
        "chp",
        "Borough Heat",
        "Warwick",
        "generator",
        0.5,
        600,
        "dynamic",
        (12, 13, 14, 15, 16),
        (Call("dynamic", 13, "17:10", "18:25", 0.84),),
    ),
    Plant(
        "pumps",
        "Canal Water",
        "Warwick",
        "demand",
        0.6,
        900,
        "dynamic",
        (19, 20, 21, 22, 23),
        (
            Call("dynamic", 20, "16:45", "18:00", 1.02),
            Call("dynamic", 22, "17:00", "17:45", -0.1),
        ),
    ),
)


def story(timeline: Timeline, scratch: Path) -> None:
    write_folder(scratch / "weekly")
    Replay(timeline, read_folder(scratch / "weekly", MONTH, FolderOptions())).plan()


def write_folder(folder: Path, plants: Sequence[Plant] = PLANTS) -> None:
    tables = {
        "units": write_csv(
            [
                *("unit", "participant", "zone", "kind", "capacity_mw"),
                *("readings", "sign", "stamp", "recovery_hours"),
            ],
            [
                (
                    *(p.name, p.participant, p.zone, p.kind, p.capacity_mw),
                    *(f"{p.name}.csv", "import" if p.kind == "demand" else "export", "start", 1),
                )
                for p in plants
            ],
        ),
        "windows": write_csv(
            ["unit", "service", "start", "end", "capacity_mw"],
            [
                (p.name, p.service, on(day, "16:00"), on(day, "19:00"), p.capacity_mw)
                for p in plants
                for day in p.window_days
            ],
        ),
        "events": write_csv(
            ["unit", "service", "start", "end"],
            [(p.name, c.service, c.span.start, c.span.end) for p in plants for c in p.calls],
        ),
        "unavailable": write_csv(
            ["unit", "start", "end"],
            [(p.name, on(15, "08:00"), on(15, "17:20")) for p in plants if p.kind == "generator"],
        ),
    }
    tables |= {plant.name: _meter_file(plant, seed) for seed, plant in enumerate(plants)}
    folder.mkdir()
    for name, table in tables.items():
        (folder / f"{name}.csv").write_bytes(table)


def _meter_file(plant: Plant, seed: int) -> bytes:
    noise = np.random.default_rng(seed).normal(1, 0.012, METERED.minutes)
    kw = plant.usual_kw * noise
    for call in plant.calls:
        during = call.span.indices_in(METERED)
        change_kw = 1000 * plant.capacity_mw * call.delivery * noise[during]
        kw[during] += -change_kw if plant.kind == "demand" else change_kw
    times = np.datetime64(METERED.start.replace(tzinfo=None), "m") + np.arange(METERED.minutes)
    lines = (f"{time}Z,{value:.1f}\n" for time, value in zip(times.astype(str), kw, strict=True))
    return ("time,kW\n" + "".join(lines)).encode()
