"""Splitting CSV and its relatives into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Set
from functools import partial
from itertools import chain, islice
from typing import TextIO

from core.reading import limits
from core.reading.cells import unescape_formula
from core.reading.errors import Refused, Warn
from core.reading.headers import count_known
from core.reading.member import Member

_SEPARATOR_LINE = re.compile(r'\ufeff*"?sep=([^\w\r\n"\0])"?[,;\t]*(?:\r\n|\r|\n)', re.I)
# Registers use these so that no cell needs quotes. One counts only if it parts known headers.
_RARE_SEPARATORS = "¬^~¦§\x01\x1f"
_SPACE_AFTER_QUOTE = r'"[ ]+(?={}|[\r\n]|\Z)'
_LONGEST_REPAIR = 20_000
_QUOTED = re.compile(r'"[^"]*"?')
# Far more than the empty ones with which a spreadsheet may pad a row.
_TOO_MANY_CELLS = 250_000

# The module's limit is one for the whole process; ours are checked below.
csv.field_size_limit(2**31 - 1)


class DelimitedText:
    """The records of a text file, numbered as a spreadsheet would show them."""

    def __init__(self, member: Member, known: Set[str]) -> None:
        self._member = member
        head = member.head().replace("\0", "")
        stated = _SEPARATOR_LINE.match(head)
        self._has_separator_line = bool(stated)
        self.separator = stated[1] if stated else _guess_separator(head, known)

    def records(self, warn: Warn, progress: bool) -> Iterator[tuple[int, list[str]]]:
        name, safe_length = self._member.name, limits.longest_safe_text()
        with self._member.open_text(warn, progress=progress) as stream:
            if self._has_separator_line:
                stream.readline()
            source = _Lines(stream, name, self.separator)
            lines, record = iter(source), source.record
            reader = self._reader(lines, strict=True)
            width = 0
            while True:
                try:
                    cells = next(reader, None)
                except csv.Error:
                    cells = self._read_loosely(source, lines, width, warn)
                if cells is None:
                    return
                if source.length > safe_length:
                    for cell in cells:
                        limits.check_value(cell, f"Row {source.row} of {name}")
                if len(record) > 1 or "'" in record[0]:
                    cells = [unescape_formula(cell) if cell[:1] == "'" else cell for cell in cells]
                if cells and self.separator in _RARE_SEPARATORS:
                    # A spreadsheet that took the file for CSV has padded each line.
                    cells[-1] = cells[-1].rstrip(",")
                width = len(cells) or width
                yield source.row, cells
                record.clear()
                source.length = 0
                source.row += 1

    def _reader(self, lines: Iterator[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self.separator != " ", strict=strict)

    def _read_loosely(self, source: "_Lines", lines: Iterator[str], width: int, warn: Warn) -> list[str]:
        """Read a record whose quotes break the rules, as a spreadsheet would."""
        name = self._member.name
        cells = next(self._reader(chain(list(source.record), lines), strict=False))
        if source.ended:
            raise Refused(
                f"Row {source.row} of {name} opens a quotation mark that is never closed. The file may be cut short."
            )
        text = "".join(source.record)
        tidied = re.sub(_SPACE_AFTER_QUOTE.format(re.escape(self.separator)), '"', text)
        try:
            cells = next(self._reader(iter([tidied]), strict=True))
        except csv.Error:
            if width > 1 and self._holds_whole_rows(source.record, width):
                raise Refused(
                    f"Row {source.row} of {name} opens a quotation mark that is not closed, "
                    "so the rows after it cannot be told apart."
                ) from None
            message = "A misplaced quotation mark was left out."
            if len(kept := self._split_keeping_quotes(text)) == width:
                cells, message = kept, "A quotation mark inside a cell is not doubled; it was kept as text."
            elif len(source.record) > 1:
                message = "A misplaced quotation mark made several lines one row. Check that they belong together."
            warn(message, file=name, row=source.row, value=text[:500].strip())
        return cells

    def _split_keeping_quotes(self, text: str) -> list[str]:
        """Split on the understanding that only a quote before a separator closes a cell."""
        if len(text) > _LONGEST_REPAIR:
            return []
        mark = re.escape(self.separator)
        cell = re.compile(rf' *+(?:"(.*?)" *+{mark}|([^{mark}]*+){mark})', re.S)
        return [
            quoted.replace('""', '"') or bare for quoted, bare in cell.findall(text.rstrip("\r\n") + self.separator)
        ]

    def _holds_whole_rows(self, lines: list[str], width: int) -> bool:
        """Whether the lines that a quoted cell ran over are rows in their own right."""
        widths = [len(next(self._reader(iter([line]), strict=False), [])) for line in lines[1:20]]
        return widths.count(width) * 2 > len(widths)


class _Lines:
    """Feeds the CSV parser, and remembers the lines of the record that it is reading."""

    def __init__(self, stream: TextIO, name: str, separator: str) -> None:
        self._stream, self._name, self._separator = stream, name, separator
        self.record: list[str] = []
        self.length = 0
        self.row = 1
        self.ended = False

    def __iter__(self) -> Iterator[str]:
        longest, remember = limits.longest_row(), self.record.append
        for line in iter(partial(self._stream.readline, longest + 1), ""):
            self.length += len(line)
            if self.length > longest:
                where = f"Row {self.row} of {self._name}"
                if self.record:
                    where += ", which may lack a closing quote,"
                self._check_width(line)
                raise limits.record_too_long(where, longest)
            if len(line) > _TOO_MANY_CELLS:
                self._check_width(line)
            if "\0" in line:
                line = line.replace("\0", "")
            remember(line)
            yield line
        self.ended = True

    def _check_width(self, line: str) -> None:
        """Before the line is split, as millions of cells would fill the memory."""
        if not self.record:
            unquoted = _QUOTED.sub("", line[: 8 * _TOO_MANY_CELLS])
            if (count := unquoted.count(self._separator)) > _TOO_MANY_CELLS:
                limits.check_columns(count, f"Row {self.row} of {self._name}")


def _guess_separator(head: str, known: Set[str]) -> str:
    rare = [each for each in _RARE_SEPARATORS if _fit(head, each, known)[0]]
    return max([*",;\t|", *rare], key=lambda separator: _fit(head, separator, known))


def _fit(head: str, separator: str, known: Set[str]) -> tuple[int, float, int]:
    """How much like a table the text is when split at this separator."""
    if separator not in head:
        return 0, 0, 0
    reader = csv.reader(io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True)
    rows = [row for row in islice(reader, 100) if len(row) > 1 or "".join(row).strip()]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0, 0
    width, count = widths.most_common(1)[0]
    hits = max(count_known(row, known) for row in rows[:10])
    if hits < 2 and len(rows[0]) == 1 and count * 3 < len(rows):
        return 0, 0, 0
    return hits if hits > 1 else 0, (widths.total() + count) / len(rows), width
