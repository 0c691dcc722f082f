"""The rows that an import rejected, as a file to correct and upload again."""

import re
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import IO, Any

from django.core.files import File

from core.exchange.models import Job
from core.exchange.rows import REASON_COLUMN, Original, Row
from core.reading.cells import csv_writer
from core.reading.disk_dict import DiskDict
from core.schema import tables
from core.sql import to_json


class Sheet:
    """A file's rejected rows, which may be all of them."""

    def __init__(self) -> None:
        self.headers: dict[str, None] = {}
        # By its number, the row with each of its reasons.
        self.rows: DiskDict[int | None, tuple[Original, str]] = DiskDict()

    def add(self, number: int | None, original: Original, reason: str) -> None:
        self.headers |= dict.fromkeys(original.headers)
        self.rows.add(number, (original, reason))


def attach_rejected_rows(job: Job, rows: Iterable[Row], reasons: dict[int, str], *, is_package: bool) -> None:
    """`rows` is a second reading of the file, which is cheaper than keeping every row in case."""
    sheets: dict[str, Sheet] = defaultdict(Sheet)
    last = max(reasons)
    for sequence, row in enumerate(rows):
        if reason := reasons.get(sequence):
            name, key = (row.file, row.number) if row.original else (row.table, sequence)
            sheets[name].add(key, row.original or _as_original(row), reason)
        if sequence == last:
            break
    with tempfile.TemporaryFile() as file:
        if is_package or len(sheets) > 1:
            name = "rejected-rows.zip"
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                for title, sheet in sheets.items():
                    with archive.open(_csv_name(title), "w", force_zip64=True) as member:
                        _write(member, sheet)
        else:
            name = "rejected-rows.csv"
            _write(file, *sheets.values())
        job.result.save(name, File(file), save=False)


def _as_original(row: Row) -> Original:
    names = tables()[row.table].standard_names
    cells = {"id": row.key} | {names[column]: value for column, value in row.values.items()} | (row.extra or {})
    return Original(list(cells), [_text(value) for value in cells.values()])


def _text(value: Any) -> str:
    if isinstance(value, Row):
        return value.key
    return "" if value is None else to_json(value) if isinstance(value, list | dict) else str(value)


def _write(stream: IO[bytes], sheet: Sheet) -> None:
    headers = [header for header in sheet.headers if header != REASON_COLUMN]
    with csv_writer(stream) as writer:
        writer.writerow([*headers, REASON_COLUMN])
        for _, rejections in sheet.rows.items():
            original, reasons = rejections[0][0], [reason for _, reason in rejections]
            cells = dict(zip(original.headers, original.cells, strict=False))
            surplus: Sequence[str] = original.cells[len(original.headers) :]
            writer.writerow(
                [*(cells.get(header, "") for header in headers), " ".join(dict.fromkeys(reasons)), *surplus]
            )


def _csv_name(title: str) -> str:
    return re.sub(r"[^\w .()-]+", "_", re.sub(r"(?i)\.(csv|tsv|txt)$", "", PurePath(title).name)) + ".csv"
