"""A CSV file or a sheet as a header and rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Set
from itertools import islice

from django.conf import settings

from core.reading import limits
from core.reading.delimited import DelimitedText
from core.reading.errors import Refused, Warn, ignore
from core.reading.headers import find_header, holds_values, join_header_rows, name_columns, normalise_header
from core.reading.member import Member
from core.reading.workbooks import read_sheets

__all__ = ["Row", "Table", "normalise_header", "read_tables"]

Row = tuple[int, list[str]]
Records = Callable[[Warn, bool], Iterator[Row]]

_LAYOUT_ROWS = 200
_LAYOUT_CHARACTERS = 2**22
_TOTALS = {"Total", "TOTAL", "Totals", "TOTALS", "Total:", "Grand Total", "Grand total"}
_SUMS = re.compile(r"[\W\d]*+")


class Table:
    """`headers` are as written and `columns` are normalised; both are unique and in the cells' order."""

    def __init__(self, name: str, records: Records, top: list[Row], warn: Warn, known: Set[str]) -> None:
        self.name = name
        self.sheet = ""
        self.is_hidden = False
        self._records, self._warn = records, warn
        index = find_header([cells for _, cells in top], known)
        self.header_row, self._header = top[index]
        self._above = top[:index]
        if holds_values(self._header, known, [cells for _, cells in top[index + 1 : index + 40]]):
            self.header_row, self._header = self.header_row - 1, [""] * len(self._header)
        for upper in range(max(index - 1, 0), min(index + 1, len(top) - 1)):
            if joined := join_header_rows(top[upper][1], top[upper + 1][1], known):
                self.header_row, self._header, self._above = top[upper + 1][0], joined, top[:upper]
                top = [(self.header_row, joined), *top[upper + 2 :]]
                index = 0
                break
        # A column at either edge counts if it has a name or something under it.
        used = {
            position
            for _, cells in top[index:]
            for position, cell in enumerate(cells[: len(self._header)])
            if cell.strip()
        }
        self._left, self._right = min(used), max(used) + 1
        limits.check_columns(self._right - self._left, name)
        written = [cell.replace("\ufeff", "") for cell in self._header[self._left : self._right]]
        self.headers, self.columns = name_columns(written, known)

    def rows(self) -> Iterator[Row]:
        """Each row's number and cells: one for each column, then any that have no column."""
        return self._rows(self._warn, progress=True)

    def scan(self) -> Iterator[Row]:
        """The same rows, for a look ahead: no warnings and no effect on progress."""
        return self._rows(ignore, progress=False)

    def sample(self, n: int = 20) -> list[Row]:
        """The first rows, with no warnings and no effect on progress."""
        return list(islice(self.scan(), n))

    def raggedness(self) -> str:
        """A clause such as "its header has 5 columns but 7 of its 9 rows have 6 cells", or "" if rows fit."""
        widths = Counter(
            len(cells)
            for number, cells in self._records(ignore, False)
            if number > self.header_row and "".join(cells).strip()
        )
        misfits = [(count, width) for width, count in widths.items() if not self._fits(width)]
        if not misfits:
            return ""
        count, width = max(misfits)
        return (
            f"its header has {len(self._header):,} columns but {count:,} of its {widths.total():,} rows "
            f"{'has' if count == 1 else 'have'} {width:,} cells"
        )

    def _fits(self, width: int) -> bool:
        return self._right <= width <= len(self._header)

    def _rows(self, warn: Warn, progress: bool) -> Iterator[Row]:
        name, header, header_row = self.name, self._header, self.header_row
        for number, cells in self._above:
            warn("A line above the header was skipped.", file=name, row=number, value=_quote(cells))
        plain_width = -1 if self._left else self._right
        # Files joined end to end bring their byte-order marks with them.
        second_header = ["\ufeff" + header[0], *header[1:]]
        for number, cells in self._records(warn, progress):
            if number <= header_row or not (cells and (cells[0].strip() or "".join(cells).strip())):
                continue
            if cells in (header, second_header) and len(header) > 1:
                warn("A repeat of the header was skipped.", file=name, row=number)
            elif cells[0] in _TOTALS and len(header) > 1 and _SUMS.fullmatch("".join(cells[1:])):
                warn("A row of totals was skipped.", file=name, row=number, value=_quote(cells))
            elif len(cells) == plain_width:
                yield number, cells
            elif cells != ["```"]:
                yield number, self._align(number, cells, warn)

    def _align(self, number: int, cells: list[str], warn: Warn) -> list[str]:
        surplus = cells[self._right :]
        while surplus and not surplus[-1].strip():
            surplus.pop()
        surplus += [cell for cell in cells[: self._left] if cell.strip()]
        row = cells[self._left : self._right]
        if surplus:
            limits.check_columns(len(row) + len(surplus), f"Row {number} of {self.name}")
            warn("The row has more cells than the header.", file=self.name, row=number, value=_quote(surplus))
        elif len(cells) > len(self._header):
            warn(
                "The row has more cells than the header; the extra ones are empty.",
                file=self.name,
                row=number,
            )
        elif len(cells) < self._right:
            warn(
                "The row has fewer cells than the header; the rest were left empty.",
                file=self.name,
                row=number,
            )
        return row + [""] * (len(self.columns) - len(row)) + surplus


def read_tables(member: Member, warn: Warn = ignore, known: Set[str] = frozenset()) -> Iterator[Table]:
    """One table for a CSV file and one for each sheet of a workbook, leaving out empty ones.

    `known` holds normalised headers that the caller expects; they help to find the header row.
    Warnings are given by `Table.rows`.
    """
    sources: list[tuple[str, bool, Records]]
    if member.kind == "workbook":
        sources = [(sheet.name, sheet.hidden, sheet.records) for sheet in read_sheets(member)]
    elif member.kind == "table" or not member.head().strip("\0\ufeff \t\r\n"):
        sources = [("", False, DelimitedText(member, known).records)]
    else:
        raise Refused(f"{member.name} is not a table: it is neither CSV text nor a spreadsheet.")
    for sheet, is_hidden, records in sources:
        name = f"{member.name}, sheet {sheet}" if sheet else member.name
        if top := _top_rows(records, name):
            table = Table(name, records, top, warn, known)
            table.sheet, table.is_hidden = sheet, is_hidden
            yield table


def _top_rows(records: Records, name: str) -> list[Row]:
    top, size = [], 0
    for number, cells in records(ignore, False):
        if text := "".join(cells).strip():
            if len(cells) > settings.MAX_COLUMNS:
                limits.check_columns(len(cells) - cells.count(""), name)
            top.append((number, cells))
            size += len(text) + len(cells)
            if len(top) == _LAYOUT_ROWS or size > _LAYOUT_CHARACTERS:
                break
    return top


def _quote(cells: list[str]) -> str:
    return ", ".join(cell.strip() for cell in cells if cell.strip())
