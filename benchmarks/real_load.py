"""A month of UK Power Networks' dispatches, with made-up readings, through the services.

python -m benchmarks.real_load DISPATCHES.csv 2025-11 NEW_FOLDER
"""

import csv
import json
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

from benchmarks.figures import check
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.tables.writing import write_csv

SERVICES = {
    "Scheduled Availability": "saou",
    "Peak Reduction": "pr",
    "Long-Term Utilisation": "su",
    "Day-Ahead": "su",
}


@dataclass(frozen=True)
class Dispatch:
    """A row is either availability or utilisation."""

    unit: str
    participant: str
    zone: str
    service: str
    span: Span
    mw: Decimal
    price: Decimal
    is_availability: bool

    @property
    def is_window(self) -> bool:
        return self.is_availability or self.service != "saou"

    @property
    def is_event(self) -> bool:
        return not self.is_availability and self.service != "pr"

    @property
    def price_column(self) -> str:
        return "price" if self.is_event else "fee"


def read_month(path: Path, month: Month) -> list[Dispatch]:
    found = []
    with path.open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            span = Span(
                *(datetime.fromisoformat(row[f"{end}_time_utc"]) for end in ("start", "end"))
            )
            kind = "availability" if Decimal(row["availability_mw_req"]) else "utilisation"
            names = row["fu_id"], row["company_name"], row["zone"], SERVICES[row["product"]]
            figures = Decimal(row[f"{kind}_mw_req"]), Decimal(row[f"{kind}_price"])
            if span.start in month.span:
                found.append(Dispatch(*names, span, *figures, kind == "availability"))
    return sorted(dict.fromkeys(found), key=lambda each: (not each.is_window, each.span))


def as_units(dispatches: list[Dispatch]) -> dict[str, list[Dispatch]]:
    """A unit has one price for a service, and one event at a time. So a site that holds two
    contracts at once becomes two units, as its operator would have to register it."""
    units: dict[str, list[Dispatch]] = defaultdict(list)
    for new in dispatches:
        names = (f"{new.unit} #{n}" if n > 1 else new.unit for n in range(1, 10))
        units[next(name for name in names if _fits(new, units.get(name, [])))].append(new)
    return units


def _fits(new: Dispatch, others: list[Dispatch]) -> bool:
    alike = [each for each in others if each.service == new.service]
    repriced = any(e.price_column == new.price_column and e.price != new.price for e in alike)
    rivals = [each for each in alike if each.is_window and new.is_window]
    rivals += [each for each in others if each.is_event and new.is_event]
    return not repriced and not any(each.span.overlaps(new.span) for each in rivals)


def write_folder(folder: Path, units: dict[str, list[Dispatch]], month: Month) -> None:
    rows: dict[str, list[tuple[object, ...]]] = defaultdict(list)
    folder.mkdir(parents=True)
    for number, (name, own) in enumerate(units.items()):
        most_mw, file = max(each.mw for each in own), f"meter-{number}.csv"
        rows["units"].append((name, own[0].participant, own[0].zone, "demand", most_mw, file))
        (folder / file).write_text(_meter_file(own, float(most_mw), month, number))
        for each in own:
            row = name, each.service, each.span.start, each.span.end, each.mw
            rows["windows"] += [row] if each.is_window else []
            rows["events"] += [row] if each.is_event else []
        for service in sorted({each.service for each in own}):
            prices = {e.price_column: e.price for e in own if e.service == service}
            rows["prices"].append((name, service, prices.get("fee", 0), prices.get("price", 0)))
    headings = {
        "units": "unit participant zone kind capacity_mw readings",
        "windows": "unit service start end capacity_mw",
        "events": "unit service start end dispatched_mw",
        "prices": "unit service fee price",
    }
    for table, heading in headings.items():
        (folder / f"{table}.csv").write_bytes(write_csv(heading.split(), rows[table]))


def _meter_file(dispatches: list[Dispatch], most_mw: float, month: Month, seed: int) -> str:
    """Half-hourly, as chargers' meters mostly are, from the month that gives the baseline."""
    random = np.random.default_rng(seed)
    span = Span(month.plus(-1).span.start, month.plus(1).span.end)
    kw = 2500 * most_mw * random.normal(1, 0.01, span.minutes)
    for each in (each for each in dispatches if not each.is_availability):
        kw[each.span.indices_in(span)] -= 1000 * float(each.mw) * random.uniform(0.8, 1.15)
    starts = (f"{half.start:%Y-%m-%dT%H:%M}Z" for half in span.half_hours())
    return "time,kW\n" + "".join(map("{},{:.3f}\n".format, starts, kw[::30]))


def main(dispatches: str, month: str, folder: str) -> None:
    rows = read_month(Path(dispatches), Month.parse(month))
    units, results = as_units(rows), []
    write_folder(Path(folder), units, Month(month))
    sites = len({each.unit for each in rows})
    print(f"{len(rows):,} distinct dispatches of {sites} sites, as {len(units)} units")
    for command in ("settle", "replay"):
        started = time.perf_counter()
        arguments = [sys.executable, "-m", "flexdesk", command, folder, "--month", month, "--json"]
        done = subprocess.run(arguments, stdout=subprocess.PIPE, check=False)
        check(not done.returncode, f"{command} did not finish")
        results.append(json.loads(done.stdout)["statements"])
        net = sum(Decimal(each["net"]) for each in results[-1])
        print(f"{command}: £{net:,} net, in {time.perf_counter() - started:.0f} s")
    check(results[0] == results[1], "settle and replay differ")
    print("Every line agrees to the penny.")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
