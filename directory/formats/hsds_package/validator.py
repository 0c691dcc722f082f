"""Checks a package against the standard's tables and keys."""

from typing import Any

from core.exchange.formats import Reading
from core.exchange.report import Report
from core.reading.tables import Table
from core.schema import tables
from directory.formats.hsds_package.detection import FoundTables
from directory.formats.hsds_package.reader import open_package
from directory.formats.hsds_standard import RESOURCES, Field, fault_in


def validate(reading: Reading) -> None:
    report = reading.report
    is_quiet = True

    def layout_fault(message: str, *, file: str = "", row: int | None = None, **details: Any) -> None:
        """What reading forgives in a row, such as a missing cell, breaks the standard."""
        if row is None:
            report.warn(message, file=file, **details)
        elif not is_quiet:
            report.error(message, file=file, row=row, **details)

    found = open_package(reading, layout_fault)
    if reading.bundle.is_package:
        _check_descriptor(found, reading)
    ids = {name: _unique_ids(sheet, report) for name, sheet in found.sheets.items()}
    if reading.bundle.is_package or len(ids) > 1:
        ids = {name: ids.get(name, set()) for name in RESOURCES}
    reading.bundle.restart_progress()
    is_quiet = False
    for name, sheet in found.sheets.items():
        _check_rows(name, sheet, ids, report)


def _check_descriptor(found: FoundTables, reading: Reading) -> None:
    report, package = reading.report, found.package
    if not package.descriptor:
        report.warn("The package has no datapackage.json to describe it.", file=reading.bundle.name)
    paths = [f"/{member.path}" for member in reading.bundle.members]
    for resource in package.descriptor.get("resources", ()):
        path = resource.get("path")
        if isinstance(path, str) and not any(each.endswith(f"/{path.removeprefix('./')}") for each in paths):
            report.warn("The package has no file at this path.", file="datapackage.json", field="path", value=path)


def _unique_ids(sheet: Table, report: Report) -> set[str]:
    ids: set[str] = set()
    if "id" in sheet.columns:
        position = sheet.columns.index("id")
        for number, cells in sheet.rows():
            if (key := cells[position]) in ids:
                report.error("An earlier row has this id.", file=sheet.name, row=number, field="id", value=key)
            elif key:
                ids.add(key)
    return ids


def _check_rows(name: str, sheet: Table, ids: dict[str, set[str]], report: Report) -> None:
    columns = _check_header(name, sheet, report)
    targets = {column: link.target for column, link in tables()[name].links.items() if link.target in ids}
    for number, cells in sheet.rows():
        for position, field in columns:
            cell, level, target = cells[position], "error", targets.get(field.name)
            if not cell:
                message = "The value is required, and is empty." if field.required_in_table else ""
            elif not (message := fault_in(cell, field)) and target and cell not in ids[target]:
                message = f"No row of {RESOURCES[target].file_name} has this id."
                # The standard does not declare a link to a parent as a key.
                level = "error" if field.target else "warning"
            if message:
                report.add(level, message, sheet.name, number, sheet.headers[position], cell)


def _check_header(name: str, sheet: Table, report: Report) -> list[tuple[int, Field]]:
    columns = []
    for field in RESOURCES[name].fields.values():
        where: dict[str, Any] = {"file": sheet.name, "row": sheet.header_row, "field": field.name}
        if field.name in sheet.columns:
            position = sheet.columns.index(field.name)
            columns.append((position, field))
            if sheet.headers[position] != field.name:
                report.error("The header is not spelled as in the standard.", value=sheet.headers[position], **where)
        elif field.required_in_table:
            report.error("The column is required, and is absent.", **where)
    return columns
