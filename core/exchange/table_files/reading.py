"""An edited list as rows for the loader. Only the cells that its user changed count.

Each cell is compared with what was exported, which history tells, so an old file never takes back later edits.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import orjson
from django.db import models

from core.exchange.formats import Reading
from core.exchange.loading.three_way_merge import EXTRA, Values, flatten
from core.exchange.rows import REASON_COLUMN, Original, Row
from core.exchange.table_files.resources import VERSION, RecordResource, as_cell, name_column, table_for
from core.history.models import Change
from core.identity import as_uuid
from core.reading.errors import Refused, Unreadable
from core.reading.json_stream import read_json
from core.reading.member import Member
from core.reading.tables import normalise_header, read_tables
from core.reading.values import clean_text
from core.schema import Table, tables
from core.sql import batched

BATCH = 500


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


def read_table(reading: Reading) -> Iterator[Row]:
    """The reading's memory names the `table`."""
    table = table_for(reading.memory.get("table"))
    resource = RecordResource(table)
    for entries in batched(read_uploaded_rows(reading, table, resource), BATCH):
        batch = _Batch(reading, table, resource, entries)
        yield from map(batch.row, entries)


class _Batch:
    def __init__(self, reading: Reading, table: Table, resource: RecordResource, entries: list[UploadedRow]) -> None:
        self.report, self.table, self.resource = reading.report, table, resource
        ids = [record_id for entry in entries if (record_id := as_uuid(_key(entry)))]
        names = {header: resource.fields[header].attribute for header in resource.link_names}
        records = table.model._default_manager.filter(pk__in=ids).values("id", *table.fields, *names.values())
        self.stored = {str(record["id"]): record for record in records}
        # By record, each later change set and the values that it replaced, the newest first.
        self.later: dict[str, list[tuple[int, Values]]] = defaultdict(list)
        if versions := [version for entry in entries if (version := self._version(entry)) is not None]:
            changes = Change.objects.filter(record_id__in=ids, table=table.name, change_set__gt=min(versions))
            updates = changes.filter(action=Change.Action.UPDATE).order_by("-id")
            for changed_id, change_set, before in updates.values_list("record_id", "change_set", "before"):
                self.later[str(changed_id)].append((change_set, before or {}))

    def row(self, entry: UploadedRow) -> Row:
        row = Row(self.table.name, _key(entry), {}, entry.file, entry.number, {}, original=entry.original)
        stored = self.stored.get(as_uuid(row.key))
        try:
            if entry.has_surplus:
                raise Unreadable("The row has more cells than the header, so its values may be out of place.")
            if row.key and not as_uuid(row.key):
                raise Unreadable("The id is not one of this site's. Put it back, or empty it to add a new record.")
            self._take_edits(row, entry, stored)
            self._follow_names(row, entry, stored)
        except Unreadable as error:
            row.rejection = str(error)
        if stored and row.values:
            row.values = self._context(stored) | row.values
        elif not stored:
            self._complete(row, entry)
        return row

    def _version(self, entry: UploadedRow) -> int | None:
        name, _, number = clean_text(entry.cells.get(VERSION)).rpartition("-")
        if name in tables() and name != self.table.name:
            theirs, ours = (table.plural_label for table in (tables()[name], self.table))
            raise Refused(f"{entry.file} is an export of {theirs}, not of {ours}. Import it on their list.")
        return int(number) if name and number.isdecimal() and len(number) < 18 else None

    def _as_exported(self, stored: Values, version: int | None) -> Values:
        exported = dict(stored)
        for change_set, before in self.later[str(stored["id"])]:
            if version is not None and change_set > version:
                exported |= {c: field.to_python(before[c]) for c, field in self.table.fields.items() if c in before}
        return exported

    def _take_edits(self, row: Row, entry: UploadedRow, stored: Values | None) -> None:
        now = flatten(stored or {})
        then = flatten(self._as_exported(stored, self._version(entry))) if stored else {}
        extra = {}
        for header, value in entry.cells.items():
            column = header if header.startswith(EXTRA) else self.resource.columns.get(header)
            if column is None:
                continue
            field = self.table.fields.get(column)
            was, present = as_cell(then.get(column), field), as_cell(now.get(column), field)
            text = as_cell(value, field) if entry.is_typed else value
            if any(text == other or clean_text(text) == clean_text(other) for other in (was, present)):
                continue
            if was != present:
                message = "This was also changed on the site after the export. The file's value replaces that."
                self.report.warn(message, file=entry.file, row=entry.number, field=header, value=present)
            if not entry.is_typed:
                value = _structured(header, value, field, now.get(column))
            if field:
                row.values[column] = value
            else:
                extra[column.removeprefix(EXTRA)] = value
        row.extra = extra

    def _follow_names(self, row: Row, entry: UploadedRow, stored: Values | None) -> None:
        """A link with no id is found by the name beside it."""
        for header, column in self.resource.link_names.items():
            name = clean_text(entry.cells.get(header))
            present = clean_text(stored[self.resource.fields[header].attribute]) if stored else ""
            if not name or name == present:
                continue
            target = tables()[self.table.links[column].target]
            if clean_text(entry.cells.get(self.table.standard_names[column])):
                if stored and column not in row.values:
                    message = f"The name is not that of the {target.label} whose id is beside it. The id counts."
                    self.report.warn(message, file=entry.file, row=entry.number, field=header, value=name)
                continue
            found = target.model._default_manager.filter(**{f"{name_column(target)}__iexact": name})
            ids = list(found.values_list("pk", flat=True)[:2])
            if len(ids) != 1:
                raise Unreadable(f"{'More than one' if ids else 'No'} {target.label} has the name in {header}.")
            row.values[column] = str(ids[0])

    def _context(self, stored: Values) -> Values:
        """What row rules need beside an edit, such as the opening time for a closing time."""
        context = {}
        for column in self.resource.columns.values():
            field, value = self.table.fields[column], stored[column]
            if isinstance(field, models.IntegerField | models.FloatField | models.DecimalField):
                context[column] = value
            elif isinstance(field, models.TimeField):
                context[column] = as_cell(value)
            elif type(field) is models.CharField and not field.choices and column not in self.table.model.essential:
                context |= {column: value} if value and value == clean_text(value) else {}
        return context

    def _complete(self, row: Row, entry: UploadedRow) -> None:
        """A new record's empty cells are empty values, which the loader may find to be needed."""
        for header, column in self.resource.columns.items():
            if header in entry.cells and not self.table.fields[column].choices:
                row.values.setdefault(column, None)


def _key(entry: UploadedRow) -> str:
    return clean_text(entry.cells.get("id"))


def _structured(header: str, text: str, field: Any, stored: Any) -> Any:
    """A cell that was written as JSON is read as JSON."""
    if isinstance(field, models.JSONField) and text.strip():
        try:
            return orjson.loads(text)
        except orjson.JSONDecodeError:
            raise Unreadable(f"The brackets or quotation marks in {header} no longer match.") from None
    if field is None and not isinstance(stored, str | None):
        with suppress(orjson.JSONDecodeError):
            return orjson.loads(text)
    return text
