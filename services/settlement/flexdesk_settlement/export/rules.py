"""The files of a revision's folder. `docs/folders.md` describes each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import groupby

from flexdesk_settlement.issuing.rules import pays_the_same
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.inputs import Inputs
from flexdesk_settlement.statements.models import Revision
from flexdesk_settlement.statements.rules import with_vat_status
from flexdesk_shared.gbtime import HALF_HOUR, MINUTE, Month
from flexdesk_shared.messages.diary import Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, ClosedEvent
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import PRODUCTS, SIGN
from flexdesk_shared.tables.writing import write_csv
from flexdesk_shared.tariff import Tariff

Rows = Iterator[tuple[str, Sequence[object]]]
"""Each with the name of its table."""

READINGS = ("start", "power_w")
TABLES = {
    "units": "unit participant zone kind capacity_mw readings sign step derating rules",
    "windows": "unit service start end capacity_mw direction fee price cut_from_start cut_from_end",
    "events": "unit service start end dispatched_mw direction recovered_at",
    "legs": "unit start end capacity_mw price",
    "withdrawn": "unit service start end",
    "unavailable": "unit start end source",
    "limits": "unit start end limit service",
    "excluded": "unit start end cause service",
    "baselines": "unit service start end baseline_w method",
    "measured": "unit service start minutes_read watt_minutes",
    "stated": "participant unit service delivery availability utilisation",
}
NEEDED = ("units", "windows", "events")
README = """\
Statement for {month}, revision {revision}, of {participant}

To work it out again from these files, with no server:

    flexdesk settle THIS_FOLDER --month {month}

It says whether the result agrees with statement.json. Power is export positive, and times are UTC.

The readings, and baselines.csv and measured.csv if they are here, are the operator's. To check
them, name your own meter file in units.csv, give its sign and step, and delete those two tables'
rows for that unit (keep those of an agreed baseline). Lines in stated.csv are taken as stated: they
are not worked out again. Flexdesk's docs/folders.md describes every column.
"""


def files_of(
    statement: Revision, inputs: Inputs, closed: Sequence[ClosedEvent]
) -> dict[str, bytes]:
    tables: dict[str, list[Sequence[object]]] = defaultdict(list, {name: [] for name in NEEDED})
    files: dict[str, bytes] = {}
    register = {each.id: each for each in inputs.register_entries}
    baselines = {each.copy_index.id: each for each in inputs.baselines}
    earlier = by_unit(inputs.sample_events)
    units = _reproducible(statement, inputs.facts(statement.month, closed))
    worked_out = {each.unit for each in units}
    for number, facts in enumerate(units, 1):
        # The number keeps apart two IDs that differ only in case, which some disks would not.
        path = f"readings/{number}-{facts.unit}.csv"
        files[path] = write_csv(READINGS, _readings(facts))
        events = {each.id: each for each in (*earlier[facts.unit], *facts.events)}
        for table, row in (
            ("units", _unit(facts, register.get(facts.unit), path)),
            *_windows(facts),
            *_events(sorted(events.values(), key=lambda event: event.start), facts),
            *_unavailability(facts),
            *_measurements(facts, baselines),
        ):
            tables[table].append(row)
    for line in statement.lines:
        if line.service not in PRODUCTS or line.unit not in worked_out:
            delivery = None if line.delivery is None else Decimal(str(line.delivery))
            whose = statement.participant, line.unit, line.service
            tables["stated"].append((*whose, delivery, line.availability, line.utilisation))
    files |= {f"{name}.csv": write_csv(TABLES[name].split(), rows) for name, rows in tables.items()}
    payable = with_vat_status(inputs.tariff, registered=statement.vat_registered)
    tariff = payable.model_dump_json(indent=2, include=set(Tariff.model_fields))
    stated = statement.model_dump_json(indent=2, include=set(Revision.model_fields))
    texts = {"tariff.json": tariff, "statement.json": stated}
    texts["README.txt"] = README.format(**dict(statement))
    return files | {name: text.encode() for name, text in texts.items()}


def _reproducible(statement: Revision, units: Iterable[UnitMonth]) -> list[UnitMonth]:
    """The units whose lines a folder gives again. It knows nothing of a line that is blocked or
    withheld, of force majeure, or of code that has changed, so those units' lines are stated."""
    stated: dict[str, list[Line]] = defaultdict(list)
    for line in statement.lines:
        stated[line.unit] += [line] if line.service in PRODUCTS else []

    def gives_its_lines(facts: UnitMonth) -> bool:
        (again, blockers), own = payments.lines_of(replace(facts, excused=())), stated[facts.unit]
        return not blockers and len(again) == len(own) and all(map(pays_the_same, again, own))

    return [each for each in units if stated[each.unit] and gives_its_lines(each)]


def _mw(watts: int) -> Decimal:
    return Decimal(watts).scaleb(-6).normalize()


def _unit(facts: UnitMonth, unit: Unit | None, path: str) -> Sequence[object]:
    """A row of `units.csv`. Pay never needs the registered unit, so it may not have arrived."""
    bookings: list[Window | Event] = [*facts.windows, *facts.events]
    called = (leg.capacity_w for event in facts.events for leg in event.legs)
    most_w = max([*called, *(window.capacity_w for window in facts.windows)])
    kind, capacity_w, derating = (
        (unit.kind, unit.capacity_w, unit.derating) if unit else ("generator", most_w, 1)
    )
    whose = facts.unit, bookings[0].participant, bookings[0].zone
    return *whose, kind, _mw(capacity_w), path, "export", 1, derating, facts.rules


def _readings(facts: UnitMonth) -> Iterator[tuple[datetime, int]]:
    for closed in sorted(facts.closed.values(), key=lambda each: each.event.start):
        for at, power_w in enumerate(closed.readings_w):
            if power_w is not None:
                yield closed.event.start + at * MINUTE, power_w


def _windows(facts: UnitMonth) -> Rows:
    for each in facts.windows:
        whose, fee = (each.unit, each.service), PRODUCTS[each.service].fee
        prices = getattr(each.prices, fee) if fee else None, each.prices.price_per_mwh
        whole = (each.cut_from.start, each.cut_from.end) if each.cut_from else (None, None)
        taken = each.start, each.end, _mw(each.capacity_w), each.direction
        yield "windows", (*whose, *taken, *prices, *whole)
        yield from (("withdrawn", (*whose, part.start, part.end)) for part in each.withdrawn)


def _events(events: Iterable[Event], facts: UnitMonth) -> Rows:
    for each in events:
        powers = {leg.capacity_w for leg in each.legs}
        part_w = min(powers) if PRODUCTS[each.service].part_dispatch and len(powers) == 1 else None
        plain = _follows_its_windows(each, facts.windows, part_w)
        dispatched = _mw(SIGN[each.direction] * part_w) if plain and part_w else None
        whose = each.unit, each.service, each.start, each.end
        yield "events", (*whose, dispatched, each.direction, each.recovered_at)
        for leg in () if plain else each.legs:
            yield "legs", (each.unit, leg.start, leg.end, _mw(leg.capacity_w), leg.price_per_mwh)
        for spent in each.spent_limits if facts.exclusions is None else ():
            if each.end < spent.until:
                yield "limits", (each.unit, each.end, spent.until, spent.limit, spent.service)


def _follows_its_windows(event: Event, windows: Sequence[Window], part_w: int | None) -> bool:
    """Whether the folder's windows give the event's powers and prices, so that it needs no legs."""
    given = [
        (part, min(part_w or each.capacity_w, each.capacity_w), each.prices.price_per_mwh)
        for each in windows
        if each.service == event.service and (part := each.span.shared_with(event.span))
    ]
    return sorted(given) == [(leg.span, leg.capacity_w, leg.price_per_mwh) for leg in event.legs]


def _unavailability(facts: UnitMonth) -> Rows:
    for each in facts.unavailability:
        if each.unpaid.overlaps(facts.month.span):
            end = each.counts_until or each.end or facts.month.span.end
            yield "unavailable", (each.unit, each.start, end, each.source)
    for time in facts.exclusions or ():
        yield "excluded", (facts.unit, time.start, time.end, time.cause, time.service)


def _measurements(facts: UnitMonth, baselines: dict[str, Baseline]) -> Rows:
    def runs(service: str, start: datetime, step: int, watts: Sequence[int | None]) -> Rows:
        for power_w, run in groupby(watts):
            end = start + len(list(run)) * step * MINUTE
            published = baselines.get(f"{facts.unit}/{Month.of(start)}")
            method = published.method if published and published.at(start) == power_w else None
            if power_w is not None:
                yield "baselines", (facts.unit, service, start, end, power_w, method)
            start = end

    for closed in sorted(facts.closed.values(), key=lambda each: each.event.start):
        yield from runs(closed.event.service, closed.event.start, 1, closed.baseline_w or ())
    for window in facts.windows:
        measured, part = facts.measured.get(window.id), window.span.shared_with(facts.month.span)
        if measured is None or part is None:
            continue
        places = [(half.start - window.start) // HALF_HOUR for half in part.half_hours()]
        for at in places:
            sums = measured.minutes_read[at], measured.watt_minutes[at]
            yield "measured", (facts.unit, window.service, window.start + at * HALF_HOUR, *sums)
        if PRODUCTS[window.service].dispatch == "never":
            yield from runs(
                window.service, part.start, 30, [measured.baseline_w[n] for n in places]
            )
