"""ISO 8601 dates, durations and intervals, kept as text at the precision given."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from dateutil.relativedelta import relativedelta

from core.reading.dates import read_date
from core.reading.errors import Unreadable
from core.reading.text import plain_text

# Reads the day from text in which the day or the month may come first.
ReadDay = Callable[[str], date]
# The missing end of an interval.
OPEN = ".."

_STORED = re.compile(r"\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?)?)?", re.A)
_AMOUNT = r"(?:(\d{1,9}(?:\.\d{1,9})?)%s)?"
_DURATION = re.compile(
    "P(?=T?\\d)"
    + "".join(_AMOUNT % unit for unit in "YMWD")
    + "(?:T(?=\\d)"
    + "".join(_AMOUNT % u for u in "HMS")
    + ")?",
    re.A,
)
_DAYS_IN = (365.25, 30.4375, 7, 1, 1 / 24, 1 / 1440, 1 / 86400)
_REPEATS = re.compile(r"R\d*/", re.A)
_BETWEEN = [re.compile(mark, re.I) for mark in ("/", " (?:to|through|until|-) |--", ",|;", "-", " ")]
_ONGOING = {"", OPEN, "present", "current", "now", "ongoing", "today", "date"}


def parse_date(text: str, read_day: ReadDay) -> str:
    text = plain_text(text)
    if _STORED.fullmatch(text) and "T24" not in text:
        try:
            datetime.fromisoformat(text if len(text) > 7 else f"{text}-01-01"[:10])
        except ValueError:
            raise Unreadable("is not a date in the calendar") from None
        return text
    if short := _month(text) or _numbered_day(text):
        return short
    day = read_day(text)
    clock = read_date(text).clock
    # Spreadsheets add midnight to every date.
    if clock.tzinfo is None and clock == time(0):
        return day.isoformat()
    return datetime.combine(day, clock).isoformat().replace("+00:00", "Z")


def parse_modified(text: str, read_day: ReadDay) -> str:
    """A date or, for data that changes all the time, how often it does."""
    if is_duration(without_repeats(text)):
        return text
    return parse_interval(text, read_day) if "/P" in text else parse_date(text, read_day)


def parse_interval(text: str, read_day: ReadDay) -> str:
    """`start/end`. One date stands for all of that year, month or day."""
    text = plain_text(text)
    if len(text) > 200:
        raise Unreadable("is not a period of time")
    body = without_repeats(text)
    with suppress(Unreadable):
        only = parse_date(text, read_day)
        return f"{only}/{only}"
    for mark in _BETWEEN:
        for cut in mark.finditer(body):
            try:
                start, end = _end(body[: cut.start()], read_day), _end(body[cut.end() :], read_day)
            except Unreadable:
                continue
            if is_date(start) and is_date(end) and first_day(start) > last_day(end):
                raise Unreadable("ends before it starts")
            if is_date(start) or is_date(end):
                has_duration = is_duration(start) or is_duration(end)
                return f"{text.removesuffix(body) if has_duration else ''}{start}/{end}"
    raise Unreadable("is not a period of time")


def is_date(text: str) -> bool:
    return bool(_STORED.fullmatch(text))


def is_duration(text: str) -> bool:
    return bool(_DURATION.fullmatch(text))


def without_repeats(text: str) -> str:
    return text[match.end() :] if (match := _REPEATS.match(text)) else text


def days_in(duration: str) -> float | None:
    match = _DURATION.fullmatch(duration)
    return sum(float(n or 0) * days for n, days in zip(match.groups(), _DAYS_IN, strict=True)) if match else None


def first_day(stored: str) -> date:
    return date.fromisoformat(f"{stored}-01-01"[:10])


def last_day(stored: str) -> date:
    return first_day(stored) + {4: relativedelta(month=12, day=31), 7: relativedelta(day=31)}.get(
        len(stored), relativedelta()
    )


def ends_of(interval: str) -> tuple[str, str]:
    """The first and last date of a stored interval; "" for an end that it leaves open."""
    body = without_repeats(interval)
    start, _, end = body.partition("/")
    if body == interval:
        with suppress(OverflowError, ValueError):
            if is_date(start) and (length := _length(end)):
                end = max(first_day(start), first_day(start) + length - timedelta(days=1)).isoformat()
            elif is_date(end) and (length := _length(start)):
                start = min(last_day(end), last_day(end) + timedelta(days=1) - length).isoformat()
    return start if is_date(start) else "", end if is_date(end) else ""


def _length(duration: str) -> relativedelta | None:
    if not (match := _DURATION.fullmatch(duration)) or "." in duration:
        return None
    years, months, weeks, days = (int(amount or 0) for amount in match.groups()[:4])
    return relativedelta(years=years, months=months, weeks=weeks, days=days)


def _end(text: str, read_day: ReadDay) -> str:
    text = text.strip()
    if text.lower() in _ONGOING:
        return OPEN
    return text if is_duration(text) else parse_date(text, read_day)


def _month(text: str) -> str:
    if match := re.fullmatch(r"(?P<year>[12]\d{3})[-/](?P<month>\d\d?)", text, re.A) or re.fullmatch(
        r"(?P<month>\d\d?)[-/](?P<year>[12]\d{3})", text, re.A
    ):
        return f"{match['year']}-{int(match['month']):02}" if 1 <= int(match["month"]) <= 12 else ""
    if match := re.fullmatch(r"([^\W\d]{3,10})\.?,?[-/ ]([12][0-9]{3})", text):
        return f"{match[2]}-{read_date(f'1 {match[1]} {match[2]}').month:02}"
    return ""


def _numbered_day(text: str) -> str:
    """ISO 8601's week dates and days of the year."""
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"\d{4}-?W\d\d(-?\d)?", text, re.A):
            return date.fromisoformat(text).isoformat()
        if match := re.fullmatch(r"(\d{4})-(\d{3})", text, re.A):
            day = date(int(match[1]), 1, 1) + timedelta(days=int(match[2]) - 1)
            return day.isoformat() if day.year == int(match[1]) else ""
    return ""
