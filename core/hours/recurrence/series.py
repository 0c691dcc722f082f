"""The days and clock times that a rule selects, with no time zone.

The calendar is filtered month by month between two given days. Nothing searches for "the next match", so
the work depends on the length of the window and not on whether the rule ever matches.
"""

from calendar import isleap, monthrange
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache
from itertools import groupby

from core.hours.recurrence.rules import Rule

DAY_SECONDS = 86_400
LAST_DAY = date.max.toordinal()
STEP_SECONDS = {"HOURLY": 3600, "MINUTELY": 60, "SECONDLY": 1}

# A date's ordinal, and the seconds after its midnight at which something starts, in order.
Day = tuple[int, Sequence[int]]


class Series:
    """A rule applied from a start. COUNT and UNTIL are left to the caller."""

    def __init__(self, rule: Rule, start: datetime) -> None:
        self.rule = _with_days_from(start, rule)
        self.first_day = start.toordinal()
        self.first_second = seconds_of(start)
        self._offsets = _offsets_within_step(rule, start)
        self._month_cache = _months_of(replace(self.rule, until=None, count=None))
        self._time_cache: dict[int, Sequence[int]] = {}

    def days(self, first: int, last: int) -> Iterator[Day]:
        """The selected days between two ordinals, both included."""
        first, last = max(first, self.first_day), min(last, LAST_DAY)
        for day, times in self._select(first, last) if first <= last else ():
            if day == self.first_day:
                times = [second for second in times if second >= self.first_second]
            if times and first <= day <= last:
                yield day, times

    def _select(self, first: int, last: int) -> Iterator[Day]:
        rule = self.rule
        if rule.freq in STEP_SECONDS:
            yield from ((day, self._times_on(day)) for day in self._matching(first, last))
            return
        # BYSETPOS counts within a whole week, month or year, which may reach outside the window.
        margin = 366 if rule.bysetpos else 0
        matching = self._matching(max(first - margin, 1), min(last + margin, LAST_DAY))
        origin = self._cycle(self.first_day)
        for cycle, days in groupby(matching, self._cycle):
            if (cycle - origin) % rule.interval:
                continue
            if rule.bysetpos and rule.freq != "DAILY":
                yield from self._at_positions(list(days))
            else:
                yield from ((day, self._offsets) for day in days)

    def _cycle(self, day: int) -> int:
        """The number of the day, week, month or year that a day is in."""
        if self.rule.freq == "DAILY":
            return day
        if self.rule.freq == "WEEKLY":
            return (day - 1 - self.rule.wkst) // 7
        on = date.fromordinal(day)
        return on.year if self.rule.freq == "YEARLY" else on.year * 12 + on.month

    def _at_positions(self, days: list[int]) -> Iterator[Day]:
        each = len(self._offsets)
        chosen = _positions(self.rule.bysetpos, len(days) * each)
        for index, positions in groupby(chosen, lambda position: position // each):
            yield days[index], [self._offsets[position % each] for position in positions]

    def _times_on(self, day: int) -> Sequence[int]:
        """The times of a rule that steps by hours, minutes or seconds."""
        rule, unit = self.rule, STEP_SECONDS[self.rule.freq]
        step = unit * rule.interval
        phase = ((self.first_day - day) * DAY_SECONDS + self.first_second // unit * unit) % step
        if phase not in self._time_cache:
            self._time_cache[phase] = [
                second + offset
                for second in range(phase, DAY_SECONDS, step)
                if (not rule.byhour or second // 3600 in rule.byhour)
                and (unit > 60 or not rule.byminute or second // 60 % 60 in rule.byminute)
                and (unit > 1 or not rule.bysecond or second % 60 in rule.bysecond)
                for offset in self._offsets
            ]
        return self._time_cache[phase]

    def _matching(self, first: int, last: int) -> Iterator[int]:
        """The days that pass the rule's BY parts."""
        month_start = first - date.fromordinal(first).day + 1
        while month_start <= last:
            on = date.fromordinal(month_start)
            length = monthrange(on.year, on.month)[1]
            if not self.rule.bymonth or on.month in self.rule.bymonth:
                days = (month_start + offset for offset in self._matching_in_month(on, length))
                yield from (day for day in days if first <= day <= last)
            month_start += length

    def _matching_in_month(self, first: date, length: int) -> list[int]:
        # Months of one shape have the same answer. Week numbers also depend on the years on either side.
        years = (first.year - 1, first.year, first.year + 1) if self.rule.byweekno else (first.year,)
        shape = (first.month, first.weekday(), *map(isleap, years))
        if shape not in self._month_cache:
            self._month_cache[shape] = [
                offset for offset in range(length) if self._matches(first.replace(day=offset + 1), length)
            ]
        return self._month_cache[shape]

    def _matches(self, day: date, month_length: int) -> bool:
        rule = self.rule
        in_month = (day.day, day.day - month_length - 1)
        if rule.bymonthday and not _either(in_month, rule.bymonthday):
            return False
        year_day = day.toordinal() - _new_year(day.year) + 1
        in_year = (year_day, year_day - 366 - isleap(day.year))
        if rule.byyearday and not _either(in_year, rule.byyearday):
            return False
        if rule.byweekno and not _either(_week_numbers(day, rule.wkst), rule.byweekno):
            return False
        forward, backward = in_month if rule.counts_within_month else in_year
        return not rule.byday or any(
            (nth, day.weekday()) in rule.byday for nth in (0, (forward + 6) // 7, backward // 7)
        )


def seconds_of(moment: datetime) -> int:
    return moment.hour * 3600 + moment.minute * 60 + moment.second


@lru_cache(maxsize=1024)
def _months_of(rule: Rule) -> dict[tuple[int | bool, ...], list[int]]:
    """By a month's shape, the days that pass a rule. Every series with that rule fills and reads the same one."""
    return {}


def _either(numbers: tuple[int, int], wanted: tuple[int, ...]) -> bool:
    return numbers[0] in wanted or numbers[1] in wanted


def _new_year(year: int) -> int:
    """The ordinal of 1 January, also for the years just outside Python's range."""
    before = year - 1
    return before * 365 + before // 4 - before // 100 + before // 400 + 1


def _week_numbers(day: date, week_start: int) -> tuple[int, int]:
    """A week's number from the start and from the end of the year that holds its fourth day."""
    middle = day.toordinal() - (day.weekday() - week_start) % 7 + 3
    year = day.year - (middle < _new_year(day.year)) + (middle >= _new_year(day.year + 1))
    return (middle - _new_year(year)) // 7 + 1, (middle - _new_year(year + 1)) // 7


def _positions(wanted: tuple[int, ...], size: int) -> list[int]:
    return sorted({nth - 1 if nth > 0 else size + nth for nth in wanted if abs(nth) <= size})


def _with_days_from(start: datetime, rule: Rule) -> Rule:
    """A rule that names no day repeats on its start's."""
    if rule.names_days:
        return rule
    if rule.freq == "WEEKLY":
        return replace(rule, byday=((0, start.weekday()),))
    if rule.freq == "MONTHLY":
        return replace(rule, bymonthday=(start.day,))
    if rule.freq == "YEARLY":
        return replace(rule, bymonthday=(start.day,), bymonth=rule.bymonth or (start.month,))
    return rule


def _offsets_within_step(rule: Rule, start: datetime) -> list[int]:
    """The seconds into each selected day, hour or minute at which the rule fires."""
    unit = STEP_SECONDS.get(rule.freq, DAY_SECONDS)
    hours = (rule.byhour or (start.hour,)) if unit > 3600 else (0,)
    minutes = (rule.byminute or (start.minute,)) if unit > 60 else (0,)
    seconds = (rule.bysecond or (start.second,)) if unit > 1 else (0,)
    offsets = sorted(h * 3600 + m * 60 + s for h in hours for m in minutes for s in seconds)
    if rule.bysetpos and rule.freq in ("DAILY", *STEP_SECONDS):
        return [offsets[position] for position in _positions(rule.bysetpos, len(offsets))]
    return offsets
