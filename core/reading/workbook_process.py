"""Unpacks a workbook's sheets into files of JSON lines. Run as a script, by `workbooks`.

The parser holds a whole sheet as a dense grid and aborts its process when memory runs out, which a
small file with one cell in the far corner can cause. So it gets a process of its own.
"""

import json
import sys
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

import python_calamine as calamine

_CPU_SECONDS = 900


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
    sheets: list[dict[str, Any]] = []
    size = 0
    with (folder / "workbook").open("rb") as stream:
        workbook = calamine.CalamineWorkbook.from_filelike(stream)
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        if sheet.start is None:
            continue
        with (folder / str(index)).open("w", encoding="utf-8") as lines:
            # Rows start at the top of the sheet, and cells at its first used column.
            for number, row in enumerate(sheet.iter_rows(), 1):
                if row.count("") < len(row):
                    size += lines.write(json.dumps([number, [cell_text(cell) for cell in row]]) + "\n")
                    if size > most_bytes:
                        return {"error": "size"}
        hidden = about.visible != calamine.SheetVisibleEnum.Visible
        sheets.append({"name": about.name, "file": str(index), "hidden": hidden})
    return {"sheets": sheets}


def main(folder: str, most_bytes: str) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))
        memory = max(int(most_bytes), 2**30)
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        result = unpack(Path(folder), int(most_bytes))
    except calamine.PasswordError:
        result = {"error": "password"}
    except MemoryError:
        result = {"error": "size"}
    except calamine.CalamineError as error:
        result = {"error": "damage", "detail": str(error)}
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
