"""Times of day."""

import re
from datetime import time
from functools import lru_cache
from typing import Any, NamedTuple

from core.reading.errors import Unreadable
from core.reading.text import plain_text


class ClockTime(NamedTuple):
    """`certain` is False for 1:00 to 12:59 written with no am or pm, no leading zero and no offset."""

    time: time
    offset_hours: float | None
    certain: bool


_WORDS = {"noon": time(12), "midday": time(12), "midnight": time(0)}
_ZONES = {
    "z": 0,
    "ut": 0,
    "utc": 0,
    "gmt": 0,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
    "cet": 1,
    "cest": 2,
}
_TIME = re.compile(
    r"""t?(?P<hour>\d{1,2}?)
    (?:(?P<mark>[:.h;]?)(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?
    \ ?(?:(?P<half>[ap])\.?(?:\ ?m\.?)?|(?P<hours>h|hrs?\.?|hours|uhr)|o'?clock)?
    \ ?(?P<zone>[a-z]{1,4})?
    \ ?(?:(?P<sign>[+-])(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?""",
    re.X | re.A,
)
# The days on which spreadsheets and databases put a time that has no date.
_NO_DATE = re.compile(
    r"(?:1899-12-3[01]|(?:1900|1904|1970|2000|0001)-01-01|"
    r"12/3[01]/1899|3[01][/.]12[/.]1899|0?1/0?[01]/1900)[t ](.+)"
)
_FRACTION_OF_DAY = re.compile(r"0?[.,](?!\d0\Z)\d+|\d[.,]\d+e-0?\d", re.A)


def parse_time(value: Any) -> ClockTime:
    text = plain_text(value).lower()
    if len(text) > 60:
        raise Unreadable("is not a time of day")
    return _parse_time(text)


@lru_cache(maxsize=4096)
def _parse_time(text: str) -> ClockTime:
    if word := _WORDS.get(re.sub(r"\A12(?::00)? ?|\.\Z", "", text)):
        return ClockTime(word, None, True)
    if _FRACTION_OF_DAY.fullmatch(text) and (fraction := float(text.replace(",", "."))) < 1:
        minutes = round(fraction * 1440)
        return ClockTime(time(minutes // 60 % 24, minutes % 60), None, True)
    if dated := _NO_DATE.fullmatch(text):
        # The zone on such a value is the database's, not the place's.
        return ClockTime(read_clock(dated[1]).time.replace(microsecond=0), None, True)
    clock = read_clock(text)
    if clock.offset_hours is not None and _looks_like_a_range(text):
        raise Unreadable("is a range of times, not one time")
    return clock._replace(time=clock.time.replace(microsecond=0))


def _looks_like_a_range(text: str) -> bool:
    """9-5 and 9:00-5:00 are ranges; an offset is written in full, as in 09:00-05:00."""
    is_offset = re.fullmatch(
        r"t?\d\d:?\d\d[\d:.]*-\d\d(?::?\d\d)?|.*\d:\d\d:\d\d.* -\d\d:?\d\d|.*(?:utc|gmt) ?-.*", text
    )
    return "-" in text and not is_offset


def read_clock(text: str) -> ClockTime:
    """A time in lower-case figures, as it stands alone or follows a date."""
    match = _TIME.fullmatch(text)
    if not match or (match["zone"] and match["zone"] not in _ZONES):
        is_range = re.search(r"\d\D{0,6}(?:-|to)\s*\d", text) and not re.match(r"\d{4}-\d\d-", text)
        raise Unreadable("is a range of times, not one time" if is_range else "is not a time of day")
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    half = match["half"]
    if half and 1 <= hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    elif half and (half == "p") != (12 < hour < 24):
        raise Unreadable("mixes the 24-hour clock with am or pm")
    if (hour, minute, second) == (24, 0, 0):
        hour = 0
    # Five figures in a row are a ZIP code or a date's serial number.
    if hour > 23 or minute > 59 or second > 59 or (match["second"] and not match["mark"] and len(match["hour"]) < 2):
        raise Unreadable("is not a time of day")
    offset = _offset(match)
    is_24_hour = len(match["hour"]) == 2 and (
        match["hour"][0] == "0" or match["second"] or (match["minute"] and not match["mark"])
    )
    is_marked = half or match["hours"] or match["mark"] == "h" or match["sign"] or match["zone"] == "z"
    microsecond = int((match["fraction"] or "")[:6].ljust(6, "0"))
    certain = bool(is_marked or is_24_hour or not 1 <= hour <= 12)
    return ClockTime(time(hour, minute, second, microsecond), offset, certain)


def _offset(match: re.Match[str]) -> float | None:
    if not match["sign"]:
        return float(_ZONES[match["zone"]]) if match["zone"] else None
    minutes = int(match["zone_minute"] or 0)
    hours = int(match["zone_hour"]) + minutes / 60
    if match["sign"] == "-" and hours > 12:
        raise Unreadable("is a range of times, not one time")
    if hours > 14 or minutes > 59:
        raise Unreadable("has an impossible offset from UTC")
    return -hours if match["sign"] == "-" else hours
