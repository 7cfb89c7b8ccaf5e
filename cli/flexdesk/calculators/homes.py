"""`flexdesk sustain`: a portfolio's month from a folder, by the rules that the services apply."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated

from flexdesk.calculators.folder.meters import path_of, read_meter
from flexdesk.calculators.folder.reading import FolderOptions
from flexdesk.calculators.folder.tables import MeterColumns
from flexdesk.display import print_facts, print_table
from flexdesk_declarations.homes import rules
from flexdesk_declarations.homes.models import (
    Home,
    Hours,
    Kw,
    PostcodeRow,
    ProfilePoint,
    RefusedHome,
)
from flexdesk_metering.files.evidence import Context
from flexdesk_metering.files.signs import FACTOR
from flexdesk_metering.homes.rules import demand_in
from flexdesk_settlement.homes.rules import period_pay
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, placed
from flexdesk_shared.fields import AsKey, Model, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.homes import Metering, PayTerms, PeriodName
from flexdesk_shared.money import show_pounds, total
from flexdesk_shared.tables import files
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions, read_file, sift_rows


class ContractRow(MeterColumns):
    period: Annotated[PeriodName, AsKey]
    metering: Annotated[Metering, AsKey]
    target_kw: Kw


class DayResult(Model):
    date: date
    score: float
    peak_kw: float | None
    """Null where a half hour of the period is missing."""


class PeriodResult(Model):
    period: PeriodName
    baseline_kw: float
    capacity_kw: float
    target_kw: float
    score: float
    payment: Pounds
    warnings: list[str]
    days: list[DayResult]


class MonthResult(Model):
    month: Month
    qualified: int
    refused: list[RefusedHome]
    net: Pounds
    periods: list[PeriodResult]


def read_profiles(path: Path | None, decimal: DecimalMark | None = None) -> list[ProfilePoint]:
    conventions = Conventions(decimal=decimal)
    return rules.check_profiles(read_file(path, ProfilePoint, conventions)) if path else []


@contextmanager
def _naming_refused_homes(refused: Sequence[RefusedHome], file: str) -> Iterator[None]:
    """Adds the refused homes to any refusal, as they are the usual cause of a low baseline."""
    try:
        yield
    except Refusal as refusal:
        causes = [BadInput(home.reason, where=f"{file} row {home.row}") for home in refused]
        raise ManyFaults([refusal, *causes]) if causes else refusal from None


def settle_portfolio(
    folder: Path, month: Month, hours: Hours, options: FolderOptions
) -> MonthResult:
    listed = files.needed_table_in(folder, "homes")
    postcodes = read_file(files.needed_table_in(folder, "postcodes"), PostcodeRow)
    rows, faults = sift_rows(
        files.load(listed), listed.name, Home, Conventions(decimal=options.decimal)
    )
    homes, refused = rules.qualifying(rows, faults, {row.value.postcode for row in postcodes}, {})
    profiles = read_profiles(files.table_in(folder, "profiles"), options.decimal)
    roll, contracts = rules.roll_of(homes, month), files.needed_table_in(folder, "contracts")
    periods: dict[PeriodName, PeriodResult] = {}
    for row in read_file(contracts, ContractRow, options.conventions(contracts, month)):
        given = row.value
        with placed(row.place):
            if given.period in periods:
                raise BadInput(f"an earlier row is for the {given.period} too")
            starts_at = hours.start_of(given.period)
            baseline = rules.baseline_kw(roll, given.metering, month, starts_at, profiles)
        with _naming_refused_homes(refused, listed.name), placed(row.place):
            capacity = rules.capacity_kw(baseline, given.target_kw)
        file, _ = read_meter(
            path_of(folder, given.readings, row.place),
            given.file_options(options.dates, options.decimal),
            month,
            row.place,
            Context(step=30, kind="demand"),
        )
        contract = rules.contract_for(month, given.period, hours, baseline, capacity)
        demand = demand_in(file, -FACTOR[file.sign], "folder", "folder", month)
        pay = period_pay(contract, PayTerms(), demand)
        periods[given.period] = PeriodResult(
            period=given.period,
            baseline_kw=float(baseline),
            capacity_kw=float(capacity),
            target_kw=float(given.target_kw),
            score=round(float(pay.score), 6),
            payment=pay.payment,
            warnings=rules.warnings_for(capacity),
            days=[
                DayResult(
                    date=day.day,
                    score=round(float(day.score), 6),
                    peak_kw=None if day.peak_kw is None else round(float(day.peak_kw), 3),
                )
                for day in pay.days
            ],
        )
    return MonthResult(
        month=month,
        qualified=len(homes),
        refused=refused,
        net=total(period.payment for period in periods.values()),
        periods=list(periods.values()),
    )


def print_month(result: MonthResult) -> None:
    if result.refused:
        print_table("Refused homes", ["Row", "Reason"], ((r.row, r.reason) for r in result.refused))
    for period in result.periods:
        header = ["Day", "Highest demand", "Score"]
        print_table(
            f"The {period.period}: baseline {period.baseline_kw:,g} kW, target "
            f"{period.target_kw:,g} kW, capacity {period.capacity_kw:,g} kW",
            header,
            (
                (
                    f"{day.date:%a %d %b}",
                    "missing" if day.peak_kw is None else f"{day.peak_kw:,.1f} kW",
                    f"{day.score:.1%}",
                )
                for day in period.days
            ),
            figures=header[1:],
            totals=[
                ("Mean", "", f"{period.score:.1%}"),
                ("Payment", "", show_pounds(period.payment)),
            ],
        )
    warnings = [("Warning", each) for period in result.periods for each in period.warnings]
    print_facts(
        None, [("Homes", f"{result.qualified:,}"), ("Net", show_pounds(result.net)), *warnings]
    )
