"""Folders made at random, crowded round the awkward times: a month's ends and a clock change."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise

from flexdesk_shared.tables.writing import write_csv

MONTHS = {
    "2026-03": ["2026-02-28T18:00Z", "2026-03-28T20:00Z", "2026-03-30T00:00Z", "2026-03-31T17:00Z"],
    "2026-10": ["2026-09-30T17:00Z", "2026-10-24T20:00Z", "2026-10-26T00:00Z", "2026-10-31T18:00Z"],
}
"""For each month, the starts of stretches of `STRETCH` minutes."""
STRETCH = 12 * 60
FEES = {"secure": "81.37", "dynamic": "5", "daily": "43.21", "saou": "7.5", "vaou": "3", "pr": "9"}
AVAILABILITY = FEES.keys() - {"pr"}
SERVICES = [*FEES, "restore", "su", "ou"]


@dataclass
class Booking:
    service: str
    start: int
    end: int
    watts: int | None

    @property
    def minutes(self):
        return range(self.start, self.end)


@dataclass
class Unit:
    name: str
    kind: str
    capacity_w: int
    baseline_w: int
    recovery_minutes: int
    step: int
    prices: dict
    windows: list = field(default_factory=list)
    events: list = field(default_factory=list)
    unavailable: list = field(default_factory=list)
    readings: dict = field(default_factory=dict)


def made_up_unit(name, month, chance, *, one_fee=False):
    """With `one_fee`, it has only windows that acceptance would take together."""
    kind = chance.choice(["demand", "generator", "standby"])
    unit = Unit(
        name,
        kind,
        capacity_w=chance.randint(100, 3000) * 1000,
        baseline_w={"demand": -9_000_500, "generator": 1_200_250, "standby": 0}[kind],
        recovery_minutes=chance.choice([0, 0, 15, 90, 360]),
        step=chance.choice([1, 1, 30]),
        prices={
            service: (FEES.get(service, "0"), "0" if service == "pr" else "312.57")
            for service in chance.sample(SERVICES, chance.randint(1, 4))
        },
    )
    for text in MONTHS[month]:
        first = int(datetime.fromisoformat(text).timestamp()) // 60
        _add_windows(unit, first, chance, one_fee)
        _add_events(unit, first, chance)
        _add_readings(unit, first, chance)
        if chance.random() < 0.4:
            start = first + chance.randrange(STRETCH)
            unit.unavailable.append((start, start + chance.choice([1, 30, 100])))
    return unit


def _add_windows(unit, first, chance, one_fee):
    for service in unit.prices:
        edges = sorted(chance.sample(range(first, first + STRETCH + 1, 30), 4))
        for start, end in pairwise(edges):
            share = 1 if service == "pr" else chance.choice([1, 1, 0.5])
            earning = [w for w in unit.windows if {w.service, service} <= AVAILABILITY]
            is_second = any(start < w.end and w.start < end for w in earning)
            if chance.random() < 0.7 and not (one_fee and is_second):
                unit.windows.append(Booking(service, start, end, int(unit.capacity_w * share)))


def _add_events(unit, first, chance):
    for _ in range(8):
        service = chance.choice(list(unit.prices))
        own = [w for w in unit.windows if w.service == service and w.start >= first]
        edges = [edge for each in (*own, *unit.events[-1:]) for edge in (each.start, each.end)]
        edges = edges or [first]
        start, end = sorted(
            chance.choice(edges) if chance.random() < 0.5 else first + chance.randrange(STRETCH)
            for _ in range(2)
        )
        inside = all(any(minute in w.minutes for w in own) for minute in range(start, end))
        free = not any(start < each.end and each.start < end for each in unit.events)
        if first <= start < end and free and service != "pr":
            in_part = service in ("su", "saou", "vaou", "ou") and chance.random() < 0.4
            watts = unit.capacity_w // 4 * chance.choice([1, -1]) if in_part else None
            if inside or service in ("restore", "ou"):
                unit.events.append(Booking(service, start, end, watts))


def _add_readings(unit, first, chance):
    for half in range(first, first + STRETCH, 30):
        level = chance.choice([1.2, 1, 0.95, 0.9, 0.5, 0.25, 0, -0.25])
        for start in range(half, half + 30, unit.step):
            watts = unit.baseline_w + round(unit.capacity_w * level * chance.uniform(0.98, 1.02))
            if unit.step > 1 or chance.random() > 0.06:
                unit.readings |= dict.fromkeys(range(start, start + unit.step), watts)


def write_folder(folder, units):
    def write(stem, header, rows):
        (folder / f"{stem}.csv").write_bytes(write_csv(header.split(), rows))

    def times(*minutes):
        return [datetime.fromtimestamp(60 * minute, UTC) for minute in minutes]

    def rows_of(name):
        return [
            (u.name, b.service, *times(b.start, b.end), b.watts and b.watts / 10**6)
            for u in units
            for b in getattr(u, name)
        ]

    registered = []
    for unit in units:
        sign = -1 if unit.kind == "demand" else 1
        read = [(*times(m), sign * w) for m, w in unit.readings.items() if m % unit.step == 0]
        write(unit.name, "time W", read)
        figures = unit.capacity_w / 10**6, sign * unit.baseline_w / 1000, unit.recovery_minutes / 60
        registered.append((unit.name, "Acme Ltd", "zone", unit.kind, f"{unit.name}.csv", *figures))
    named = "unit participant zone kind readings capacity_mw baseline_kw recovery_hours"
    write("units", named, registered)
    write("windows", "unit service start end capacity_mw", rows_of("windows"))
    write("events", "unit service start end dispatched_mw", rows_of("events"))
    away = [(u.name, *times(*span)) for u in units for span in u.unavailable]
    write("unavailable", "unit start end", away)
    priced = [(u.name, service, *both) for u in units for service, both in u.prices.items()]
    write("prices", "unit service fee price", priced)
