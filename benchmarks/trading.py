"""Clearing a day-ahead trade in each of NGED's 1,239 zones, at least cost."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from random import Random

import highspy
import numpy as np

from benchmarks import wire
from benchmarks.figures import Figures, awaited_seconds, check, seconds, times
from benchmarks.readings import unit
from benchmarks.rig import Rig, rig
from flexdesk_lfm.auction.book import Offer, half_number, halves_of
from flexdesk_shared.gbtime import DAY, HALF_HOUR, london
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.tables.writing import write_csv

ZONES = 1239
UNITS_A_ZONE = 4
PROVIDERS = 100
HALF_HOURS = 48
WEIGHT = Decimal("0.25")
FIRST_DAY = date(2026, 1, 13)
TERMS = {
    "variant": "saou-15",
    "selection": "least-cost",
    "utilisation_weight": str(WEIGHT),
    "surplus_limit": 1000,
    "timetable": {
        "gate_opens": {"days_before": 1, "at": "06:00"},
        "gate_closes": {"days_before": 1, "at": "10:00"},
        "results": {"days_before": 1, "at": "11:00"},
    },
}

Book = tuple[list[int], list[tuple[int, Offer]]]
"""A zone's need in each half hour, and its offers with their units' numbers."""


def made_up_book(zone: int, day: date) -> Book:
    """The need follows the day's shape. Each unit offers for stretches of one to six hours, of
    which half are blocks, and two thirds have a minimum."""
    chance, offers = Random(f"{zone}/{day}"), []
    size_w = chance.randint(20, 400) * 1000
    shape = 1.2 - 0.6 * np.cos((np.arange(HALF_HOURS) - 12) * 2 * np.pi / HALF_HOURS)
    needs_w = [round(size_w * each * chance.uniform(0.8, 1.2), -2) for each in shape.tolist()]
    for number in range(zone * UNITS_A_ZONE, (zone + 1) * UNITS_A_ZONE):
        first = 0
        while first < HALF_HOURS:
            end = min(HALF_HOURS, first + chance.randint(2, 12))
            power_w = int(size_w * chance.uniform(0.2, 1) / 100) * 100
            offer = Offer(
                start=london(day) + first * HALF_HOUR,
                end=london(day) + end * HALF_HOUR,
                power_w=power_w,
                min_w=chance.choice([0, power_w // 2, power_w]),
                availability_price=Decimal(chance.randint(0, 3000)) / 100,
                utilisation_price=Decimal(chance.randint(100, 600)),
                block=chance.random() < 0.5,
            )
            offers.append((number, offer))
            first = end
    return [int(each) for each in needs_w], offers


def bare_model(book: Book, day: date) -> highspy.Highs:
    """The trade as one mixed-integer programme, in kW, with no ties to break."""
    needs_w, offers = book
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        solver.setOptionValue(name, value)
    covering, offered_w = defaultdict(list), np.zeros(HALF_HOURS)
    for _, offer in offers:
        rows = [half - half_number(london(day)) for half in halves_of(offer)]
        offered_w[rows] += offer.power_w
        price = float(offer.availability_price + WEIGHT * offer.utilisation_price)
        for own in [rows] if offer.block else [[row] for row in rows]:
            column = solver.getNumCol()
            solver.addVar(offer.min_w / 1000, offer.power_w / 1000)
            solver.changeColCost(column, price * len(own) / 2000)
            if offer.min_w:
                solver.changeColIntegrality(column, highspy.HighsVarType.kSemiContinuous)
            for row in own:
                covering[row].append(column)
    for row, columns in covering.items():
        target_kw = min(needs_w[row], offered_w[row]) / 1000
        solver.addRow(target_kw, np.inf, len(columns), np.array(columns), np.ones(len(columns)))
    return solver


def bare_solves(books: Sequence[Book], day: date) -> tuple[float, list[float]]:
    """The seconds of the solves alone, and each trade's cost."""
    taken, costs = 0.0, []
    for book in books:
        solver = bare_model(book, day)
        taken += seconds(solver.run)
        costs.append(solver.getObjectiveValue())
    return taken, costs


def _provider(number: int) -> str:
    return f"p{number % PROVIDERS}"


def _offer_files(books: Sequence[Book], day: date) -> Iterator[tuple[str, bytes]]:
    rows = defaultdict(list)
    for number, e in (each for _, offers in books for each in offers):
        powers = Decimal(e.power_w) / 1000, Decimal(e.min_w) / 1000
        prices = e.availability_price, e.utilisation_price
        rows[_provider(number)].append(
            (day, f"u{number}", e.start, e.end, *powers, *prices, e.block)
        )
    header = "trade unit start end kw min_kw availability_price utilisation_price block"
    return ((provider, write_csv(header.split(), own)) for provider, own in rows.items())


async def _a_day(platform: Rig, zones: int, day: date) -> tuple[float, float, Figures]:
    books, starts = [made_up_book(zone, day) for zone in range(zones)], london(day)
    needs = (
        (day, f"z{zone}", starts + at * HALF_HOUR, starts + (at + 1) * HALF_HOUR, need_w / 1000)
        for zone, (needs_w, _) in enumerate(books)
        for at, need_w in enumerate(needs_w)
    )
    file = write_csv(["trade", "zone", "start", "end", "need_kw"], needs)
    await platform.move_clock("lfm", london(day - DAY, time(6)))
    stages = {
        "needs_s": platform.ask("control_room", "POST", "/lfm/v1/markets/day-ahead/needs", file),
        "offers_s": _send(platform, list(_offer_files(books, day))),
        "clearing_s": platform.move_clock("lfm", london(day - DAY, time(10))),
        "announcing_s": platform.move_clock("lfm", london(day - DAY, time(11))),
    }
    taken = {name: await awaited_seconds(work) for name, work in stages.items()}
    reference, costs = await asyncio.to_thread(bare_solves, books, day)
    query = """select zone, (body #>> '{summary,cost}')::float from lfm.trades
               where name = $1 and state = 'announced' and (body #> '{summary,proved}')::boolean"""
    ours = {row[0]: row[1] for row in await platform.sql.fetch(query, str(day))}
    for zone, cost in enumerate(costs):
        check(abs(ours.get(f"z{zone}", -1) - cost) < 0.01, f"the cost of z{zone} on {day}")
    return taken.pop("clearing_s"), reference, {**taken, "offers": sum(len(b[1]) for b in books)}


async def _send(platform: Rig, files: Sequence[tuple[str, bytes]]) -> None:
    requests = [
        wire.request("POST", "/lfm/v1/offers/files", file, platform.token("participant", provider))
        for provider, file in files
    ]
    await wire.send_all(platform.port("lfm"), requests, clients=2)


async def trades(scale: int) -> Figures:
    zones = ZONES * scale
    async with rig(["lfm"], sandbox=True) as platform:
        await platform.publish(Zone(id=f"z{zone}", name=f"Zone {zone}") for zone in range(zones))
        await platform.publish(
            unit(number, _provider(number)).but(zone=f"z{number // UNITS_A_ZONE}")
            for number in range(zones * UNITS_A_ZONE)
        )
        market = {"id": "day-ahead", "name": "Day ahead", "terms": TERMS}
        await platform.ask("admin", "POST", "/lfm/v1/markets", market)
        ours, reference, others = await _a_day(platform, zones, FIRST_DAY)
        return times([(ours, reference)]) | others | {"peak_mb": platform.peak_mb()}
