"""An older package's files, opened and matched with our columns."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from core.exchange.report import Report
from core.exchange.rows import REASON_COLUMN, Row
from core.reading.bundle import Bundle, Member
from core.reading.disk_dict import DiskDict
from core.reading.errors import Refused, Warn, ignore
from core.reading.tables import Table, read_tables
from core.reading.values import clean_text
from core.schema import tables
from directory.formats.hsds_legacy.files import FILES
from directory.formats.tabular import Layout, find_package, map_columns, open_table, table_rows, warn_unread

_WITH_POINT = re.compile(r"[0-9]+\.0")
# A row goes to the first of these that it names.
OWNERS = ("service", "location", "organization")
SUFFIX = ".csv"


def plain_key(cell: str) -> str:
    """Data tools write 7 as 7.0 in a column that has gaps, and as 7 in one that has none."""
    key = clean_text(cell)
    return key[:-2] if _WITH_POINT.fullmatch(key) else key


def _cleaner(column: str) -> Callable[[str], str]:
    return plain_key if column == "id" or column.endswith("_id") else clean_text


def is_orservices_header(column: str) -> bool:
    """Its exports have `*_recordid` keys, or both `ID` and `id`, and links such as `service_phones`."""
    return column.endswith("_recordid") or column in ("id_2", "service_phones", "organization_services")


class OwnLayout(Layout):
    """Knows only its aliases, in their order, for files in which the standard's names mean something else."""

    @cached_property
    def columns(self) -> dict[str, str]:
        return dict(self.aliases)


class Sheet:
    """One file. Columns that are not ours arrive as extension fields, from which `take` removes them."""

    def __init__(self, name: str, table: Table, layout: Layout, prefix: str = "") -> None:
        self.name, self.table, self.layout = name, table, layout
        self.positions = map_columns(table, layout)
        self._others: dict[str, int] = {}
        for position, column in enumerate(table.columns):
            if position not in self.positions.values():
                self._others[column] = position
                self._others.setdefault(column.removeprefix(f"{prefix}_"), position)
        # The table that each link leads to.
        self.links = {
            column: link.target for column, link in tables()[layout.table].links.items() if column in self.positions
        }
        if layout.aliases.get("service_id") == "link_id" and "link_id" in self.positions:
            self.links["link_id"] = "service"

    @property
    def is_of_rejected_rows(self) -> bool:
        return self.has(REASON_COLUMN)

    @property
    def is_of_orservices(self) -> bool:
        return any(map(is_orservices_header, self.table.columns))

    def has(self, *columns: str) -> bool:
        """Whether it has one of these, among the columns that are not ours."""
        return any(column in self._others for column in columns)

    def header(self, column: str) -> str:
        position = self.position(column)
        return column if position is None else self.table.headers[position]

    def peek(self, row: Row, column: str) -> str:
        return _cleaner(column)((row.extra or {}).get(self.header(column), "")) if column in self._others else ""

    def take(self, row: Row, column: str) -> str:
        text = self.peek(row, column)
        if row.extra and column in self._others:
            row.extra[self.header(column)] = None
        return text

    def rows(self, brings: tuple[str, ...] = ()) -> Iterator[Row]:
        links = [column for column in self.positions if column.endswith("_id") and column != "tax_id"]
        for row in table_rows(self.table, self.layout, brings):
            row.key = plain_key(row.key)
            for column in links:
                row.values[column] = plain_key(row.values[column])
            yield row

    def scan(self, *columns: str) -> Iterator[list[str]]:
        """A look ahead at some columns, ours or not. An absent one is empty."""
        positions = [(self.position(column), _cleaner(column)) for column in columns]
        for _, cells in self.table.scan():
            yield ["" if position is None else clean(cells[position]) for position, clean in positions]

    def position(self, column: str) -> int | None:
        return self.positions.get(column, self._others.get(column))


class Sheets(NamedTuple):
    # By their names in FILES. None for an empty file.
    found: dict[str, Sheet | None]
    unread: list[Member]


def open_sheets(bundle: Bundle, warn: Warn = ignore, only: tuple[str, ...] | None = None) -> Sheets:
    package = find_package(bundle, {name: file.stems for name, file in FILES.items()}, warn)
    found: dict[str, Sheet | None] = {}
    for name, member in package.members.items():
        file, found[name] = FILES[name], None
        layout = OwnLayout(file.table, file.columns(), file.required)
        if (only is None or name in only) and (table := open_table(member, layout, warn)):
            found[name] = Sheet(name, table, layout, file.prefix or file.table)
    return Sheets(found, package.unread)


class ExtraFiles:
    """Tables that a standard does not define, kept as extension fields named after their files."""

    def __init__(self, members: Iterable[Member], keys: Mapping[str, Container[str]], report: Report) -> None:
        self._keys, self._report = keys, report
        # By their owner's table and id, and their file.
        self._rows: DiskDict[tuple[str, str, str], dict[str, str]] = DiskDict()
        self._names: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, list[dict[str, str]]] = defaultdict(list)
        for member in members:
            if not member.name.lower().endswith((".csv", ".tsv")):
                warn_unread([member], report)
                continue
            try:
                for table in read_tables(member, report.warn):
                    self._keep(member.name[: -len(SUFFIX)] + SUFFIX, table)
            except Refused as refusal:
                report.warn("The extra file cannot be read, and was left out.", file=member.path, value=refusal)

    def attach(self, row: Row) -> None:
        if names := self._names.get(row.table):
            owner = row.table, clean_text(row.key)
            row.extra = (row.extra or {}) | {name: self._rows.get((*owner, name)) or None for name in sorted(names)}

    def loose_rows(self) -> Iterator[Row]:
        """The rows that name no record, as one description for each file."""
        for name, rows in self._loose.items():
            yield Row("meta_table_description", name, {"name": name}, name, extra={name: rows})

    def _keep(self, name: str, table: Table) -> None:
        links = {owner: table.columns.index(f"{owner}_id") for owner in OWNERS if f"{owner}_id" in table.columns}
        for number, cells in table.rows():
            headers = [*table.headers, *(f"Column {n + 1}" for n in range(len(table.headers), len(cells)))]
            item: dict[str, Any] = dict(zip(headers, map(clean_text, cells), strict=True))
            named = ((owner, plain_key(cells[position])) for owner, position in links.items())
            owner, key = next(((owner, key) for owner, key in named if key in self._keys.get(owner, ())), ("", ""))
            if owner:
                self._names[owner].add(name)
                self._rows.add((owner, key, name), item)
            else:
                self._loose[name].append(item)
            place = f"its {owner}" if owner else "a table description"
            message = f"The file is not one of the standard's. The row is kept as an extension field of {place}."
            self._report.note(message, file=table.name, row=number)
