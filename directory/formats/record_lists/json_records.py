"""The rows of any JSON list of records, of GeoJSON and of an ArcGIS query's answer."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import islice, zip_longest
from typing import Any

from core.reading.errors import Refused, Warn, ignore
from core.reading.geometry import projection_of
from core.reading.headers import name_columns, normalise_header
from core.reading.member import Member
from core.reading.text import clean_text
from directory.formats.record_lists.flattening import GROUP, Cells, Record, Tell, add_point, flat_rows, unwrap
from directory.formats.record_lists.json_lists import Each, Found, Item, ListReader, find_list, is_feature, outline

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_OF_A_FEATURE = {"type", "id", "geometry", "properties", "attributes", "bbox", "geometry_name", "centroid", "crs"}


class JsonRecords:
    """With `whole=False` the list is chosen from the start of the file, which is enough to tell the format."""

    def __init__(self, member: Member, *, whole: bool = True, groups_as_records: bool = False) -> None:
        self._member = member
        self._documents = outline(member, whole=whole)
        self.found = find_list(self._documents)
        if groups_as_records and self.found and (groups := self.found.groups):
            self.found = replace(groups, path=self.found.path[: len(groups.path)])
        self._around = {
            key: value for each in (self.found.wrappers if self.found else ()) for key, value in each.items()
        }
        self.envelopes: list[Record] = []
        self.count = 0
        # How many of the outermost named groups have been reached.
        self.group_count = 0

    @property
    def is_geojson(self) -> bool:
        first = self.found.sample[0] if self.found and self.found.sample else {}
        return self._around.get("type") == "FeatureCollection" or (is_feature(first) and "attributes" not in first)

    @property
    def has_features(self) -> bool:
        return self.is_geojson or bool(self.found and self.found.path[-2:] == ("features", None))

    def rows(self, warn: Warn, tell: Tell) -> Iterator[Cells]:
        if not (found := self.found):
            raise self.refusal()
        for key in found.passed_over:
            warn("The file has another list, which was not read.", file=self._member.name, field=key)
        reader = ListReader(self._member, found.path, warn, found.named_groups)
        self.envelopes, self.count = reader.envelopes, 0
        layer = _Layer(self._around)
        is_grid = bool(found.sample) and isinstance(found.sample[0], list) and found.path[-1] is None
        grid, key_header = _Grid(self._around) if is_grid else None, self._key_header(found)
        for item in reader:
            record = grid.record(item.value) if grid and isinstance(item.value, list) else item.value
            if not isinstance(record, dict):
                if record not in (None, "", []):
                    tell("An item of the list is not a record, and was skipped.", clean_text(record)[:200])
                continue
            self.count += 1
            self.group_count = max(reader.group_count, 1)
            rows = (
                layer.rows(record, tell) if self.has_features or is_feature(record) else flat_rows(unwrap(record), tell)
            )
            for cells in rows:
                if found.named_groups or not found.renumbered.isdisjoint(item.groups):
                    _tell_ids_apart(cells, item)
                yield _with_place(cells, item, key_header)

    def _key_header(self, found: Found) -> str:
        """The column for the keys of an object of records, which are ids, names or mere positions."""
        if not found.path or not isinstance(found.path[-1], Each):
            return ""
        items = ListReader(self._member, found.path, ignore)
        keys = [item.key for item in islice(items, 20)]
        words = {normalise_header(key) for key in found.keys}
        if any(" " in key for key in keys) and not words & {"name", "title"}:
            return "name"
        is_position = keys in ([str(n) for n in range(start, start + len(keys))] for start in (0, 1))
        return "row" if is_position else "key" if "id" in words else "id"

    def refusal(self) -> Refused:
        message = f", only this message: {self.error}" if self.error else ""
        return Refused(f"{self._member.name} holds no list of records{message}.")

    @property
    def error(self) -> str:
        """What a server said in place of the list."""
        top = self._documents[0] if isinstance(self._documents[0], dict) else {}
        error = top.get("error") or top.get("errors") or top.get("message")
        said = error.get("message", error) if isinstance(error, dict) else error
        return clean_text(said or "")[:300].rstrip(".")


def _tell_ids_apart(cells: Cells, item: Item) -> None:
    """Short ids often start again in each group."""
    for header in sorted(cells.keys() & {"id", "Id", "ID"}):
        if 0 < len(cells[header]) < 8:
            cells[header] = ": ".join([*(item.groups or [text for _, text in item.shared[:1]]), cells[header]])


def _with_place(cells: Cells, item: Item, key_header: str) -> Cells:
    if item.key:
        cells = {key_header: item.key} | cells
    for header, text in (*item.shared, *([(GROUP, " / ".join(item.groups))] if item.groups else ())):
        cells[f"group.{header}" if header in cells else header] = text
    return cells


def _objects(value: Any) -> list[Record]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _object(value: Any) -> Record:
    return value if isinstance(value, dict) else {}


class _Layer:
    """What a collection says of its features: their projection and, in ArcGIS, their fields."""

    def __init__(self, around: Record) -> None:
        self._projection = projection_of(around)
        fields = {clean_text(field.get("name")): field for field in _objects(around.get("fields"))}
        aliases = _object(around.get("fieldAliases")) | {name: field.get("alias") for name, field in fields.items()}
        aliases = {name: clean_text(alias) or name for name, alias in aliases.items()}
        uses = Counter([*aliases.values(), *(name for name, alias in aliases.items() if alias != name)])
        self._aliases = {name: alias for name, alias in aliases.items() if uses[alias] == 1}
        self._dates = {name for name, field in fields.items() if field.get("type") == "esriFieldTypeDate"}
        self._codes = {
            name: {clean_text(each.get("code")): each.get("name") for each in coded}
            for name, field in fields.items()
            if (coded := _objects(_object(field.get("domain")).get("codedValues")))
        }

    def rows(self, feature: Record, tell: Tell) -> Iterator[Cells]:
        given = _object(feature.get("properties") or feature.get("attributes"))
        if self._aliases or self._dates or self._codes:
            given = {self._aliases.get(name, name): self._value(name, value) for name, value in given.items()}
        others = {key: value for key, value in feature.items() if key not in _OF_A_FEATURE and key not in given}
        if "id" in feature and feature["id"] not in given.values():
            # Most servers number features afresh for each export, so this must not identify a listing.
            others["fid"] = feature["id"]
        for cells in flat_rows(given | {key: value for key, value in others.items() if key not in given}, tell):
            if "geometry" in feature or "centroid" in feature:
                add_point(cells, feature.get("geometry") or feature.get("centroid"), self._projection, tell)
            yield cells

    def _value(self, name: str, value: Any) -> Any:
        if name in self._codes and value is not None:
            codes, text = self._codes[name], clean_text(value)
            # Survey123 joins the choices of one question with commas.
            return codes.get(text) or [codes.get(code.strip()) or code for code in text.split(",")]
        if name in self._dates and type(value) in (int, float):
            with suppress(OverflowError):
                moment = _EPOCH + timedelta(milliseconds=value)
                return moment.isoformat(timespec="seconds").removesuffix("T00:00:00+00:00")
        return value


class _Grid:
    """Rows that are lists. Their headers are described beside them, or else are the first row."""

    def __init__(self, around: Record) -> None:
        socrata = _object(_object(around.get("meta")).get("view")).get("columns")
        described = socrata or around.get("columns") or around.get("fields") or around.get("headers")
        self._columns: list[Record] = []
        self._headers: list[str] = []
        if isinstance(described, list):
            self._describe(described)

    def _describe(self, columns: list[Any]) -> None:
        self._columns = [each if isinstance(each, dict) else {"name": each} for each in columns]
        names = (next(filter(None, map(each.get, ("name", "title", "label", "id"))), "") for each in self._columns)
        # Socrata's own columns, such as `:id`, must not take the names of the keeper's.
        self._headers = name_columns(
            [
                field if (field := clean_text(each.get("fieldName"))).startswith(":") else clean_text(name)
                for each, name in zip(self._columns, names, strict=True)
            ]
        )[0]

    def record(self, row: list[Any]) -> Record | None:
        if not self._headers:
            if all(each is None or (isinstance(each, str) and not re.search(r"\d{3}|@", each)) for each in row):
                self._describe(row)
                return None
            self._describe([""] * len(row))
        if row == self._headers:
            return None
        record = {}
        for number, (header, column, value) in enumerate(zip_longest(self._headers, self._columns, row), 1):
            if column and isinstance(value, list) and isinstance(parts := column.get("subColumnTypes"), list):
                value = dict(zip(map(str, parts), value, strict=False))
            if not (column and clean_text(column.get("fieldName")).startswith(":")):
                record[header or f"Column {number}"] = value
        return record
