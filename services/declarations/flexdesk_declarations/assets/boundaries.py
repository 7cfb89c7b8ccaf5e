"""Zones' boundaries, from GeoJSON."""

from collections.abc import Iterator
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, placed
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.json_files import json_text, parsed_json

Boundary = tuple[str, shapely.Geometry]
"""A zone's name and an area of it. Features with one name are one zone."""

AREAS = ("Polygon", "MultiPolygon")
WORLD = shapely.box(-180, -90, 180, 90)


def read_boundaries(data: bytes, file: str, name_property: str) -> list[Boundary]:
    found, faults = [], list[Refusal]()
    for number, feature in enumerate(_features(data, file), 1):
        try:
            with placed(f"{file} feature {number}"):
                name = _name(feature, name_property)
                found += [(name, each) for each in _areas(feature.get("geometry"))]
        except Refusal as refusal:
            faults.append(refusal)
    if faults:
        raise ManyFaults(faults[: limits.FAULTS])
    return found


def _features(data: bytes, file: str) -> list[dict[str, Any]]:
    document = parsed_json(json_text(data) or "null", file)
    if isinstance(document, dict):
        features = [document] if document.get("type") == "Feature" else document.get("features")
        if isinstance(features, list) and features and all(isinstance(e, dict) for e in features):
            return features
    raise BadInput("it is not GeoJSON with one or more features", where=file)


def _name(feature: dict[str, Any], name_property: str) -> str:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    name = properties.get(name_property)
    if type(name) not in (str, int) or not str(name).strip():
        known = ", ".join(map(quoted, list(properties)[:10])) or "none"
        raise BadInput(
            f"it has no name in the property {quoted(name_property)}; its properties are {known}, "
            "and --name-property chooses one"
        )
    return str(name).strip()


def _areas(geometry: object) -> Iterator[shapely.Geometry]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if not isinstance(geometry, dict) or kind not in (*AREAS, "GeometryCollection"):
        raise BadInput("its geometry must be a Polygon or a MultiPolygon")
    try:
        parts = shapely.get_parts(shapely.get_parts(shape(geometry)))
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise BadInput(f"its coordinates do not make a {kind}") from None
    areas = [each for each in parts if each.geom_type == "Polygon" and not each.is_empty]
    if not areas:
        raise BadInput("its geometry has no area")
    for area in areas:
        if not WORLD.covers(area.envelope):
            raise BadInput("its coordinates must be longitude and latitude (WGS 84), in degrees")
        # Published boundaries often touch or cross themselves.
        yield area if area.is_valid else shapely.make_valid(area, method="structure")
