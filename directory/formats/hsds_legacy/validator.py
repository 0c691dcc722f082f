"""What in a package breaks HSDS 1.x or 2.x. A rule that only some of those versions have is not applied."""

import re
from collections.abc import Callable, Mapping, Set
from datetime import date, time
from typing import Any, NamedTuple

from core.exchange.formats import Reading
from core.exchange.report import Report
from core.reading.errors import Refused, Unreadable, Warn
from core.reading.tables import Table
from core.reading.values import parse_email
from directory.formats.hsds_legacy.files import FILES
from directory.formats.hsds_legacy.sheets import Sheet, open_sheets, plain_key
from directory.formats.tabular import warn_unread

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


_ADDRESS = ("address_1", "city", "state_province", "postal_code", "country")
# By our names. Every table also needs its id.
_REQUIRED = {
    "organization": ("name", "description"),
    "program": ("organization_id", "name"),
    "service": ("organization_id", "name", "status"),
    "service_at_location": ("service_id", "location_id"),
    "phone": ("number",),
    "physical_address": _ADDRESS,
    "postal_address": _ADDRESS,
    "regular_schedule": ("weekday",),
    "holiday_schedule": ("closed", "start_date", "end_date"),
    "taxonomy": ("name",),
    "metadata": ("resource_id", "last_action_date", "last_action_type"),
}


def _parsed_by(parse: Callable[[str], Any], expected: str) -> Check:
    def check(cell: str) -> str:
        try:
            return "" if parse(cell) not in (None, False) else f"The value is not {expected}."
        except (ValueError, Unreadable):
            return f"The value is not {expected}."

    return check


_DATE = _parsed_by(date.fromisoformat, "a date such as 2030-12-31")
_TIME = _parsed_by(lambda cell: time.fromisoformat(re.sub("^24:00", "00:00", cell)), "a time such as 17:30")
_URL = _parsed_by(re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:\S+").fullmatch, "a whole web address, with its https://")
_CHECKS = {
    **dict.fromkeys(["start_date", "end_date", "valid_from", "valid_to"], _DATE),
    **dict.fromkeys(["opens_at", "closes_at"], _TIME),
    **dict.fromkeys(["url", "website"], _URL),
    "email": _parsed_by(parse_email, "an e-mail address"),
    "latitude": _parsed_by(lambda cell: abs(float(cell)) <= 90, "a number from -90 to 90"),
    "longitude": _parsed_by(lambda cell: abs(float(cell)) <= 180, "a number from -180 to 180"),
    "country": _parsed_by(re.compile("[A-Za-z]{2}").fullmatch, "a country's two-letter code"),
    "closed": _parsed_by(re.compile("(?i)true|false|[01]").fullmatch, "true or false"),
    "status": one_of("active", "inactive", "defunct", "temporarily closed"),
    "weekday": one_of(*"1234567"),
}


def validate_legacy(reading: Reading) -> None:
    report = reading.report
    found, unread = open_sheets(reading.bundle, faults_as_errors(report))
    if not found:
        raise Refused(f"{reading.bundle.name} has none of this format's files, such as services.csv.")
    warn_unread(unread, report)
    for name in ("organization", "service"):
        if name not in found:
            report.error("The file is required, and is absent.", file=f"{name}s.csv")
    sheets = [sheet for sheet in found.values() if sheet]
    ids: dict[str, set[str]] = {}
    for sheet in sheets:
        ids.setdefault(sheet.layout.table, set()).update(key for (key,) in sheet.scan("id"))
    for sheet in sheets:
        check_rows(sheet.table, _columns(sheet, ids, report), report)


def _columns(sheet: Sheet, ids: dict[str, set[str]], report: Report) -> list[Column]:
    file, table = FILES[sheet.name], sheet.table
    required = ["id", *_REQUIRED.get(sheet.name, ())]
    if sheet.name == "service" and sheet.has("location_id"):
        # HSDS 1.0 hangs a service off its location.
        required.remove("organization_id")
    columns = []
    for name in dict.fromkeys([*required, *sheet.positions, "weekday"]):
        where: dict[str, Any] = {"file": table.name, "row": table.header_row, "field": name}
        position = sheet.position(name)
        if position is None:
            if name in required:
                report.error("The column is required, and is absent.", **where)
            continue
        header = table.headers[position]
        if header not in (name, "source", "taxonomy") and file.aliases.get(header) != name:
            report.error("The header is not spelled as in the standard.", value=header, **where)
        target = sheet.links.get(name)
        is_checked = name in _CHECKS and (name != "weekday" or sheet.name == "regular_schedule")
        columns.append(
            Column(
                position,
                needs_value=name in required,
                is_unique=name == "id",
                target=(ids.get(target, set()), f"the {target} table") if target else None,
                checks=(_CHECKS[name],) if is_checked else (),
            )
        )
    return columns
