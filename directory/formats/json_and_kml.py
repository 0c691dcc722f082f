"""Lists of services as JSON, GeoJSON or KML. They are read as a spreadsheet is."""

from collections.abc import Iterator
from typing import Any

import orjson

from core.exchange.formats import Format, Reading, Writing
from core.exchange.rows import Row
from core.reading.bundle import Bundle, Member
from core.reading.errors import Refused
from directory.formats.hsds_json import reader as hsds
from directory.formats.hsds_json.files import lacks_pages
from directory.formats.hsds_json.resemblance import details_lost, is_plainly_hsds
from directory.formats.record_lists.json_records import JsonRecords
from directory.formats.record_lists.record_tables import flat_file, preview_record_table, record_members
from directory.formats.sheet import reader as sheet
from directory.formats.sheet.cells import Cells, rows_of
from directory.formats.sheet.columns import IDS, LABELS, WITHHELD, WRITTEN
from directory.formats.sheet.sheets import likeness
from directory.publishing.exports import to_write

_FILES_LOOKED_AT = 5
# Above any guess from keys, since the file itself says what it is.
_DECLARED = 0.95


def recognise_kml(bundle: Bundle) -> float:
    return _DECLARED if any(member.kind == "xml" for member in record_members(bundle)) else 0


def recognise_geojson(bundle: Bundle) -> float:
    members = [member for member in _json_members(bundle) if '"Feature' in member.head()]
    return _DECLARED if any(JsonRecords(member, whole=False).is_geojson for member in members) else 0


def recognise_json(bundle: Bundle) -> float:
    """Any JSON list may be of services, so every format that knows its own keys must score higher."""
    members = _json_members(bundle)
    if not members or is_plainly_hsds(bundle):
        return 0
    scores = []
    for member in members:
        records = JsonRecords(member, whole=False)
        if records.has_features:
            scores.append(0 if records.is_geojson else _DECLARED)
        elif records.found:
            scores.append(max(likeness(preview_record_table(member)), 0.01))
        elif records.error:
            raise records.refusal()
    if not any(scores):
        return 0
    try:
        as_hsds = hsds.recognise(bundle)
    except Refused:
        as_hsds = 0
    if max(scores) == _DECLARED or not as_hsds:
        return max(scores)
    # Both margins are less than what a source's usual format adds, so a source keeps the reader that made its ids.
    return as_hsds + 0.005 if details_lost(bundle) else as_hsds * 0.9


def _json_members(bundle: Bundle) -> list[Member]:
    return [member for member in record_members(bundle) if member.kind == "json"][:_FILES_LOOKED_AT]


def read(reading: Reading) -> Iterator[Row]:
    if not (members := record_members(reading.bundle)):
        raise Refused(f"{reading.bundle.name} is neither JSON nor KML.")
    if reading.source and reading.source.usual_format == "hsds-json":
        reading.report.warn(
            "This source's last file was read as HSDS JSON, which identifies listings in another way. Unless this "
            "file is imported as the source's complete list, the earlier listings stay beside the new ones.",
            file=reading.bundle.name,
        )
    yield from sheet.read(reading)
    files = [flat_file(member) for member in members]
    envelopes = [envelope for file in files for envelope in file.envelopes]
    if _is_cut_off(envelopes) or lacks_pages(envelopes, sum(file.record_count for file in files)):
        reading.is_partial = True
        reading.report.warn("The file says that its server has more records than it holds.", file=reading.bundle.name)


def _is_cut_off(pages: list[dict[str, Any]]) -> bool:
    """Of a set of pages that is complete, one is the last."""

    def has_more(page: dict[str, Any]) -> bool:
        inner = page.get("properties")
        is_limited = (page | inner if isinstance(inner, dict) else page).get("exceededTransferLimit") is True
        # Airtable's token for the next page.
        return is_limited or str(page.get("offset")).startswith("itr") or page.get("has_more") is True

    return bool(pages) and all(map(has_more, pages))


_POINT = ("longitude", "latitude")


def write_geojson(writing: Writing) -> None:
    """As RFC 7946, with a feature for each row of our own sheet."""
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


FORMATS = [
    Format(
        name="services-json",
        title="Services as a list in JSON",
        app="directory",
        recognise=recognise_json,
        read=read,
    ),
    Format(
        name="services-geojson",
        title="Services for a map (GeoJSON)",
        description="A point for each service at each place, for mapping programs and web maps.",
        app="directory",
        recognise=recognise_geojson,
        read=read,
        write=write_geojson,
        file_name="services.geojson",
        media_type="application/geo+json",
    ),
    Format(
        name="services-kml",
        title="Services on a map (KML or KMZ)",
        app="directory",
        recognise=recognise_kml,
        read=read,
    ),
]
