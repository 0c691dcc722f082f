"""Tables that a standard does not define, kept as extension fields named after their files."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import Row
from core.reading.bundle import Member
from core.reading.disk_dict import DiskDict
from core.reading.errors import Refused
from core.reading.tables import Table, read_tables
from core.reading.values import clean_text
from directory.formats.hsds_legacy.sheets import plain_key
from directory.formats.tabular import warn_unread

# A row goes to the first of these that it names.
OWNERS = ("service", "location", "organization")
SUFFIX = ".csv"


class ExtraFiles:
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
