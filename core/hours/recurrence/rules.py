"""A recurrence rule, and reading one from text."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from core.reading.errors import Unreadable

WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
FREQUENCIES = ("SECONDLY", "MINUTELY", "HOURLY", "DAILY", "WEEKLY", "MONTHLY", "YEARLY")
_WEEKDAY_NAMES = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")

# The lowest and highest value of each list of numbers. Those that can count from the end have no zero.
_NUMBER_RANGES = {
    "bymonth": (1, 12),
    "bymonthday": (-31, 31),
    "byyearday": (-366, 366),
    "byweekno": (-53, 53),
    "bysetpos": (-366, 366),
    "byhour": (0, 23),
    "byminute": (0, 59),
    "bysecond": (0, 59),
}

# (which one, weekday): (0, 1) is every Tuesday, (2, 1) the second and (-1, 4) the last Friday.
ByDay = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Rule:
    """The parts of an RRULE. Weekdays count from Monday as 0; a date as `until` includes that whole day."""

    freq: str
    interval: int = 1
    count: int | None = None
    until: date | datetime | None = None
    wkst: int = 0
    byday: ByDay = ()
    bymonth: tuple[int, ...] = ()
    bymonthday: tuple[int, ...] = ()
    byyearday: tuple[int, ...] = ()
    byweekno: tuple[int, ...] = ()
    bysetpos: tuple[int, ...] = ()
    byhour: tuple[int, ...] = ()
    byminute: tuple[int, ...] = ()
    bysecond: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.freq not in FREQUENCIES:
            raise Unreadable("does not say how often it repeats: FREQ must be, for example, DAILY or WEEKLY")
        if self.interval < 1:
            raise Unreadable(f"has INTERVAL={self.interval}, but the interval must be 1 or more")
        if self.count is not None and self.count < 1:
            raise Unreadable(f"has COUNT={self.count}, but the count must be 1 or more")
        for name, (lowest, highest) in _NUMBER_RANGES.items():
            for number in getattr(self, name):
                if not lowest <= number <= highest or (number == 0 and lowest < 0):
                    raise Unreadable(f"has {name.upper()}={number}, which is not on any calendar or clock")
        for nth, weekday in self.byday:
            if nth and self.freq not in ("MONTHLY", "YEARLY"):
                raise Unreadable(f"has BYDAY={nth}{WEEKDAYS[weekday]}, which needs FREQ=MONTHLY or YEARLY")
            if abs(nth) > (5 if self.counts_within_month else 53):
                raise Unreadable(f"has BYDAY={nth}{WEEKDAYS[weekday]}, a day that never comes")

    @property
    def counts_within_month(self) -> bool:
        """Whether 2TU is the second Tuesday of a month, and not of the year."""
        return self.freq == "MONTHLY" or bool(self.bymonth)

    @property
    def names_days(self) -> bool:
        return bool(self.byday or self.bymonthday or self.byyearday or self.byweekno)

    @property
    def needs_start(self) -> bool:
        """Whether its dates depend on a start date, as those of "every other Tuesday" do."""
        takes_day_from_start = self.freq in ("WEEKLY", "MONTHLY", "YEARLY") and not self.names_days
        return self.interval > 1 or self.count is not None or takes_day_from_start


def parse_rule(text: str) -> Rule:
    """Read "FREQ=WEEKLY;BYDAY=TU" in any case, with or without "RRULE:" and stray semicolons."""
    body = re.sub(r"\s+", "", text).upper().removeprefix("RRULE:")
    parts: dict[str, Any] = {}
    for part in filter(None, body.split(";")):
        name, equals, value = part.partition("=")
        if not equals:
            raise Unreadable("is not a recurrence rule such as FREQ=WEEKLY;BYDAY=TU")
        if name.startswith("X-") or not value:
            continue
        read = _read_part(name.lower(), value)
        if parts.setdefault(name.lower(), read) != read:
            raise Unreadable(f"gives {name} twice")
    return Rule(**{"freq": "", **parts})


def _read_part(name: str, value: str) -> Any:
    if name in _NUMBER_RANGES:
        return read_numbers(value)
    if name in ("interval", "count"):
        return _read_number(value)
    if name == "byday":
        return read_byday(value)
    if name == "wkst":
        return read_weekday(value)
    if name == "until":
        return _read_until(value)
    if name == "freq":
        return value
    raise Unreadable(f"has {name.upper()[:40]}, which is not part of a recurrence rule")


def _read_number(text: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
        raise Unreadable(f"has “{text[:40]}” where a whole number belongs")
    return int(text)


def _items(text: str) -> list[str]:
    return re.findall(r"[^,;\s]+", text)


def read_numbers(text: str) -> tuple[int, ...]:
    return tuple(dict.fromkeys(map(_read_number, _items(text))))


def read_weekday(text: str) -> int:
    for weekday, name in enumerate(_WEEKDAY_NAMES):
        if len(text) > 1 and name.startswith(text.upper()):
            return weekday
    raise Unreadable(f"has “{text[:40]}” where a day such as MO or TU belongs")


@lru_cache(maxsize=1024)
def read_byday(text: str) -> ByDay:
    days = []
    for item in _items(text):
        name = item.lstrip("+-0123456789")
        days.append((_read_number(item.removesuffix(name) or "0"), read_weekday(name or item)))
    return tuple(dict.fromkeys(days))


def write_byday(days: ByDay) -> str:
    return ",".join(f"{nth or ''}{WEEKDAYS[weekday]}" for nth, weekday in days)


def _read_until(text: str) -> date | datetime:
    try:
        return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        raise Unreadable(f"has UNTIL={text[:40]}, which is not a date such as 20301231") from None
