"""Regular hours and the closures that interrupt them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from typing import Any

from core.hours.recurrence import Rule
from core.hours.recurrence.rules import read_byday, read_numbers, read_weekday, write_byday
from core.reading.errors import Unreadable

EVERY_DAY = "MO,TU,WE,TH,FR,SA,SU"
MIDNIGHT = time()


@dataclass(frozen=True)
class Period:
    """One HSDS schedule. Closing at or before opening is overnight, so 00:00 to 00:00 is 24 hours."""

    freq: str = ""
    interval: int | None = None
    byday: str = ""
    bymonthday: str = ""
    byweekno: str = ""
    byyearday: str = ""
    wkst: str = ""
    dtstart: date | None = None
    until: date | None = None
    count: int | None = None
    valid_from: date | None = None
    valid_to: date | None = None
    opens_at: time | None = None
    closes_at: time | None = None
    timezone: float | None = None
    # The label and remarks that a text gave with these hours. They make no difference to when a place is open.
    notes: str = field(default="", compare=False)

    @classmethod
    def from_hsds(cls, schedule: Mapping[str, Any]) -> "Period":
        """Read ISO strings or Python values. An offset on a time counts as the schedule's `timezone`."""
        get = schedule.get
        opens, closes = _time(get("opens_at")), _time(get("closes_at"))
        offset = opens.utcoffset() if opens else None
        stated = _number(get("timezone")) if offset is None else offset / timedelta(hours=1)
        if stated is not None and not -24 < stated < 24:
            raise Unreadable("is not an offset from UTC in hours")
        if closes and closes.tzinfo and opens and opens.tzinfo:
            closes = datetime.combine(date(2000, 1, 2), closes).astimezone(opens.tzinfo).time()
        interval, count = _number(get("interval")), _number(get("count"))
        return cls(
            freq=_text(get("freq")),
            interval=None if interval is None else int(interval),
            byday=write_byday(read_byday(_text(get("byday")))),
            bymonthday=_text(get("bymonthday")),
            byweekno=_text(get("byweekno")),
            byyearday=_text(get("byyearday")),
            wkst=_text(get("wkst")),
            dtstart=_date(get("dtstart")),
            until=_date(get("until")),
            count=None if count is None else int(count),
            valid_from=_date(get("valid_from")),
            valid_to=_date(get("valid_to")),
            opens_at=opens and opens.replace(tzinfo=None),
            closes_at=closes and closes.replace(tzinfo=None),
            timezone=stated,
        )

    def as_hsds(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in TIMING_FIELDS}
        return values | {"notes": self.notes} if self.notes else values

    @cached_property
    def rule(self) -> Rule | None:
        """Its days as a recurrence, without date limits. None when they are missing or make no sense."""
        return _rule_of(self)

    def checked_rule(self) -> Rule | None:
        """As `rule`, but raises Unreadable for days that make no sense."""
        byday, bymonthday = read_byday(self.byday), read_numbers(self.bymonthday)
        byyearday, byweekno = read_numbers(self.byyearday), read_numbers(self.byweekno)
        freq, interval = self.freq, self.interval or 1
        if freq not in ("", "DAILY", "WEEKLY", "MONTHLY", "YEARLY"):
            raise Unreadable("does not repeat by the day, week, month or year")
        if not (byday or bymonthday or byyearday or freq == "DAILY"):
            if not (freq and self.dtstart):
                return None
            if freq == "WEEKLY":
                byday = ((0, self.dtstart.weekday()),)
            elif freq == "MONTHLY":
                bymonthday = (self.dtstart.day,)
        # Files often leave the frequency out, or say WEEKLY of "2TU". The days settle it.
        if not freq or (interval == 1 and freq != "YEARLY"):
            monthly = bymonthday or any(nth for nth, _weekday in byday)
            freq = "MONTHLY" if monthly else "YEARLY" if byyearday and not byday else "WEEKLY"
            if freq == "WEEKLY":
                byday = byday or read_byday(EVERY_DAY)
        return Rule(
            freq=freq,
            interval=interval,
            count=self.count or None,
            wkst=read_weekday(self.wkst or "MO"),
            byday=tuple(sorted(byday)),
            bymonthday=bymonthday,
            byweekno=byweekno,
            byyearday=byyearday,
        )

    @property
    def only_day(self) -> date | None:
        """The date of a schedule that does not repeat."""
        if self.rule or self.byday or self.bymonthday:
            return None
        if self.dtstart and not self.freq and self.until in (None, self.dtstart):
            return self.dtstart
        return self.valid_from if self.valid_from == self.valid_to else None

    @property
    def first_day(self) -> date | None:
        return max(filter(None, (self.dtstart, self.valid_from)), default=None)

    @property
    def last_day(self) -> date | None:
        return min(filter(None, (self.until, self.valid_to, self.only_day)), default=None)

    @property
    def times(self) -> tuple[time, time] | None:
        return _both_times(self.opens_at, self.closes_at)

    def clock_zone(self, zone: tzinfo, year: int) -> tzinfo:
        """The zone of its times: the place's, unless it states an offset that the place never has."""
        if self.timezone is None:
            return zone
        stated = timedelta(minutes=round(self.timezone * 60))
        seasons = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
        return zone if stated in seasons else timezone(stated)


TIMING_FIELDS = tuple(each.name for each in fields(Period) if each.compare)


@dataclass(frozen=True)
class Closure:
    """Days on which a place is closed, or keeps special hours."""

    start_date: date | None = None
    end_date: date | None = None
    closed: bool = True
    opens_at: time | None = None
    closes_at: time | None = None
    every_year: bool = False
    description: str = ""

    @classmethod
    def from_hsds(cls, closure: Mapping[str, Any]) -> "Closure":
        get = closure.get
        opens, closes = _time(get("opens_at")), _time(get("closes_at"))
        start = _date(get("start_date"))
        return cls(
            start_date=start,
            end_date=_date(get("end_date")),
            closed=_flag(get("closed"), default=not (opens and closes)),
            opens_at=opens and opens.replace(tzinfo=None),
            closes_at=closes and closes.replace(tzinfo=None),
            # Ohana writes a yearly holiday with the year 1.
            every_year=_flag(get("every_year"), default=False) or bool(start and start.year == 1),
            description=str(get("description") or ""),
        )

    @property
    def times(self) -> tuple[time, time] | None:
        return _both_times(self.opens_at, self.closes_at)

    @property
    def dates(self) -> tuple[date, date] | None:
        """Its first and last day. With one date given, it is for that day alone."""
        first, last = self.start_date or self.end_date, self.end_date or self.start_date
        return (first, last) if first and last else None

    def covers(self, day: date) -> bool:
        if not self.dates:
            return False
        if not self.every_year:
            return self.dates[0] <= day <= self.dates[1]
        first, last, asked = ((each.month, each.day) for each in (*self.dates, day))
        return first <= asked <= last if first <= last else not last < asked < first


@lru_cache(maxsize=4096)
def _rule_of(period: Period) -> Rule | None:
    """Many listings keep the same hours."""
    try:
        return period.checked_rule()
    except Unreadable:
        return None


def _both_times(opens: time | None, closes: time | None) -> tuple[time, time] | None:
    if opens is None or closes is None:
        return None
    # 23:59 is how many systems write the end of the day.
    return opens, MIDNIGHT if closes >= time(23, 59) else closes


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return "" if value is None else str(value).strip().upper()


def _flag(value: Any, default: bool) -> bool:
    return _text(value) in ("TRUE", "T", "YES", "Y", "1") if _text(value) else default


def _number(value: Any) -> float | None:
    try:
        number = float(value) if _text(value) else None
    except (TypeError, ValueError):
        raise Unreadable("is not a number") from None
    if number is not None and not abs(number) < 1e18:
        raise Unreadable("is too large a number")
    return number


def _date(value: Any) -> date | None:
    try:
        return datetime.fromisoformat(_text(value)).date() if _text(value) else None
    except ValueError:
        raise Unreadable("is not a date such as 2030-12-31") from None


def _time(value: Any) -> time | None:
    text = _text(value)
    if text[1:2] == ":":
        text = f"0{text}"
    if text.startswith("24:00"):
        text = f"00{text[2:]}"
    try:
        return time.fromisoformat(text) if text else None
    except ValueError:
        raise Unreadable("is not a time such as 17:30") from None
