"""One latitude and longitude for a shape in GeoJSON or in ArcGIS's JSON."""

import math
import re
from itertools import pairwise
from typing import Any

from core.reading.errors import Unreadable

Point = tuple[float, float]

_WEB_MERCATOR = re.compile(r"(?i)\b(?:3857|3785|102100|102113|900913)\b|(?:web|pseudo)[_ -]mercator")
_EARTH_RADIUS = 6_378_137
_HALF_EQUATOR = math.pi * _EARTH_RADIUS
# About a centimetre.
_DECIMALS = 7
_TYPES = {"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection"}


def is_geometry(value: Any) -> bool:
    """Whether this is a GeoJSON geometry."""
    if not isinstance(value, dict) or not isinstance(value.get("type"), str):
        return False
    return value["type"] in _TYPES and ("coordinates" in value or "geometries" in value)


def projection_of(holder: dict[str, Any]) -> str:
    """The code or name of the coordinate system that a collection or a geometry states, or ""."""
    stated = holder.get("spatialReference") or holder.get("crs") or ""
    if not isinstance(stated, dict):
        return str(stated)
    if isinstance(stated.get("properties"), dict):
        stated = stated["properties"]
    return str(next(filter(None, map(stated.get, ("latestWkid", "wkid", "name", "code", "wkt"))), ""))


def degrees_of(geometry: Any, projection: str = "") -> Point | None:
    """The latitude and longitude of a point on the shape, or None for an empty shape."""
    if not geometry:
        return None
    try:
        point = _point_on(geometry)
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
        raise Unreadable("is not a shape that can be read") from None
    if point is None or math.isnan(point[0]) or math.isnan(point[1]):
        return None
    x, y = point
    # No place is this near to a projection's origin, so these are degrees whatever the file states.
    if abs(x) <= 180 and abs(y) <= 180:
        return y, x
    projection = projection_of(geometry) or projection
    if not _WEB_MERCATOR.search(projection) or not (abs(x) <= _HALF_EQUATOR and abs(y) <= _HALF_EQUATOR):
        raise Unreadable("is neither in degrees nor in Web Mercator")
    latitude, longitude = math.atan(math.sinh(y / _EARTH_RADIUS)), x / _EARTH_RADIUS
    return round(math.degrees(latitude), _DECIMALS), round(math.degrees(longitude), _DECIMALS)


def _point_on(geometry: dict[str, Any]) -> Point | None:
    if "x" in geometry:
        return None if geometry["x"] is None else _pair([geometry["x"], geometry["y"]])
    for key, kind in (("rings", "Polygon"), ("paths", "MultiLineString"), ("points", "MultiPoint")):
        if key in geometry:
            return _point_on({"type": kind, "coordinates": geometry[key]})
    if geometry["type"] == "GeometryCollection":
        # A point beside an outline marks the entrance.
        parts = sorted(geometry["geometries"], key=lambda part: part["type"] != "Point")
        return next(filter(None, map(_point_on, parts)), None)
    if not (coordinates := geometry["coordinates"]):
        return None
    match geometry["type"]:
        case "Point":
            return None if coordinates[0] in (None, "") else _pair(coordinates)
        case "MultiPoint":
            return _pair(coordinates[0])
        case "LineString" | "MultiLineString":
            line = coordinates if geometry["type"] == "LineString" else max(coordinates, key=len)
            return _pair(line[len(line) // 2])
        case "Polygon":
            return _inside(coordinates)
        case "MultiPolygon":
            return _inside([ring for polygon in coordinates for ring in polygon])
    raise ValueError


def _pair(position: Any) -> Point:
    if not isinstance(position, list):
        raise TypeError
    return float(position[0]), float(position[1])


def _inside(outlines: list[Any]) -> Point:
    """The middle of the widest stretch at half the largest ring's height. A centroid can lie outside."""
    rings = [[*map(_pair, ring), _pair(ring[0])] for ring in outlines]
    largest = max(rings, key=lambda ring: abs(sum(x1 * y2 - x2 * y1 for (x1, y1), (x2, y2) in pairwise(ring))))
    y = (min(y for _, y in largest) + max(y for _, y in largest)) / 2
    crossings = sorted(
        x1 + (y - y1) * (x2 - x1) / (y2 - y1)
        for ring in rings
        for (x1, y1), (x2, y2) in pairwise(ring)
        if (y1 > y) != (y2 > y)
    )
    if not crossings:
        return largest[0]
    left, right = max(zip(crossings[::2], crossings[1::2], strict=True), key=lambda ends: ends[1] - ends[0])
    return round((left + right) / 2, _DECIMALS), round(y, _DECIMALS)
