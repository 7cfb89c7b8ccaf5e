"""Which zones each asset is in.

For each zone, the most exact evidence that both it and the asset have decides, alone: the MPAN,
then the postcode, then the boundary.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from flexdesk_declarations.assets.boundaries import Boundary
from flexdesk_declarations.assets.models import AssetRow, Placement, ZoneMpan, ZonePostcode


class _Listing:
    """Zones' lists of MPANs, or of postcodes."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.zones: set[str] = set()
        self._listing: dict[str, set[str]] = defaultdict(set)
        for zone, entry in pairs:
            self.zones.add(zone)
            self._listing[entry].add(zone)

    def zones_of(self, entries: Iterable[str]) -> set[str]:
        return {zone for each in entries for zone in self._listing.get(each, ())}


class Zones:
    def __init__(
        self,
        mpans: Iterable[ZoneMpan] = (),
        postcodes: Iterable[ZonePostcode] = (),
        boundaries: Sequence[Boundary] = (),
    ) -> None:
        self._mpans = _Listing((each.zone, each.mpan) for each in mpans)
        self._postcodes = _Listing((each.zone, each.postcode) for each in postcodes)
        self._boundaries = boundaries

    def place(self, assets: Sequence[AssetRow]) -> list[list[Placement]]:
        """Each asset's zones, in order of name."""
        return [self._of(*each) for each in zip(assets, self._around(assets), strict=True)]

    def _of(self, asset: AssetRow, around: set[str]) -> list[Placement]:
        def is_left_to_postcode(zone: str) -> bool:
            return not (asset.mpans and zone in self._mpans.zones)

        def is_left_to_boundary(zone: str) -> bool:
            return not (asset.postcode and zone in self._postcodes.zones)

        by_postcode = self._postcodes.zones_of(filter(None, [asset.postcode]))
        by_boundary = filter(is_left_to_boundary, filter(is_left_to_postcode, around))
        return sorted(
            [
                *(Placement(zone, "mpan") for zone in self._mpans.zones_of(asset.mpans)),
                *(Placement(zone, "postcode") for zone in filter(is_left_to_postcode, by_postcode)),
                *(Placement(zone, "boundary") for zone in by_boundary),
            ]
        )

    def _around(self, assets: Sequence[AssetRow]) -> list[set[str]]:
        """The zones whose boundaries hold each asset. A point on the line is inside."""
        found = [set[str]() for _ in assets]
        located = [at for at, each in enumerate(assets) if each.latitude is not None]
        if located and self._boundaries:
            positions = np.array([(assets[at].longitude, assets[at].latitude) for at in located])
            names, areas = zip(*self._boundaries, strict=True)
            pairs = shapely.STRtree(shapely.points(positions)).query(areas, "intersects")
            for area, point in zip(*pairs.tolist(), strict=True):
                found[located[point]].add(names[area])
        return found
