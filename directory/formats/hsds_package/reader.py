"""Reads a package's tables."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from core.exchange.formats import Reading
from core.exchange.rows import REASON_COLUMN, Row
from core.reading.errors import Refused, Warn
from core.reading.tables import Table
from core.schema import tables
from directory.formats.hsds_package.descriptor import json_columns
from directory.formats.hsds_package.detection import LAYOUTS, FoundTables, find_tables
from directory.formats.hsds_standard import UNCLASSIFIED
from directory.formats.tabular import Layout, brought_by, table_rows, warn_unread


def open_package(reading: Reading, warn: Warn) -> FoundTables:
    found = find_tables(reading.bundle, warn)
    if not found.sheets:
        raise Refused(
            f"{reading.bundle.name} holds no HSDS table. A table is known by its file's name, such as services.csv."
        )
    warn_unread(found.unread, reading.report)
    for sheet in found.unread_sheets:
        reading.report.warn("The sheet is not one of this format's tables, and was not read.", file=sheet.name)
    return found


def read(reading: Reading) -> Iterator[Row]:
    found = open_package(reading, reading.report.warn)
    sheets = found.sheets
    # Rejected rows are a few of each table, so they replace nothing.
    is_correction = any(REASON_COLUMN in sheet.columns for sheet in sheets.values())
    reading.is_partial = is_correction or not {"organization", "service"} <= sheets.keys()
    for name, sheet in sheets.items():
        brings = brought_by(name, () if is_correction else sheets)
        if name in UNCLASSIFIED:
            brings = tuple(table for table in brings if table != "attribute")
        as_json = json_columns(found.package.resources.get(name, {}))
        for row in table_rows(sheet, _layout(name, sheet, is_alone=len(sheets) == 1), brings):
            for header in as_json:
                _decode(row, header)
            yield row


def _layout(name: str, sheet: Table, *, is_alone: bool) -> Layout:
    """A table alone may hold just ids and the columns to change."""
    layout, essential = LAYOUTS[name], tables()[name].model.essential
    if is_alone and "id" in sheet.columns and (set(essential) <= set(sheet.columns) or not sheet.raggedness()):
        return layout
    return replace(layout, required=essential)


def _decode(row: Row, header: str) -> None:
    if row.extra and (cell := row.extra.get(header)):
        # Text that someone typed over the JSON stays text.
        with suppress(ValueError, RecursionError):
            row.extra[header] = json.loads(cell)
