"""Checks a package's cells and keys against what an older standard says of them."""

from collections.abc import Callable, Mapping, Set
from typing import Any, NamedTuple

from core.exchange.report import Report
from core.reading.errors import Warn
from core.reading.tables import Table
from directory.formats.hsds_legacy.sheets import plain_key

# Returns what is wrong with a cell that is not empty, or "".
Check = Callable[[str], str]


class Column(NamedTuple):
    position: int
    needs_value: bool = False
    is_unique: bool = False
    # The ids that it may hold, and the file that they are in.
    target: tuple[Set[str], str] | None = None
    checks: tuple[Check, ...] = ()


def faults_as_errors(report: Report) -> Warn:
    """What reading forgives in a row, such as a missing cell, breaks the standard."""

    def tell(message: str, *, row: int | None = None, **details: Any) -> None:
        (report.warn if row is None else report.error)(message, row=row, **details)

    return tell


def one_of(*words: str) -> Check:
    return lambda cell: "" if cell in words else f"The value is not one of {', '.join(words)}."


def check_rows(table: Table, columns: list[Column], report: Report) -> None:
    seen: Mapping[int, set[str]] = {column.position: set() for column in columns}
    for number, cells in table.rows():
        for column in columns:
            cell = cells[column.position]
            for fault in _faults(column, cell, seen[column.position]):
                report.error(fault, file=table.name, row=number, field=table.headers[column.position], value=cell)


def _faults(column: Column, cell: str, seen: set[str]) -> list[str]:
    if not cell.strip():
        return ["The value is required, and is empty."] if column.needs_value else []
    faults = [fault for check in column.checks if (fault := check(cell))]
    if column.is_unique:
        if cell in seen:
            faults.append("An earlier row has this id.")
        seen.add(cell)
    if column.target and plain_key(cell) not in column.target[0]:
        faults.append(f"No row of {column.target[1]} has this id.")
    return faults
