"""Unpacks a workbook's sheets into files of JSON lines. Run as a script, by `workbooks`.

The parser holds a whole sheet as a dense grid and aborts its process when memory runs out, which a
small file with one cell in the far corner can cause. So it gets a process of its own.
"""

import resource
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import orjson
import python_calamine as calamine

_CPU_SECONDS = 900
_LEAST_MEMORY = 2**30
# What the parser takes for each cell of its grid. A sheet in slices is held to the limit of a whole one.
_CELL_BYTES = 32


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        # Spreadsheets show 15 digits. A longer whole number has lost some, and its exponent shows that.
        return f"{value:.15G}" if abs(value) >= 2**53 else format(Decimal(f"{value:.15g}"), "f")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, time):
        return cell_text(datetime.combine(datetime(2000, 1, 1).date(), value))[11:]  # noqa: DTZ001
    if isinstance(value, datetime):
        # A fraction of a day is seldom a whole second.
        with suppress(OverflowError):
            value += timedelta(milliseconds=500)
        return str(value.isoformat(timespec="seconds"))
    return str(value)


def unpack(folder: Path, most_bytes: int) -> dict[str, Any]:
    continued: dict[str, list[str]] = orjson.loads((folder / "slices").read_bytes())
    if continued:
        workbook = calamine.CalamineWorkbook.from_path(folder / "sliced.xlsx")
    else:
        with (folder / "workbook").open("rb") as stream:
            workbook = calamine.CalamineWorkbook.from_filelike(stream)
    slices = {name for names in continued.values() for name in names}
    sheets: list[dict[str, Any]] = []
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ == calamine.SheetTypeEnum.WorkSheet and about.name not in slices:
            parts = map(workbook.get_sheet_by_name, [about.name, *continued.get(about.name, ())])
            with (folder / str(index)).open("wb") as lines:
                columns = _write_rows(parts, lines, most_bytes - sum(sheet["size"] for sheet in sheets))
                about_file = {"file": str(index), "size": lines.tell(), "columns": [columns.start, columns.stop]}
            if columns:
                hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheets.append({"name": about.name, "hidden": hidden} | about_file)
    return {"sheets": sheets}


def _write_rows(parts: Iterable[calamine.CalamineSheet], lines: IO[bytes], most_bytes: int) -> range:
    """Each filled row of a sheet's slices, with its number and first column. Returns the columns that are used."""
    corners: list[tuple[int, int]] = []
    columns = range(0)
    for part in parts:
        if part.start is None or part.end is None:
            continue
        # Read one by one, rows start at the top of the sheet, far above a later slice.
        rows = enumerate(part.to_python(), part.start[0] + 1) if corners else enumerate(part.iter_rows(), 1)
        corners += [part.start, part.end]
        used_rows, columns = (range(min(axis), max(axis) + 1) for axis in zip(*corners, strict=True))
        if len(used_rows) * len(columns) * _CELL_BYTES > max(most_bytes, _LEAST_MEMORY):
            raise MemoryError
        for number, row in rows:
            if row.count("") < len(row):
                cells = [cell if cell == "" else cell_text(cell) for cell in row]
                lines.write(orjson.dumps([number, part.start[1], cells], option=orjson.OPT_APPEND_NEWLINE))
                if lines.tell() > most_bytes:
                    raise MemoryError
    return columns


def main(folder: str, most_bytes: str) -> None:
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))
        memory = max(int(most_bytes), _LEAST_MEMORY)
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        result = unpack(Path(folder), int(most_bytes))
    except calamine.PasswordError:
        result = {"error": "password"}
    except MemoryError:
        result = {"error": "size"}
    except calamine.CalamineError as error:
        result = {"error": "damage", "detail": str(error)}
    sys.stdout.buffer.write(orjson.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
