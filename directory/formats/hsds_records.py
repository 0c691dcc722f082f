"""The single records inside the documents that exports are written from."""

from collections.abc import Iterator
from functools import cache

from core.exchange.report import Report
from core.schema import tables
from directory.nesting import LISTS, LOOSE_LISTS, OBJECTS, Nested
from directory.publishing.documents import Document


@cache
def lists_of(table: str) -> dict[str, Nested]:
    return LISTS.get(table, {}) | ({} if table == "metadata" else LOOSE_LISTS)


@cache
def _nesting_keys(table: str) -> frozenset[str]:
    return frozenset([*lists_of(table), *OBJECTS.get(table, ())])


def own_values(table: str, document: Document) -> Document:
    """A record without what is nested in it."""
    nesting = _nesting_keys(table)
    return {name: value for name, value in document.items() if name not in nesting}


def records_in(table: str, document: Document) -> Iterator[tuple[str, Document]]:
    """A record and its parts. A part of several records comes only with the first, so that it comes once in all."""
    yield table, document
    for key, nested in lists_of(table).items():
        if (parts := document.get(key)) and tables()[nested.table].is_part:
            owners = tables()[nested.table].owners
            for part in parts:
                if next((link.column for link in owners if link.column in part), nested.column) == nested.column:
                    yield from records_in(nested.table, part)


def report_empty(report: Report, file: str, field: str, record: Document, row: int | None) -> None:
    message = "HSDS requires this value. It is unknown or withheld, and was written empty."
    report.warn(message, file=file, row=row, field=field, value=record["id"])
