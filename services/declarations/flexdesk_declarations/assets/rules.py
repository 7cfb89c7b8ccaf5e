"""Which assets may stand together, and what they make of a unit's baseline."""

from collections import Counter
from collections.abc import Iterable, Sequence

from flexdesk_declarations.assets.models import AssetRow
from flexdesk_shared.assets import GENERATION, Makeup, Profiled
from flexdesk_shared.errors import BadInput
from flexdesk_shared.products import Direction
from flexdesk_shared.tables.records import Row, RowFault


def sifted(rows: Iterable[Row[AssetRow]]) -> tuple[list[Row[AssetRow]], list[RowFault]]:
    """Of two rows that cannot both stand, the later is refused."""
    by_id: dict[str, Row[AssetRow]] = {}
    by_mpan: dict[str, Row[AssetRow]] = {}
    faults = []
    for row in rows:
        asset, cause = row.value, None
        neighbours = (by_mpan[mpan] for mpan in asset.mpans if mpan in by_mpan)
        if earlier := by_id.get(asset.asset):
            cause = f'row {earlier.number} has the asset "{asset.asset}" already'
        elif asset.status != "archived":
            for other in (each for each in neighbours if each.value.metering != asset.metering):
                cause = (
                    f"row {other.number} has the same MPAN with {other.value.metering} metering, "
                    "and a property is metered at its boundary or by its assets, never both"
                )
        if cause:
            faults.append(RowFault(cause, row.file, row.number))
            continue
        by_id[asset.asset] = row
        if asset.status != "archived":
            by_mpan |= {mpan: row for mpan in asset.mpans if mpan not in by_mpan}
    return list(by_id.values()), faults


def is_nominated(asset: AssetRow, direction: Direction) -> bool:
    if asset.scale == "domestic":
        return False
    if asset.metering == "asset" and asset.technology in GENERATION:
        return direction == "demand_up"
    return not (asset.metering == "asset" and asset.technology == "storage")


def makeup_of(rows: Sequence[Row[AssetRow]], direction: Direction) -> Makeup:
    """Of one unit's assets. Only those that are energised count."""
    counted = [row for row in rows if row.value.status == "energised"]
    if nominated := [row for row in counted if is_nominated(row.value, direction)]:
        if len(nominated) < len(counted):
            asset, way = nominated[0].value, direction.replace("_", " ")
            raise BadInput(
                f'the asset "{asset.asset}" needs a nominated baseline for {way}, so it cannot '
                f'share the unit "{asset.unit}" with assets that do not; give it a unit of its own',
                where=nominated[0].place,
            )
        return Makeup(nominated=True)
    domestic = [row.value for row in counted if row.value.scale == "domestic"]
    profiles = Counter[Profiled]()
    for technology in ("heat_pump", "ev_charger"):
        profiles[technology] = sum(each.technology == technology for each in domestic)
    profiles["site_demand"] = len({_home(each) for each in domestic if _shows_its_home(each)})
    generation_w = sum(each.installed_w for each in domestic if each.technology in GENERATION)
    return Makeup(fixed_w=generation_w if direction == "demand_up" else 0, profiles=+profiles)


def _shows_its_home(asset: AssetRow) -> bool:
    """Whether the rest of the home's demand passes through its meter."""
    return asset.metering == "boundary" or asset.technology == "site_demand"


def _home(asset: AssetRow) -> tuple[str, str]:
    return ("mpan", asset.mpans[0]) if asset.mpans else ("asset", asset.asset)
