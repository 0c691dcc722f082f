"""The ids in a package, and the faults of its links: lists, zeros, swapped columns and links told backwards."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice, product, zip_longest

from core.exchange.report import Report
from core.exchange.rows import Original, Row
from core.reading.disk_dict import DiskDict
from core.reading.errors import Refused
from core.reading.fingerprints import Fingerprints
from core.reading.values import clean_text
from core.schema import tables
from directory.formats.hsds_legacy.files import BACK_LINKS
from directory.formats.hsds_legacy.sheets import Sheet

_LINKED_TO = {
    "organization", "program", "location", "service", "service_at_location", "contact", "phone", "taxonomy_term",
    "address", "schedule",
}  # fmt: skip
# Their rows hold for a combination of records, and not for each one apart.
_COMBINING = {"service_at_location", "attribute", "schedule", "holiday_closure"}
MOST_COPIES = 100_000
_ROWS_TO_JUDGE = 1000


class Links:
    def __init__(self, sheets: Iterable[Sheet], report: Report, is_orservices: bool) -> None:
        self.report = report
        self._is_orservices = is_orservices
        # By table. One that the package lacks has no entry.
        self.keys: dict[str, Fingerprints] = {}
        # By a record's table and id, the table and id of each record that lists it.
        self.listed_by: DiskDict[tuple[str, str], tuple[str, str]] = DiskDict()
        sheets = list(sheets)
        for table in _LINKED_TO.intersection(sheet.layout.table for sheet in sheets):
            own = [sheet for sheet in sheets if sheet.layout.table == table]
            self.keys[table] = Fingerprints(key for sheet in own for (key,) in sheet.scan("id") if key)
        for sheet in sheets if is_orservices else ():
            self._note_back_links(sheet)

    def split(self, cell: str, target: str) -> list[str]:
        if not cell:
            return []
        known = self.keys.get(target)
        if known and cell in known:
            return [cell]
        keys = dict.fromkeys(filter(None, map(str.strip, clean_text(cell).split(","))))
        if "0" in keys and (self._is_orservices if known is None else "0" not in known):
            del keys["0"]
        return list(keys)

    def pairs(self, one: str, other: str) -> Iterator[tuple[str, str]]:
        """The ids of records in two tables of which either lists the other. A pair may come twice."""
        for (table, key), listers in self.listed_by.items():
            if table == one:
                yield from ((key, lister) for its_table, lister in listers if its_table == other)
            elif table == other:
                yield from ((lister, key) for its_table, lister in listers if its_table == one)

    def mended(self, sheet: Sheet, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows with one id in each link. A part that lists several owners is copied for each."""
        swapped = self._swapped(sheet)
        table = tables()[sheet.layout.table]
        targets = {column: link.target for column, link in table.links.items()} | sheet.links
        for row in rows:
            if swapped:
                _swap(sheet, row, *swapped)
            listed: dict[str, list[str]] = defaultdict(list)
            for its_table, lister in self.listed_by.get((row.table, clean_text(row.key))):
                listed[its_table].append(lister)
            lists = {
                column: self._keys_of(row, column, target, listed.get(target, []))
                for column, target in targets.items()
                if column in row.values or target in listed
            }
            row.values |= {column: keys[0] if keys else "" for column, keys in lists.items()}
            if all(len(keys) < 2 for keys in lists.values()):
                yield row
            elif table.is_part and row.table != "program":
                yield from _copies(row, lists)
            else:
                yield self._with_first_links(row, lists)

    def _keys_of(self, row: Row, column: str, target: str, listed: list[str]) -> list[str]:
        keys = self.split(row.values.get(column, ""), target)
        if listed:
            keys = list(dict.fromkeys(keys + listed))
        if len(keys) > 1 and (present := [key for key in keys if key in self.keys.get(target, ())]):
            if missing := [key for key in keys if key not in self.keys[target]]:
                self._warn(row, column, f"No {tables()[target].label} has this id. Link dropped.", ",".join(missing))
            return present
        return keys

    def _with_first_links(self, row: Row, lists: dict[str, list[str]]) -> Row:
        for column, keys in lists.items():
            if len(keys) > 1:
                row.extra = (row.extra or {}) | {f"{column}_as_given": ",".join(keys)}
                message = f"Only one id can be used here. The first was, and all are kept as {column}_as_given."
                self._warn(row, column, message, ",".join(keys))
        return row

    def _warn(self, row: Row, column: str, message: str, value: str) -> None:
        self.report.warn(message, file=row.file, row=row.number, field=row.headers.get(column, column), value=value)

    def _note_back_links(self, sheet: Sheet) -> None:
        columns = {
            column: target
            for column, target in BACK_LINKS.get(sheet.name, {}).items()
            if sheet.has(column) and target in self.keys
        }
        for key, *cells in sheet.scan("id", *columns) if columns else ():
            for target, cell in zip(columns.values(), cells, strict=True):
                for listed in self.split(cell, target):
                    if key and listed in self.keys[target]:
                        self.listed_by.add((target, listed), (sheet.layout.table, key))

    def _swapped(self, sheet: Sheet) -> tuple[str, str] | None:
        """Two columns whose ids are hardly ever found in their own tables, and nearly always in each other's."""
        columns = [column for column, target in sheet.links.items() if target in self.keys]
        if len(columns) < 2:
            return None
        sample = list(islice(sheet.scan(*columns), _ROWS_TO_JUDGE))

        def share(column: str, as_column: str) -> float:
            target = sheet.links[as_column]
            keys = [key for cells in sample for key in self.split(cells[columns.index(column)], target)]
            return sum(key in self.keys[target] for key in keys) / len(keys) if keys else 0

        for one, other in combinations(columns, 2):
            if max(share(one, one), share(other, other)) <= 0.1 and min(share(one, other), share(other, one)) >= 0.8:
                self.report.warn(
                    f"The ids under “{sheet.header(one)}” and “{sheet.header(other)}” belong to each other's "
                    "tables, so the two columns were read the other way round.",
                    file=sheet.table.name,
                    field=sheet.header(one),
                )
                return one, other
        return None


def _swap(sheet: Sheet, row: Row, one: str, other: str) -> None:
    row.values[one], row.values[other] = row.values[other], row.values[one]
    if row.original:
        # Rejected rows come back without the tables that showed the fault.
        cells = list(row.original.cells)
        cells[sheet.positions[one]], cells[sheet.positions[other]] = row.values[one], row.values[other]
        row.original = Original(row.original.headers, cells)


def _copies(row: Row, lists: dict[str, list[str]]) -> Iterator[Row]:
    filled = [keys or [""] for keys in lists.values()]
    combined = product(*filled) if row.table in _COMBINING else zip_longest(*filled, fillvalue="")
    for count, keys in enumerate(combined):
        if count == MOST_COPIES:
            raise Refused(f"Row {row.number} of {row.file} lists more than {MOST_COPIES:,} links.")
        key = f"{row.key}/{'/'.join(keys)}" if count and row.key.strip() else row.key
        yield replace(
            row, key=key, values=row.values | dict(zip(lists, keys, strict=True)), extra=dict(row.extra or {})
        )
