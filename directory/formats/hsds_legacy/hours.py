"""Weekday rows, holidays, and the wording that some systems keep beside their rows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from core.exchange.report import Report
from core.exchange.rows import Row
from core.hours import Period, parse_days, parse_hours
from core.hours.recurrence.rules import WEEKDAYS
from core.hours.remarks import bears_on_hours
from core.hours.text import MAX_LENGTH, tidy
from core.reading.disk_dict import DiskDict
from core.reading.errors import Unreadable
from core.reading.values import clean_text, parse_bool, parse_time
from directory.formats.hsds_legacy.sheets import Sheet

OWNERS = ("service_id", "location_id", "service_at_location_id")
_DAY_NUMBER = re.compile(r"0?([0-7])(?:\.0)?")
_DAY_NAME = re.compile(r"(?i)\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:days?)?|week\w*|daily)\b")
_CLOCK = re.compile(r"(?i)\d+(?::\d+)? ?(?:[ap]\.?m\b)?")
_YEAR_ONE = re.compile(r"\b0001\b")
# Stands for the year of a yearly date, which may be 29 February.
_ANY_YEAR = "2000"

Shift = tuple[Any, ...]


def schedule_rows(sheet: Sheet, rows: Iterable[Row], report: Report) -> Iterator[Row]:
    zero_is_doubtful = _may_count_from_zero(sheet)
    worded: DiskDict[tuple[str, ...], Row] = DiskDict()
    for row in rows:
        if _is_set(sheet.peek(row, "holiday")) and (sheet.peek(row, "start_date") or row.values.get("dtstart")):
            yield holiday_row(_as_holiday(sheet, row), report)
            continue
        _read_days(sheet, row, report, zero_is_doubtful)
        if wording := sheet.peek(row, "original_text"):
            worded.add((wording, *(row.values.get(column, "") for column in OWNERS)), row)
        else:
            yield row
    for (wording, *_), group in worded.items():
        yield from _checked_against(wording, group, sheet, report)


def holiday_row(row: Row, report: Report) -> Row:
    values = row.values
    for column in ("start_date", "end_date"):
        values[column], is_yearly = _YEAR_ONE.subn(_ANY_YEAR, values.get(column, ""))
        if is_yearly:
            values["every_year"] = True
            report.note("The year 0001 was read as every year.", file=row.file, row=row.number, field=column)
    if not clean_text(values.get("closed")):
        values["closed"] = not (clean_text(values.get("opens_at")) and clean_text(values.get("closes_at")))
    return row


@lru_cache(maxsize=2048)
def read_wording(text: str) -> tuple[Period, ...]:
    """Empty unless all of it is understood."""
    try:
        return tuple(parse_hours(text)) if len(text) < 5000 else ()
    except Unreadable:
        return ()


def _is_set(cell: str) -> bool:
    """ORServices marks a closed day with its number."""
    try:
        return parse_bool(cell)
    except Unreadable:
        return bool(cell)


def _as_holiday(sheet: Sheet, row: Row) -> Row:
    kept = (*OWNERS, "opens_at", "closes_at", "description")
    values = {column: value for column, value in row.values.items() if column in kept}
    values["start_date"] = sheet.take(row, "start_date") or row.values.pop("dtstart")
    values["end_date"] = sheet.take(row, "end_date") or row.values.pop("until", "")
    values["closed"] = _is_set(sheet.take(row, "closed")) or None
    others = {column: value for column, value in row.values.items() if column not in kept}
    return replace(row, table="holiday_closure", values=values, extra=others | (row.extra or {}))


def _may_count_from_zero(sheet: Sheet) -> bool:
    """Days 0 to 4, with fewer 5s, are more likely Monday to Friday than Sunday to Thursday."""
    days = Counter(day for (day,) in sheet.scan("weekday")) if sheet.has("weekday") else Counter()
    return all(days[day] for day in "01234") and days["0"] > days["5"] and not days["7"]


def _read_days(sheet: Sheet, row: Row, report: Report, zero_is_doubtful: bool) -> None:
    values = row.values
    for name, column in (("start_date", "valid_from"), ("end_date", "valid_to")):
        if not values.get(column) and sheet.peek(row, name):
            values[column] = sheet.take(row, name)
    day = "" if clean_text(values.get("byday")) else sheet.take(row, "weekday")
    where: dict[str, Any] = {"file": row.file, "row": row.number, "field": sheet.header("weekday"), "value": day}
    if number := _DAY_NUMBER.fullmatch(day):
        if zero_is_doubtful:
            report.warn("Days are numbered from 0, which could be Sunday or Monday. Give their names.", **where)
            day = f"Day {day}"
        else:
            tell = report.warn if number[1] == "0" else report.note
            tell("Numbered days were read as 1 for Monday to 7 for Sunday, and 0 as Sunday too.", **where)
            day = WEEKDAYS[int(number[1]) - 1]
    if _is_set(sheet.peek(row, "closed")):
        days = day or values.get("byday", "")
        _set_aside(row, ("byday", "opens_at", "closes_at"))
        values["description"] = f"Closed {days}".strip()
    elif day:
        values |= {column: value for column, value in _recurrence(day).items() if not values.get(column)}
        row.headers = {**row.headers, "byday": sheet.header("weekday")}
    if _is_set(sheet.peek(row, "open_24_hours")) and values.get("byday") and not values.get("opens_at"):
        values |= {"opens_at": "00:00", "closes_at": "00:00"}


@lru_cache(maxsize=256)
def _recurrence(day: str) -> dict[str, Any]:
    if day in WEEKDAYS:
        return {"freq": "WEEKLY", "byday": day}
    try:
        return parse_days(day)
    except Unreadable:
        return {"byday": day}


def _set_aside(row: Row, columns: Iterable[str]) -> None:
    row.extra = (row.extra or {}) | {f"{column}_as_given": row.values.pop(column, None) for column in columns}


def _checked_against(wording: str, rows: list[Row], sheet: Sheet, report: Report) -> Iterator[Row]:
    """A program made the rows from the wording, so the wording is the better witness."""
    stated = {shift for row in rows for shift in _stated_shifts(row)}
    periods = read_wording(wording)
    if periods and _shifts(periods) == stated:
        notes = {shift: period.notes for period in periods for shift in _shifts([period])}
        for row in rows:
            if note := "; ".join(sorted({notes[shift] for shift in _stated_shifts(row)} - {""})):
                row.values["notes"] = row.values.get("notes") or note
        yield from rows
        return
    if not periods and _bears_out(wording, stated):
        for row in rows:
            row.values["notes"] = row.values.get("notes") or wording
        yield from rows
        return
    action = (
        "The row's days and times differ from its original wording, so the wording was used."
        if periods
        else "The original wording says more than the row and cannot be read with certainty, so it is shown as words."
    )
    for row in rows:
        report.warn(
            f"{action} The rows are kept as rows_as_given.",
            file=row.file, row=row.number, field=sheet.header("original_text"), value=wording,
        )  # fmt: skip
    first = rows[0]
    given = "; ".join(
        "{} {}-{}".format(*(row.values.get(column) or "?" for column in ("byday", "opens_at", "closes_at")))
        for row in rows
    )
    extra = {name: value for row in reversed(rows) for name, value in (row.extra or {}).items() if value}
    for values in [period.as_hsds() for period in periods] or [{"description": wording}]:
        rest = {
            column: value
            for column, value in first.values.items()
            if column not in ("freq", "interval", "byday", "bymonthday", "opens_at", "closes_at")
        }
        said = {column: value for column, value in values.items() if value not in (None, "")}
        yield replace(first, key="", values=rest | said, extra=extra | {"rows_as_given": given})


def _shifts(periods: Iterable[Period]) -> set[Shift]:
    return {
        (day, period.bymonthday, period.interval or 1, period.opens_at, period.closes_at)
        for period in periods
        for day in period.byday.split(",")
    }


def _stated_shifts(row: Row) -> set[Shift]:
    opens, closes = (_clock(row.values.get(column) or "") for column in ("opens_at", "closes_at"))
    days = {column: row.values[column] for column in ("byday", "bymonthday", "interval") if row.values.get(column)}
    return _shifts([Period(**days, opens_at=opens, closes_at=closes)])


def _clock(text: str) -> Any:
    try:
        return parse_time(text).time
    except Unreadable:
        return None


def _bears_out(wording: str, stated: set[Shift]) -> bool:
    """Whether wording that cannot be read whole gives just the rows' hours, with a heading or a remark."""
    times = {clock for shift in stated for clock in shift[-2:]}
    if None in times or len(wording) > MAX_LENGTH:
        return False
    if not _DAY_NAME.search(wording):
        return {_clock(text) for text in _CLOCK.findall(wording)} <= times and not any(
            closes < opens for *_, opens, closes in stated
        )
    # "Summer hours:" and "Closed in August" stay, since they change what the rows mean.
    lines = [line for line in tidy(wording).splitlines() if bears_on_hours(line)]
    return _shifts(read_wording("\n".join(lines))) == stated
