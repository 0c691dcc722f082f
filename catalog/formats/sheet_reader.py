"""An inventory in CSV or a workbook: a row for each dataset, and optionally more rows for more of its files."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from catalog.formats.columns import DISTRIBUTION_COLUMNS, TARGETS
from catalog.formats.entries import squeezed
from catalog.formats.rows import Cells, RowMaker
from catalog.models.settings import Version
from catalog.values.codes import NON_PUBLIC, PUBLIC
from core.exchange.formats import Reading
from core.exchange.mapping import KEEP, guess_columns, known_headers, map_columns, sample_columns
from core.exchange.rows import Original, Row
from core.reading.bundle import Bundle
from core.reading.errors import Refused, Unreadable, Warn, ignore
from core.reading.tables import Table, read_tables
from core.reading.text import clean_text, parse_bool, split_list

_KNOWN = known_headers(TARGETS)
# Headers that a sheet of services or of volunteer work would not have.
_TELLING = re.compile(
    "dataset.*|accesslevel.*|publicaccesslevel|mbox|hasemail|contactpoint.*|accrualperiod.*|updatefrequency|"
    "bureaucode|downloadurl|accessurl|mediatype|landingpage|publisher|licen[sc]e(id|url|title)?|keywords?|identifier|"
    "modified|datasteward|dataclassification|datadictionary|temporal|spatial"
)
_DEEPEST = 16


class Line(NamedTuple):
    number: int
    entry: dict[str, Any]
    extra: dict[str, str]
    files: list[dict[str, Any]]
    original: Original


def recognise_sheet(bundle: Bundle) -> float:
    for table in _tables(bundle, ignore):
        telling = [header for header in map(squeezed, table.headers) if _TELLING.fullmatch(header)]
        weight = len(telling) + any(header.startswith(("dataset", "accesslevel")) for header in telling)
        if weight >= 2 and {"title", "identifier"} & set(guess_columns(sample_columns(table), TARGETS).values()):
            return min(0.95, 0.45 + 0.1 * weight)
    return 0


def read_sheet(reading: Reading) -> Iterator[Row]:
    maker, passed_over, was_read = RowMaker(reading), [], False
    for table in _tables(reading.bundle, reading.report.warn):
        columns = map_columns(reading, table, TARGETS)
        if {"title", "identifier"} & set(columns.values()) and len(set(columns.values()) - {KEEP}) > 1:
            was_read = True
            yield from _Sheet(table, columns, reading).rows(maker)
        else:
            passed_over.append(table.name)
    if not was_read:
        raise Refused(f"{reading.bundle.name} has no table of datasets: it needs a “title” column and one more.")
    for name in passed_over:
        reading.report.warn("The sheet is not a table of datasets, and was not read.", file=name)


def _tables(bundle: Bundle, warn: Warn) -> Iterator[Table]:
    for member in bundle.members:
        if member.kind in ("table", "workbook"):
            yield from read_tables(member, warn, _KNOWN)
        else:
            warn("The file is not a table, and was not read.", file=member.name)


class _Sheet:
    def __init__(self, table: Table, columns: dict[str, str], reading: Reading) -> None:
        self._table, self._columns, self._report = table, columns, reading.report
        self._headers = {key: header for header, key in columns.items() if key != KEEP}
        self._has_files = bool(self._headers.keys() & {*DISTRIBUTION_COLUMNS, "distribution", "webService"})
        # 1.0 has no downloadURL, and its accessURL is the download.
        written = set(map(squeezed, table.headers))
        self._is_oldest = not self._headers.keys() & {"downloadURL", "mediaType"} and "accessurl" in written
        # 1.1's own sheets list a publisher's parents after it.
        self._has_chains = "fn" in written and "subOrganizationOf" not in self._headers

    def rows(self, maker: RowMaker) -> Iterator[Row]:
        name, version = self._table.name, Version.COMMON_CORE if self._is_oldest else Version.DCAT_US_1
        if "identifier" not in self._headers:
            message = "The sheet has no identifiers, so each was made from the title. A new title is a new dataset."
            self._report.warn(message, file=name, field="identifier")
        for line in self._datasets():
            entry = dict(line.entry)
            if self._is_oldest and len(line.files) == 1:
                entry |= (
                    line.files[0] if line.files[0].keys() <= {"accessURL", "format"} else {"distribution": line.files}
                )
            elif self._has_files:
                entry["distribution"] = line.files
            yield from maker.rows(
                entry, version, name, line.number, cells=Cells(line.original, self._headers, line.extra)
            )

    def _datasets(self) -> Iterator[Line]:
        held = None
        for number, cells in self._table.rows():
            line = self._line(number, cells)
            if held and _continues(held, line):
                held.files.extend(line.files)
                continue
            if held:
                yield held
            held = line
        if held:
            yield held

    def _line(self, number: int, cells: list[str]) -> Line:
        entry: dict[str, Any] = {}
        files: dict[int, dict[str, Any]] = {}
        extra: dict[str, str] = {}
        repeats: Counter[str] = Counter()
        for header, cell in zip(self._table.headers, cells, strict=False):
            key = self._columns.get(header)
            if key in DISTRIBUTION_COLUMNS:
                files.setdefault(repeats[key], {})[DISTRIBUTION_COLUMNS[key]] = clean_text(cell)
                repeats[key] += 1
            elif key:
                entry[key] = clean_text(cell)
            elif key == KEEP:
                extra[header] = clean_text(cell)
        if surplus := cells[len(self._table.headers) :]:
            extra["cells without a header"] = ", ".join(surplus)
        listed = [file for file in files.values() if any(file.values())] + _more_files(entry)
        self._reshape(entry)
        return Line(number, entry, extra, listed, Original(self._table.headers, cells))

    def _reshape(self, entry: dict[str, Any]) -> None:
        if "identifier" not in self._headers:
            entry["identifier"] = re.sub(r"\W+", "-", entry.get("title", "").casefold()).strip("-")
        if self._has_chains and (names := split_list(entry.get("publisher"))):
            entry["publisher"], entry["subOrganizationOf"] = names[0], names[1:]
        elif "publisher" in entry and "subOrganizationOf" in entry:
            entry["subOrganizationOf"] = _json_list(entry["subOrganizationOf"]) or entry["subOrganizationOf"]
        for key, is_public_when in (("isPublic", True), ("isPrivate", False)):
            if answer := entry.pop(key, ""):
                # An answer that cannot be read stays, and the loader withholds the dataset.
                with suppress(Unreadable):
                    answer = PUBLIC if parse_bool(answer) == is_public_when else NON_PUBLIC
                if entry.get("accessLevel", "").lower() in ("", PUBLIC):
                    entry["accessLevel"] = answer


def _continues(held: Line, line: Line) -> bool:
    """Portals export a row for each file, with the dataset's own cells repeated or left empty."""
    pairs = ((line.entry, held.entry), (line.extra, held.extra))
    is_same = all(not value or value == before.get(key) for now, before in pairs for key, value in now.items())
    return is_same and bool(line.files) and line.files[0] not in held.files


def _more_files(entry: dict[str, Any]) -> list[Any]:
    text = entry.pop("distribution", "")
    if files := _json_list(text):
        return files
    if text.startswith("http"):
        return [{"accessURL": address} for address in split_list(text)]
    if text and text != "[]":
        entry["distribution_as_given"] = text
    return []


def _json_list(text: str) -> list[Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(value := json.loads(text), list) and not _is_deep(value, _DEEPEST):
            return value
    return []


def _is_deep(value: Any, allowed: int) -> bool:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return allowed < 0 or any(_is_deep(item, allowed - 1) for item in items)
