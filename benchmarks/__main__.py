"""python -m benchmarks [NAME…] [--json] [--scale N]"""

import argparse
import json
import sys
from dataclasses import dataclass
from importlib import import_module

import uvloop
from rich.console import Console
from rich.table import Table

from benchmarks.figures import Figures
from flexdesk_shared import logs


@dataclass(frozen=True)
class Benchmark:
    module: str
    aim: float
    more_is_better: bool = False

    def reaches(self, ratio: float) -> bool:
        return ratio >= self.aim if self.more_is_better else ratio <= self.aim


BENCHMARKS = {
    "upload": Benchmark("readings", 2, more_is_better=True),
    "live": Benchmark("readings", 0.3, more_is_better=True),
    "single": Benchmark("readings", 0.25, more_is_better=True),
    "storage": Benchmark("readings", 8),
    "dispatch": Benchmark("dispatching", 4),
    "fanout": Benchmark("dispatching", 2),
    "first_told": Benchmark("operating", 10),
    "all_told": Benchmark("operating", 25),
    "register": Benchmark("operating", 2),
    "lock": Benchmark("operating", 2),
    "zones": Benchmark("operating", 0.25),
    "payments": Benchmark("settling", 3),
    "month": Benchmark("settling", 5),
    "clearing": Benchmark("market", 8),
    "trades": Benchmark("trading", 3),
    "contingency": Benchmark("network", 30, more_is_better=True),
    "growth": Benchmark("growth", 12),
}


def run(name: str, scale: int) -> Figures:
    measure = getattr(import_module(f"benchmarks.{BENCHMARKS[name].module}"), name)
    figures: Figures = uvloop.run(measure(scale))
    return {k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in figures.items()}


def as_table(results: dict[str, Figures]) -> Table:
    table = Table("Benchmark", "Ratio", "Aim", "Reached", "Figures")
    for name, figures in results.items():
        wanted, ratio = BENCHMARKS[name], float(figures["ratio"])
        table.add_row(
            name,
            f"{ratio:.3g}",
            f"{'≥' if wanted.more_is_better else '≤'} {wanted.aim:g}",
            "yes" if wanted.reaches(ratio) else "no",
            "\n".join(f"{key}: {value}" for key, value in figures.items() if key != "ratio"),
        )
    return table


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--scale", type=int, default=1, help="how many times the usual work")
    asked = parser.parse_args()
    if unknown := [name for name in asked.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    if asked.scale < 1:
        parser.error("--scale must be 1 or more")
    logs.configure("error", sys.stderr)
    results = {}
    for name in asked.names or BENCHMARKS:
        Console(stderr=True).print(f"Measuring {name}")
        results[name] = run(name, asked.scale)
    if asked.json:
        print(json.dumps(results, indent=2))
    else:
        Console().print(as_table(results))


main()
