"""The directory as GeoJSON (RFC 7946), with a feature for each row of our own sheet."""

from typing import Any

import orjson

from core.exchange.formats import Writing
from directory.formats.sheet.cells import Cells, rows_of
from directory.formats.sheet.columns import IDS, LABELS, WITHHELD, WRITTEN
from directory.publishing.exports import to_write

_POINT = ("longitude", "latitude")


def write_geojson(writing: Writing) -> None:
    targets = [target.name for target in (*WRITTEN, *(WITHHELD if writing.everything else ()), *IDS)]
    writing.stream.write(b'{"type":"FeatureCollection","features":[')
    separator = b"\n"
    for _, service in to_write(writing, "service"):
        for cells, extensions in rows_of(service):
            writing.stream.write(separator + orjson.dumps(_feature(cells, extensions, targets)))
            separator = b",\n"
    writing.stream.write(b"\n]}\n")


def _feature(cells: Cells, extensions: Cells, targets: list[str]) -> dict[str, Any]:
    # Even in an export of everything, no map may draw a confidential place. Its degrees are properties there.
    is_drawn = all(map(cells.get, _POINT)) and not cells.get("confidential")
    properties = {
        LABELS[name]: cells.get(name) or None
        for name in targets
        if name not in _POINT or (cells.get(name) and not is_drawn)
    }
    return {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [float(cells[name]) for name in _POINT]} if is_drawn else None,
        "properties": properties | dict(sorted(extensions.items())),
    }
