"""When a rule occurs.

`start` is the series' first moment on the zone's wall clock; a date means its midnight. For a rule with no
start date pass the clock time alone, or None: it then occurs on every day that it names, unless
`rule.needs_start`, when its dates cannot be known and there are none.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from itertools import islice

from core.hours.recurrence.rules import Rule
from core.hours.recurrence.series import DAY_SECONDS, LAST_DAY, STEP_SECONDS, Day, Series, seconds_of

Start = datetime | date | time | None

# No call looks further than a century. A COUNT that lasts longer than that is taken as endless.
HORIZON_DAYS = 36_525

# A day's margin at each end of the calendar keeps conversions between zones from overflowing.
_EARLIEST, _LATEST = 2 * DAY_SECONDS, LAST_DAY * DAY_SECONDS - 1


def wall_clock(moment: datetime, zone: tzinfo) -> datetime:
    """Place a clock time in a zone. A skipped 2:30 becomes 3:30; a repeated time is its first."""
    return moment.replace(tzinfo=zone).astimezone(UTC).astimezone(zone)


def occurrences(
    rule: Rule, start: Start, zone: tzinfo, window_start: datetime, window_end: datetime, limit: int = 1000
) -> list[datetime]:
    """The first `limit` occurrences from `window_start` up to, but not including, `window_end`."""
    return list(islice(_between(rule, start, zone, window_start, window_end), limit))


def next_occurrence(rule: Rule, start: Start, zone: tzinfo, after: datetime) -> datetime | None:
    """The first occurrence at or after a moment."""
    return next(_between(rule, start, zone, after, datetime.max.replace(tzinfo=UTC)), None)


def last_occurrence(rule: Rule, start: Start, zone: tzinfo) -> datetime | None:
    """The final occurrence, or None if the rule never ends or never occurs."""
    first = _first_moment(rule, start, zone)
    if first is None or (end := _end(rule, first, zone)) is None:
        return None
    series, last_day = Series(rule, first), end // DAY_SECONDS
    for reach in (7, 400, HORIZON_DAYS):
        days = list(_clipped(series, (last_day - reach) * DAY_SECONDS, end))
        if days:
            day, times = days[-1]
            return wall_clock(_moment(day, times[-1]), zone)
    return None


def occurrence_dates(rule: Rule, start: date | None, first: date, last: date) -> list[date]:
    """The dates with an occurrence from `first` to `last`, both included."""
    begins = _first_moment(rule, start, UTC)
    if begins is None:
        return []
    end = min(_end(rule, begins, UTC) or _LATEST, (last.toordinal() + 1) * DAY_SECONDS - 1)
    days = _clipped(Series(rule, begins), first.toordinal() * DAY_SECONDS, end)
    return [date.fromordinal(day) for day, _times in days]


def _between(rule: Rule, start: Start, zone: tzinfo, since: datetime, before: datetime) -> Iterator[datetime]:
    first = _first_moment(rule, start, zone)
    if first is None:
        return
    since, before = (moment if moment.tzinfo else moment.replace(tzinfo=zone) for moment in (since, before))
    low, high = _ticks(since, zone) - _margin(since, zone), _ticks(before, zone) + _margin(before, zone)
    earliest, latest = since.timestamp(), before.timestamp()
    for day, times in _clipped(_series(rule, first), low, min(high, _end(rule, first, zone) or _LATEST)):
        for second in times:
            on_clock = _moment(day, second)
            moment = wall_clock(on_clock, zone)
            if rule.freq in STEP_SECONDS and moment.replace(tzinfo=None) != on_clock:
                continue  # Moved forward, it would fall among the next hour's own occurrences.
            if earliest <= moment.timestamp() < latest:
                earliest = moment.timestamp() + 1
                yield moment


# Asking for one occurrence after another should not work out a day's 86,400 seconds each time.
_series = lru_cache(maxsize=16)(Series)


def _margin(edge: datetime, zone: tzinfo) -> int:
    """A change of the clocks can move a time into a window from up to two hours outside it."""
    day = min(max(edge.toordinal(), 3), LAST_DAY - 3)
    offsets = {zone.utcoffset(datetime.fromordinal(day + shift)) for shift in (-2, 3)}
    return 7200 if len(offsets) > 1 else 0


def _clipped(series: Series, low: int, high: int) -> Iterator[Day]:
    """The series between two wall-clock ticks, both included."""
    low, high = max(low, _EARLIEST), min(high, _LATEST)
    first, last = max(low // DAY_SECONDS, series.first_day), high // DAY_SECONDS
    for day, times in series.days(first, min(last, first + HORIZON_DAYS)):
        if day in (first, last):
            midnight = day * DAY_SECONDS
            times = times[bisect_left(times, low - midnight) : bisect_right(times, high - midnight)]
        if times:
            yield day, times


def _first_moment(rule: Rule, start: Start, zone: tzinfo) -> datetime | None:
    if isinstance(start, datetime):
        return _moment(*divmod(_ticks(start, zone), DAY_SECONDS))
    if isinstance(start, date):
        return datetime.combine(start, time())
    return None if rule.needs_start else datetime.combine(date.min, start or time(), tzinfo=None)


def _end(rule: Rule, first: datetime, zone: tzinfo) -> int | None:
    """The last wall-clock tick that UNTIL and COUNT allow."""
    ends = [_count_end(rule, first)] if rule.count else []
    if isinstance(rule.until, datetime):
        ends.append(_ticks(rule.until, zone))
    elif rule.until:
        ends.append((rule.until.toordinal() + 1) * DAY_SECONDS - 1)
    return min((end for end in ends if end is not None), default=None)


@lru_cache(maxsize=4096)
def _count_end(rule: Rule, first: datetime) -> int | None:
    left = rule.count or 0
    for day, times in Series(rule, first).days(first.toordinal(), first.toordinal() + HORIZON_DAYS):
        if left <= len(times):
            return day * DAY_SECONDS + times[left - 1]
        left -= len(times)
    return None


def _ticks(moment: datetime, zone: tzinfo) -> int:
    """A moment on the zone's wall clock as a count of seconds, which unlike a datetime cannot overflow."""
    if moment.tzinfo and moment.tzinfo is not zone and 2 < moment.toordinal() < LAST_DAY - 1:
        moment = moment.astimezone(zone)
    return moment.toordinal() * DAY_SECONDS + seconds_of(moment)


def _moment(day: int, second: int) -> datetime:
    return datetime.fromordinal(day) + timedelta(seconds=second)
