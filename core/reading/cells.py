"""Writing tables that spreadsheets show as text and that our readers read back the same."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, time
from decimal import Decimal
from math import isfinite
from tempfile import TemporaryDirectory
from typing import IO, Any

import xlsxwriter

from core.reading.errors import Refused

_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_HARMLESS = re.compile(
    r"[+-](?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d+)?|\+\d[\d ().-]{5,24}(?:(?:x|ext\.?) ?\d{1,8})?", re.A
)
# Every separator that a reader might guess.
_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n]')
# Starts that a reader would trim, or take for another format.
_QUOTED_STARTS = (" ", "\ufeff", "[", "{", "<")

_XLSX_ROWS = 1_048_576
_XLSX_COLUMNS = 16_384
_XLSX_CELL_LENGTH = 32_767


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that looks escaped already."""
    return "'" + text if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, date | time):
        return value.isoformat()
    return format(value, "f") if isinstance(value, Decimal) else str(value)


class CsvWriter:
    def __init__(self, stream: IO[bytes], line_end: str, quote_all: bool) -> None:
        self._stream, self._line_end, self._quote_all = stream, line_end, quote_all

    def writerow(self, row: Iterable[Any]) -> None:
        line = ",".join(["" if value is None and not self._quote_all else self._field(value) for value in row])
        self._stream.write(((line or '""') + self._line_end).encode("utf-8", "replace"))

    def writerows(self, rows: Iterable[Iterable[Any]]) -> None:
        for row in rows:
            self.writerow(row)

    def _field(self, value: Any) -> str:
        text = (value if type(value) is str else cell_text(value)).replace("\0", "")
        quoted = self._quote_all
        if text and not text[0].isalnum():
            text = escape_formula(text)
            quoted = quoted or text.startswith(_QUOTED_STARTS)
        return '"' + text.replace('"', '""') + '"' if quoted or _NEEDS_QUOTES.search(text) else text


@contextmanager
def csv_writer(
    stream: IO[bytes],
    headers: Iterable[str] | None = None,
    *,
    bom: bool = False,
    line_end: str = "\r\n",
    quote_all: bool = False,
) -> Iterator[CsvWriter]:
    """Write UTF-8 CSV and leave the stream open. Excel needs `bom` to show accents."""
    if bom:
        stream.write("\ufeff".encode())
    writer = CsvWriter(stream, line_end, quote_all)
    if headers is not None:
        writer.writerow(headers)
    yield writer


class XlsxWriter:
    """Rows go to the sheet added last. What Excel cannot hold is refused, not cut."""

    def __init__(self, workbook: xlsxwriter.Workbook) -> None:
        self._workbook = workbook
        self._text = workbook.add_format({"num_format": "@"})
        self._bold = workbook.add_format({"num_format": "@", "bold": True})
        self._sheet: Any = None
        self._row = 0

    def add_sheet(
        self, name: str, headers: Iterable[str] | None = None, widths: Mapping[str, int] | None = None
    ) -> None:
        """`widths` has, by header, the columns that need more room than their header does."""
        title = re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ")
        taken = {sheet.name.lower() for sheet in self._workbook.worksheets()}
        self._sheet = self._workbook.add_worksheet(title if title and title.lower() not in taken else None)
        self._row = 0
        if headers is not None:
            headers = list(headers)
            # Typed as text, a column keeps the leading zeros of what is entered later.
            for column, header in enumerate(headers):
                width = (widths or {}).get(header) or min(max(len(header) + 2, 16), 40)
                self._sheet.set_column(column, column, width, self._text)
            self._sheet.freeze_panes(1, 0)
            self._write(headers, self._bold)

    def writerow(self, row: Iterable[Any]) -> None:
        self._write(row, self._text)

    def writerows(self, rows: Iterable[Iterable[Any]]) -> None:
        for row in rows:
            self.writerow(row)

    def _write(self, row: Iterable[Any], style: Any) -> None:
        if self._row == _XLSX_ROWS:
            raise Refused(f"A sheet holds at most {_XLSX_ROWS:,} rows. Use CSV for this data.")
        for column, value in enumerate(row):
            if column == _XLSX_COLUMNS:
                raise Refused(f"A sheet holds at most {_XLSX_COLUMNS:,} columns. Use CSV for this data.")
            if _survives_as_number(value):
                self._sheet.write_number(self._row, column, float(value))
            elif text := cell_text(value).replace("\0", ""):
                self._write_text(column, text, style)
        self._row += 1

    def _write_text(self, column: int, text: str, style: Any) -> None:
        if len(text) > _XLSX_CELL_LENGTH // 2 and len(text.encode("utf-16-le", "replace")) > 2 * _XLSX_CELL_LENGTH:
            raise Refused(
                f"Row {self._row + 1}, column {column + 1} is longer than the {_XLSX_CELL_LENGTH:,} "
                "characters that a spreadsheet cell holds. Use CSV for this data."
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # The library would copy such text into the file as its own markup.
            self._sheet.write_rich_string(self._row, column, text[0], text[1], text[2:], style)
        else:
            self._sheet.write_string(self._row, column, text, style)


def _survives_as_number(value: Any) -> bool:
    return type(value) in (int, float, Decimal) and isfinite(value) and len(str(value).strip("-")) <= 15


@contextmanager
def xlsx_writer(
    stream: IO[bytes],
    headers: Iterable[str] | None = None,
    *,
    sheet: str = "Sheet1",
    widths: Mapping[str, int] | None = None,
) -> Iterator[XlsxWriter]:
    """Write a workbook in constant memory and leave the stream open."""
    with TemporaryDirectory(prefix="waypost-") as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(stream, options) as workbook:
            writer = XlsxWriter(workbook)
            writer.add_sheet(sheet, headers, widths)
            yield writer
