"""Taking a written date apart. Whether 03/04 is in March is for `spellings` to say."""

import re
from datetime import UTC, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from core.reading.clock import read_clock
from core.reading.errors import Unreadable


class WrittenDate(NamedTuple):
    """`either_order` means that month and day are merely the first and second number."""

    year: int
    month: int
    day: int
    clock: time = time(0)
    either_order: bool = False
    dotted: bool = False
    ends_day: bool = False


_MONTH_NAMES = (
    "january enero janvier januar",
    "february febrero février fevrier februar",
    "march marzo mars märz",
    "april abril avril",
    "may mayo mai",
    "june junio juin juni",
    "july julio juillet juli",
    "august agosto août aout",
    "september septiembre septembre",
    "october octubre octobre oktober",
    "november noviembre novembre",
    "december diciembre décembre decembre dezember",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:4], name[:3])
    if spelling != "jui"
}
_WEEKDAY = re.compile(r"\A(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_REST = r"(?:(?:t|,? (?:at |- |@ )?)(?P<time>.+))?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_MONTH = r"(?P<name>[^\W\d]{3,10})\.?"
_YEAR = r"'?(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form)
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/. ]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?)(?:z|[+-]\d\d:\d\d)?" + _REST,
        r"(?P<first>\d\d?)(?P<mark>[-/. ]) ?(?P<second>\d\d?)(?P=mark) ?" + _YEAR + _REST,
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:\.0|[t ]?(?P<time>\d{4}.*|\d\d?:.+))?",
        rf"{_DAY}\.?[-/ ]?(?:of |de )?{_MONTH},?[-/ ]?(?:de )?{_YEAR}{_REST}",
        rf"{_MONTH}[-/ ]?{_DAY}(?:, ?|[-/ ]){_YEAR}{_REST}",
        rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}{_REST}",
        rf"{_MONTH} {_DAY} (?P<time>\d\d:.+) (?P<year>\d{{4}})",
        r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월] ?(?P<day>\d\d?)[日일]" + _REST,
    )
]
_NO_DAY = re.compile(rf"\d{{4}}(?:[-/]\d\d?)?|\d\d?[-/]\d{{4}}|{_MONTH},?[-/ ]\d{{4}}")
_NO_YEAR = re.compile(rf"\d\d?/\d\d?|(?:\d\d?\w{{0,2}}[- ])?{_MONTH}(?:[- ]\d\d?\w{{0,2}})?")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_UNIX_TIME = re.compile(r"1\d{9}(?:\.\d+)?|1\d{12}")
# A two-digit year is at most this far in the future.
_YEARS_AHEAD = 20


@lru_cache(maxsize=4096)
def read_date(text: str) -> WrittenDate:
    text = _WEEKDAY.sub("", text.lower()).removesuffix(".")
    for form in _FORMS:
        if match := form.fullmatch(text):
            return _from_parts(match.groupdict())
    if _SERIAL.fullmatch(text):
        moment = _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
        return WrittenDate(moment.year, moment.month, moment.day, moment.time())
    if _UNIX_TIME.fullmatch(text):
        moment = datetime.fromtimestamp(float(text) / (1000 if float(text) > 1e11 else 1), UTC)
        return WrittenDate(moment.year, moment.month, moment.day, moment.timetz())
    for form, lack in ((_NO_DAY, "day"), (_NO_YEAR, "year")):
        if (match := form.fullmatch(text)) and (match["name"] is None or match["name"] in _MONTHS):
            raise Unreadable(f"is not a whole date: it has no {lack}")
    raise Unreadable("is not a date")


def _from_parts(parts: dict[str, str]) -> WrittenDate:
    if "name" in parts and parts["name"] not in _MONTHS:
        raise Unreadable("is not a date")
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        latest = datetime.now(UTC).year + _YEARS_AHEAD
        year = latest - (latest - year) % 100
    month = _MONTHS[parts["name"]] if "name" in parts else int(parts.get("month") or parts["first"])
    day = int(parts.get("day") or parts["second"])
    clock = parts["time"] or ""
    return WrittenDate(
        year, month, day, _clock(clock), "first" in parts, parts.get("mark") == ".", clock.startswith("24")
    )


def _clock(text: str) -> time:
    if not text:
        return time(0)
    try:
        if text.isdigit() and len(text) not in (4, 6):
            raise Unreadable("is not a time of day")
        clock = read_clock(re.sub(r" ?\([a-z ]+\)\Z", "", text))
    except Unreadable:
        raise Unreadable("is not a date: what follows the date is not a time of day") from None
    if clock.offset_hours is None:
        return clock.time
    return clock.time.replace(tzinfo=timezone(timedelta(minutes=round(clock.offset_hours * 60))))
