"""An export is settled to the very lines that were stated."""

import json
import subprocess
import sys
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import UUID

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexdesk.calculators.folder.notes import notes_on
from flexdesk.calculators.folder.packing import opened
from flexdesk.calculators.folder.reading import FolderOptions, read_folder
from flexdesk.calculators.folder.settling import settle_folder
from flexdesk.simulation.replaying import check_replayable
from flexdesk_settlement.export.rules import files_of
from flexdesk_settlement.payments import rules as payments
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.statements.inputs import Inputs, UnitInputs
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import DAY, HALF_HOUR, MINUTE, Month, Span
from flexdesk_shared.messages.diary import HalfHours, Unavailability, Window, Withdrawal
from flexdesk_shared.messages.dispatch import Event, Leg, SpentLimit
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.products import PRODUCTS, SIGN
from flexdesk_shared.tariff import Prices, Tariff
from tests.settlement.billing import API, call, market_line
from tests.world import MW, at, refused

OCTOBER = Month("2026-10")
EDGES = [at("2026-09-30 21:00"), at("2026-10-24 22:00+00:00"), at("2026-10-31 21:00")]
"""Just before the month's start, the repeated hour, and the month's end."""


class Maker:
    """A unit's month at random, crowded round the edges so that its parts bear on each other."""

    def __init__(self, random, unit):
        self.random, self.whose = random, {"unit": unit, "participant": "acme", "zone": "z"}
        self.windows, self.events, self.away, self.closed, self.measured = [], [], [], {}, {}

    def facts(self, tariff):
        for start in EDGES:
            for _ in range(3):
                start = self.booking(start + self.random.randrange(2) * HALF_HOUR)
        parts = self.windows, self.events, self.away, self.closed, self.measured
        return UnitMonth(self.whose["unit"], OCTOBER, tariff, *parts)

    def key(self):
        return UUID(int=self.random.getrandbits(128))

    def price(self):
        return Decimal(self.random.randrange(10**6)).scaleb(-self.random.choice([2, 3, 6]))

    def booking(self, start):
        pick = self.random
        service, direction = pick.choice(list(PRODUCTS)), pick.choice(list(SIGN))
        cuts = [start + n * HALF_HOUR for n in sorted({0, pick.randint(1, 4), 4})]
        whole = HalfHours(start=start, end=cuts[-1])
        windows = [
            Window(
                **self.whose,
                id=self.key(),
                service=service,
                direction=direction,
                start=a,
                end=b,
                capacity_w=pick.choice([MW, 1_234_000, 999_999]),
                prices=Prices(
                    price_per_mwh=self.price(),
                    **{fee: self.price() for fee in [PRODUCTS[service].fee] if fee},
                ),
                cut_from=whole if pick.random() < 0.7 else None,
                withdrawn=[Withdrawal(start=b - HALF_HOUR, end=b, reason="x")] * pick.randrange(2),
            )
            for a, b in pairwise(cuts)
        ]
        self.windows += windows
        for window in windows if PRODUCTS[service].measures_windows else ():
            self.measure(window)
        if PRODUCTS[service].dispatch != "never" and pick.random() < 0.8:
            first = start + pick.randrange(60) * MINUTE
            self.call(Span(first, first + pick.randint(1, 60) * MINUTE), windows)
        if pick.random() < 0.2:
            since = start + pick.randrange(120) * MINUTE
            end = pick.choice([since, since + 20 * MINUTE, since + 20 * MINUTE, None])
            source = pick.choice(["notice", "override", "control_room"])
            self.away.append(
                Unavailability(**self.whose, id=self.key(), source=source, start=since, end=end)
            )
        return whole.end

    def measure(self, window):
        counts = [self.random.choice([30, 30, 7]) for _ in window.span.half_hours()]
        self.measured[window.id] = MeasuredWindow(
            **self.whose,
            window=window.id,
            start=window.start,
            end=window.end,
            minutes_read=counts,
            watt_minutes=[self.random.randint(-count * MW, count * MW) for count in counts],
            baseline_w=[-SIGN[window.direction] * self.random.randint(MW, 2 * MW) for _ in counts],
        )

    def call(self, span, windows):
        pick, first = self.random, windows[0]
        most = pick.choice([MW, MW // 3]) if PRODUCTS[first.service].part_dispatch else 9 * MW
        legs = [
            Leg(
                start=part.start,
                end=part.end,
                window=each.id,
                capacity_w=min(most, each.capacity_w),
                price_per_mwh=each.prices.price_per_mwh,
            )
            for each in windows
            if (part := each.span.shared_with(span))
        ]
        until = span.end + pick.choice([3 * HALF_HOUR, 26 * DAY])
        spent = SpentLimit(limit="annual", until=until, service=pick.choice([None, "dynamic"]))
        event = Event(
            **self.whose,
            id=self.key(),
            service=first.service,
            direction=first.direction,
            state="ended",
            start=span.start,
            end=span.end,
            legs=legs,
            recovered_at=span.end + pick.choice([0, 20.5, 200]) * MINUTE,
            spent_limits=[spent] * (pick.random() < 0.15),
        )
        self.events.append(event)
        levels = [pick.randint(-MW, MW) for _ in range(3)]
        baseline = [levels[(span.start.minute % 30 + n) // 30] for n in range(span.minutes)]
        missing = pick.choice([0, 0.1, 1])
        readings = [
            None
            if pick.random() < missing
            else w + SIGN[event.direction] * pick.randint(-9, 13 * 10**5)
            for w in baseline
        ]
        if span.overlaps(OCTOBER.span):
            self.closed[event.id] = ClosedEvent(
                event=event, readings_w=readings, baseline_w=baseline
            )


def figures(lines):
    """All but the IDs and revisions of events, which a folder does not have."""
    return [e.model_dump(exclude={"events": {"__all__": {"id", "revision"}}}) for e in lines]


def settled(folder, month):
    with opened(folder) as path:
        case = read_folder(path, Month(month), FolderOptions())
    (statement,) = statements = settle_folder(case)
    return statement, notes_on(case, statements)


@pytest.mark.slow
@settings(max_examples=40)
@given(st.randoms(use_true_random=True), st.sampled_from(["0.2", "0.175"]), st.integers(80, 95))
def test_any_month_of_any_service_is_settled_from_its_export_to_the_same_lines(random, vat, full):
    services = {name: {"curve": {"threshold_percent": full}} for name in ("secure", "su", "daily")}
    tariff = Tariff(month="2026-06", services=services, billing={"vat_rate": vat})
    units = [Maker(random, name).facts(tariff) for name in ("007", "NA", "na")]
    results = [payments.lines_of(each) for each in units]
    assert not any(blockers for _, blockers in results)
    lines = [line for own, _ in results for line in own] + [market_line("-12.34", delivery=0.5)]
    totals = payments.totals_of((line.net for line in lines), tariff)
    whose = {"participant": "acme", "participant_name": "=Acme", "month": OCTOBER}
    stated = Revision(**dict(totals), **whose, revision=1, issued_at=EDGES[-1], lines=lines)
    inputs = Inputs(tariff=tariff, units=[UnitInputs.of(each) for each in units])
    closed = [each for facts in units for each in facts.closed.values()]
    with TemporaryDirectory() as folder:
        Path(folder, "readings").mkdir()
        stored = Inputs.model_validate_json(inputs.model_dump_json())
        for name, content in files_of(stated, stored, closed).items():
            Path(folder, name).write_bytes(content)
        statement, notes = settled(Path(folder), OCTOBER)
    assert figures(statement.lines) == figures(lines)
    assert statement.totals == totals
    assert notes[0] == "This agrees with revision 1 in statement.json."
    assert notes[-1] == "solar: its market line of -£12.34 is taken as stated."


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_a_participant_checks_its_sampled_baseline_and_its_pay(world, tmp_path):
    acme = world.add_unit("works", kind="demand", derating="0.8")
    world.advance("24 00:00")
    for day in (day for monday in (5, 12, 19) for day in range(monday, monday + 5)):
        world.send("works", f"{day} 15:00", [-2 * MW] * 300)
    world.accept("works", "dynamic", "2026-02-10 16:00", "2026-02-10 18:00")
    call(world, "works", "2026-02-10 16:30", [-1_500_000] * 30)
    call(world, "works", "2026-02-12 09:00", [-1_600_000] * 20, service="restore")
    adjustment = {"unit": "works", "amount": "5.00", "reason": "The cost of a test"}
    world.settlement.post(f"{API}/statements/acme/2026-02/adjustments", adjustment)
    world.advance("2026-03-04 00:00")
    stated, folder = acme.statement("acme", "2026-02"), tmp_path / "february"
    assert stated.net == 10 + 150 + 180 + 5

    acme.export("acme", "2026-02", folder)
    statement, notes = settled(folder, "2026-02")
    assert figures(statement.lines[:2]) == figures(stated.lines[:2])
    assert notes == [
        "This agrees with revision 1 in statement.json.",
        "works: its sampled baseline of -2,500,000 W agrees with the sample in its meter file.",
        "works: its adjustment line of £5.00 is taken as stated.",
    ]
    with pytest.raises(BadInput, match="new or empty"):
        acme.export("acme", "2026-02", folder)

    # Its own meter tells another story.
    meter = folder / "readings" / "1-works.csv"
    meter.write_bytes(meter.read_bytes().replace(b"-2000000", b"-2080000"))
    assert "DIFFERS from the sample in its meter file, which gives -2,600,000 W" in str(
        settled(folder, "2026-02")[1]
    )
    (folder / "baselines.csv").unlink()
    assert settled(folder, "2026-02")[1][:2] == [
        "This DIFFERS from revision 1 in statement.json, whose total is £414.00.",
        "works: its restore comes to £200.00 here, and £180.00 there.",
    ]

    # The zip file goes straight to the command, and replay says why it cannot live it.
    packed, path = tmp_path / "february.zip", f"{API}/statements/acme/2026-02/export"
    packed.write_bytes(acme.request("GET", path).content)
    command = [sys.executable, "-m", "flexdesk", "settle", packed, "--month", "2026-02", "--json"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert printed["statements"][0]["gross"] == "414.00"
    assert [e.get("stated") for e in printed["statements"][0]["lines"]] == [None, None, True]
    assert "does not hold the sample" in printed["notes"][1]
    with pytest.raises(BadInput, match=r"legs\.csv: replay cannot bring this about"):
        check_replayable(read_folder(folder, Month("2026-02"), FolderOptions()))
    with pytest.raises(BadInput, match="the export of 2026-02"):
        settled(packed, "2026-03")
    with refused(404):
        world.add_participant("rival").request("GET", path)


PLAIN = {
    "units": "unit,participant,zone,kind,capacity_mw,readings\ngen,A,z,standby,1,meter.csv",
    "windows": "unit,service,start,end,capacity_mw\ngen,dynamic,{0} 16:00,{0} 18:00,1",
    "events": "unit,service,start,end\ngen,dynamic,{0} 16:00,{0} 16:02",
    "meter": "time,kw\n{0} 16:00,1000\n{0} 16:01,1000",
}


@pytest.mark.parametrize(
    ("table", "text", "fault"),
    [
        ("legs", "unit,start,end,capacity_mw,price\ngen,{0} 16:00,{0} 16:01,1,9", "leave out"),
        ("legs", "unit,start,end,capacity_mw,price\ngen,{0} 17:00,{0} 17:01,1,9", "has no event"),
        ("limits", "unit,start,end,limit\ngen,{0} 17:00,{0} 19:00,weekly", "end of the event"),
        ("withdrawn", "unit,service,start,end\ngen,secure,{0} 17:00,{0} 18:00", "no secure window"),
        (
            "baselines",
            "unit,start,end,baseline_w\ngen,{0} 16:00,{0} 17:00,1\ngen,{0} 16:30,{0} 17:00,2",
            "overlaps the unit's baseline in row 2",
        ),
    ],
)
def test_a_row_that_fits_nothing_is_refused_by_its_place(tmp_path, table, text, fault):
    for name, content in (PLAIN | {table: text}).items():
        (tmp_path / f"{name}.csv").write_text(content.format("2026-01-13"))
    with pytest.raises(BadInput, match=rf"\.csv row \d.*{fault}"):
        settled(tmp_path, "2026-01")
