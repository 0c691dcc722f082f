"""An uploaded list's rows by header, whether it is CSV, a workbook or JSON."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from core.exchange.formats import Reading
from core.exchange.loading.three_way_merge import EXTRA
from core.exchange.rows import REASON_COLUMN, Original
from core.exchange.table_files.resources import VERSION, RecordResource, as_cell
from core.reading.errors import Refused
from core.reading.json_stream import read_json
from core.reading.member import Member
from core.reading.tables import normalise_header, read_tables
from core.schema import Table


class UploadedRow(NamedTuple):
    file: str
    number: int
    # By our spelling of each header. An unknown one has become an extension field's.
    cells: dict[str, Any]
    original: Original
    # The values came as JSON's own, and not as text.
    is_typed: bool = False
    has_surplus: bool = False


def read_uploaded_rows(reading: Reading, table: Table, resource: RecordResource) -> Iterator[UploadedRow]:
    if len(reading.bundle.members) != 1:
        raise Refused(f"{reading.bundle.name} holds several files. Upload one list at a time.")
    member, headers = reading.bundle.members[0], _Headers(table, resource, reading.bundle.name)
    if member.kind == "json":
        yield from _json_entries(member, reading, headers)
        return
    sheets = list(read_tables(member, reading.report.warn, frozenset(headers.known)))
    if not sheets:
        raise Refused(f"{member.name} has no rows.")
    ours = [sheet for sheet in sheets if VERSION in sheet.columns] or sheets[:1]
    for sheet in sheets:
        if sheet not in ours:
            reading.report.warn("This sheet was not exported from a list, so it was left out.", file=sheet.name)
            continue
        names = headers.read(sheet.headers)
        for number, cells in sheet.rows():
            by_name = {name: cell for name, cell in zip(names, cells, strict=False) if name}
            yield UploadedRow(
                sheet.name, number, by_name, Original(sheet.headers, cells), False, len(cells) > len(names)
            )


def _json_entries(member: Member, reading: Reading, headers: "_Headers") -> Iterator[UploadedRow]:
    for number, item in enumerate(read_json(member, warn=reading.report.warn), 1):
        if not isinstance(item, dict):
            raise Refused(f"Item {number} of {member.name} is not an object with fields.")
        cells = {name: value for name, value in zip(headers.read(list(item)), item.values(), strict=True) if name}
        yield UploadedRow(member.name, number, cells, Original(list(item), list(map(as_cell, item.values()))), True)


# A field's label serves as its header, so sheets may still have one that has since changed.
_FORMER_LABELS = {"Checked by (e-mail)": "assurer_email"}


class _Headers:
    def __init__(self, table: Table, resource: RecordResource, file: str) -> None:
        self.table, self.file = table, file
        self.known = {normalise_header(str(table.fields[c].verbose_name)): h for h, c in resource.columns.items()}
        self.known |= {normalise_header(header): header for header in [*resource.fields, VERSION]}
        self.known |= {normalise_header(old): h for old, h in _FORMER_LABELS.items() if h in resource.columns}
        self.known[REASON_COLUMN] = ""
        self._last: tuple[list[str], list[str]] | None = None

    def read(self, headers: list[str]) -> list[str]:
        if self._last is None or self._last[0] != headers:
            names = [
                header if header.startswith(EXTRA) else self.known.get(normalise_header(header), EXTRA + header)
                for header in headers
            ]
            if all(name.startswith(EXTRA) for name in names):
                raise Refused(
                    f"{self.file} has none of the columns of {self.table.plural_label}. Start "
                    "from an export of this list, or use “Import a file” for a file from elsewhere."
                )
            if twice := next((name for name in names if name and names.count(name) > 1), None):
                raise Refused(f"{self.file} has two columns for “{twice}”. Remove one.")
            self._last = headers, names
        return self._last[1]
