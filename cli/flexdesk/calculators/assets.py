"""Checks a file of assets: which rows stand, which zones they are in, and their baselines."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from flexdesk.calculators.tables import TableOptions
from flexdesk.display import print_json, print_table
from flexdesk_declarations.assets import rules
from flexdesk_declarations.assets.boundaries import read_boundaries
from flexdesk_declarations.assets.models import AssetRow, Placement, ZoneMpan, ZonePostcode
from flexdesk_declarations.assets.placing import Zones
from flexdesk_metering.baselines.reference import ReferenceProfiles, ReferenceRow
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.fields import Day
from flexdesk_shared.gbtime import DAY, LONDON, Span, iso, london
from flexdesk_shared.products import Direction
from flexdesk_shared.tables import files
from flexdesk_shared.tables.records import Row, RowFault, read_file, sift_rows


class CheckOptions(TableOptions):
    zones: Path | None = None
    name_property: str = "name"
    mpans: Path | None = None
    postcodes: Path | None = None


class BaselineOptions(TableOptions):
    profiles: Path
    direction: Direction
    day: Day

    @property
    def span(self) -> Span:
        return Span(london(self.day), london(self.day + DAY))


@dataclass(frozen=True)
class Checked:
    zones: dict[str, list[Placement]]
    refused: dict[int, str]
    """By row."""


def _read(path: Path, options: TableOptions) -> tuple[list[Row[AssetRow]], list[RowFault]]:
    rows, slips = sift_rows(files.load(path), path.name, AssetRow, options.conventions)
    if not rows and not slips:
        raise BadInput("it has no rows under its header", where=path.name)
    standing, clashes = rules.sifted(rows)
    return standing, sorted([*slips, *clashes], key=lambda each: each.number)


def check_assets(path: Path, options: CheckOptions) -> Checked:
    rows, faults = _read(path, options)
    mpans = read_file(options.mpans, ZoneMpan) if options.mpans else []
    postcodes = read_file(options.postcodes, ZonePostcode) if options.postcodes else []
    areas = options.zones
    boundaries = (
        read_boundaries(files.load(areas), areas.name, options.name_property) if areas else []
    )
    zones = Zones((row.value for row in mpans), (row.value for row in postcodes), boundaries)
    assets, causes = [row.value for row in rows], defaultdict(list)
    for fault in faults:
        causes[fault.number].append(fault.cause)
    return Checked(
        {each.asset: own for each, own in zip(assets, zones.place(assets), strict=True)},
        {number: "; ".join(own) for number, own in causes.items()},
    )


def print_checked(checked: Checked, *, as_json: bool) -> None:
    if as_json:
        assets = [
            {"name": name, "zones": [{"name": zone, "by": by} for zone, by in own]}
            for name, own in checked.zones.items()
        ]
        refused = [{"row": row, "reason": cause} for row, cause in checked.refused.items()]
        print_json({"assets": assets, "refused": refused})
        return
    placed = (
        (name, ", ".join(f"{zone}, by {by.replace('mpan', 'MPAN')}" for zone, by in own) or "None")
        for name, own in checked.zones.items()
    )
    print_table("Assets", ["Asset", "Zones"], placed)
    if checked.refused:
        faults = ((str(row), cause) for row, cause in checked.refused.items())
        print_table("Refused", ["Row", "Reason"], faults, figures=["Row"])


def baselines_of(path: Path, options: BaselineOptions) -> dict[str, list[int] | None]:
    """Each unit's watts in each half hour of the day, or None if it must nominate them."""
    rows, faults = _read(path, options)
    if faults:
        raise ManyFaults(list[Refusal](faults))
    by_unit = defaultdict(list)
    for row in rows:
        if row.value.unit:
            by_unit[row.value.unit].append(row)
    if not by_unit:
        raise BadInput("no asset has a unit; add the column unit", where=path.name)
    points = read_file(options.profiles, ReferenceRow, options.conventions)
    profiles = ReferenceProfiles(points, options.profiles.name)
    makeups = {unit: rules.makeup_of(own, options.direction) for unit, own in by_unit.items()}
    return {
        unit: None if each.nominated else profiles.baseline_w(each, options.span)
        for unit, each in makeups.items()
    }


def print_baselines(found: dict[str, list[int] | None], span: Span, *, as_json: bool) -> None:
    starts = [half.start for half in span.half_hours()]
    if as_json:
        units = [
            {
                "unit": unit,
                "nominated": watts is None,
                "half_hours": [
                    {"start": iso(start), "baseline_kw": power_w / 1000}
                    for start, power_w in zip(starts, watts or (), strict=False)
                ],
            }
            for unit, watts in found.items()
        ]
        print_json({"units": units})
        return
    for unit, watts in found.items():
        if watts is None:
            print(f"{unit}: its provider must nominate its baseline.")
            continue
        rows = (
            (f"{start.astimezone(LONDON):%H:%M %Z}", f"{power_w / 1000:,.3f}")
            for start, power_w in zip(starts, watts, strict=True)
        )
        print_table(unit, ["From", "Baseline kW"], rows, figures=["Baseline kW"])
