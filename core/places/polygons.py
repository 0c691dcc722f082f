"""GeoJSON polygons, and whether a point is in one."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import orjson

# Of (longitude, latitude).
Ring = list[tuple[float, float]]

_DEEPEST = 6


class Polygon(NamedTuple):
    # The outer ring, and then its holes.
    rings: list[Ring]
    south: float
    north: float

    def contains(self, point: Sequence[float]) -> bool:
        if not self.south <= point[0] <= self.north:
            return False
        outer, *holes = self.rings
        return _encloses(outer, point) and not any(_encloses(hole, point) for hole in holes)


def read_polygons(text: str) -> list[Polygon]:
    """Those of a geometry, feature or collection. None of a text that is anything else, or faulty."""
    try:
        return [_polygon(rings) for rings in _coordinates(orjson.loads(text), _DEEPEST)]
    except (ValueError, TypeError, LookupError, AttributeError):
        return []


def _coordinates(shape: Any, depth: int) -> Iterator[Any]:
    if shape is None or not depth:
        return
    if shape.get("type") == "Polygon":
        yield shape["coordinates"]
    elif shape.get("type") == "MultiPolygon":
        yield from shape["coordinates"]
    for inner in (shape.get("geometry"), *shape.get("features", ()), *shape.get("geometries", ())):
        yield from _coordinates(inner, depth - 1)


def _polygon(coordinates: Any) -> Polygon:
    rings = [[(float(corner[0]), float(corner[1])) for corner in ring] for ring in coordinates]
    if len(rings[0]) < 3 or any(abs(x) > 180 or abs(y) > 90 for x, y in rings[0]):
        raise ValueError("Not an outline in degrees.")
    latitudes = [y for _x, y in rings[0]]
    return Polygon(rings, min(latitudes), max(latitudes))


def _encloses(ring: Ring, point: Sequence[float]) -> bool:
    """A line due east from a point inside crosses the ring an odd number of times."""
    y, x = point[:2]
    crossings = sum(
        (y1 > y) != (y2 > y) and x < x1 + (x2 - x1) * (y - y1) / (y2 - y1)
        for (x1, y1), (x2, y2) in zip(ring, ring[1:] + ring[:1], strict=True)
    )
    return crossings % 2 == 1
