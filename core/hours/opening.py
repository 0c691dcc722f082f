"""Whether a place is open, and when that changes.

A shift belongs to the day on which it starts: a closure on Sunday does not cut Saturday night short.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Literal

from core.hours.periods import MIDNIGHT, Closure, Period
from core.hours.recurrence import last_occurrence, occurrence_dates

# In UTC, because Python compares two times of one zone by their clock faces, even across a clock change.
Span = tuple[datetime, datetime]

_DAY = timedelta(days=1)
# Most answers lie within a week, so the longer looks are rarely needed.
_LOOK_AHEAD_DAYS = (8, 70, 400)
_LONGEST_KEPT_DAYS = 14


@dataclass(frozen=True)
class OpeningState:
    """Times are in the place's zone. `closes_at` is None when it stays open for the next week or more."""

    status: Literal["open", "closed", "unknown"]
    closes_at: datetime | None = None
    next_opening: datetime | None = None

    @property
    def is_open(self) -> bool:
        return self.status == "open"


def opening_state(periods: Iterable[Period], closures: Iterable[Closure], zone: tzinfo, at: datetime) -> OpeningState:
    """The state at a moment. Hours that are missing, incomplete or all in the past are unknown."""
    if not 1 < at.year < 9997:
        return OpeningState("unknown")
    periods, closures = list(periods), list(closures)
    now = (at if at.tzinfo else at.replace(tzinfo=zone)).astimezone(UTC)
    today = now.astimezone(zone).date()
    known = any(_is_certain(period) and (final_day(period) or today) >= today for period in periods) or any(
        closure.covers(today) and (closure.closed or closure.times) for closure in closures
    )
    for days in _LOOK_AHEAD_DAYS:
        horizon = now + days * _DAY
        certain, possible = _spans(periods, closures, zone, now, horizon)
        if certain and certain[0][0] <= now:
            closes = certain[0][1]
            return OpeningState("open", closes_at=closes.astimezone(zone) if closes < horizon else None)
        if not known or (possible and possible[0][0] <= now):
            return OpeningState("unknown")
        if possible and (not certain or possible[0] < certain[0]):
            break
        if certain:
            return OpeningState("closed", next_opening=certain[0][0].astimezone(zone))
    return OpeningState("closed")


def open_spans(
    periods: Iterable[Period], closures: Iterable[Closure], zone: tzinfo, start: datetime, end: datetime
) -> list[Span]:
    """The stretches between two moments in which a place is certainly open: in UTC, joined and in order."""
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    certain, _possible = _spans(list(periods), list(closures), zone, start, end)
    return [(max(opens, start), min(closes, end)) for opens, closes in certain]


def final_day(period: Period) -> date | None:
    """The last day on which a period applies, counting its `count`."""
    counted = last_occurrence(period.rule, period.dtstart, UTC) if period.rule and period.count else None
    return min(filter(None, (period.last_day, counted and counted.date())), default=None)


def period_dates(period: Period, first: date, last: date) -> list[date]:
    """The days on which a period starts a shift or, if that cannot be known, on which it may."""
    first, last = max(first, period.first_day or first), min(last, period.last_day or last)
    rule = period.rule
    if rule and rule.needs_start and not period.dtstart:
        rule = replace(rule, interval=1, count=None)
    if rule is None:
        return _dates(first, last)
    plain = not (rule.needs_start or rule.bymonthday or rule.byweekno or rule.byyearday)
    if plain and rule.freq == "WEEKLY":
        return [day for day in _dates(first, last) if (0, day.weekday()) in rule.byday]
    return occurrence_dates(rule, period.dtstart, first, last)


def _dates(first: date, last: date) -> list[date]:
    return [date.fromordinal(day) for day in range(first.toordinal(), last.toordinal() + 1)]


def _is_certain(period: Period) -> bool:
    rule = period.rule
    days_known = (period.dtstart or not rule.needs_start) if rule else period.only_day
    return bool(period.times and days_known)


def _spans(
    periods: Sequence[Period], closures: Sequence[Closure], zone: tzinfo, start: datetime, end: datetime
) -> tuple[list[Span], list[Span]]:
    """When a place is certainly open, and when it may be."""
    # A shift lasts up to a day, and may be stated in a zone that is a day away.
    first, last = start.date() - 2 * _DAY, end.date() + _DAY
    changes = [closure for closure in closures if closure.closed or closure.opens_at or closure.closes_at]
    days = _dates(first, last) if changes else ()
    changed = {day: found for day in days if (found := [c for c in changes if c.covers(day)])}
    certain: list[Span] = []
    possible: list[Span] = []
    usual_days: set[date] = set()
    for period in periods:
        is_certain, shifts = _shifts(period, zone, start.year, first, last)
        (certain if is_certain else possible).extend([span for day, span in shifts if day not in changed])
        if changed:
            usual_days.update(day for day, _span in shifts)
    for day, found in changed.items():
        for closure in _special_hours(found, usually_open=day in usual_days or not periods):
            span = _span(day, closure.times or (closure.opens_at, closure.closes_at), zone)
            (certain if closure.times else possible).append(span)
    return _joined(certain, start, end), _joined(possible, start, end)


def _shifts(period: Period, zone: tzinfo, year: int, first: date, last: date) -> tuple[bool, list[tuple[date, Span]]]:
    """Whether a period's shifts are certain, and each with the day on which it starts at the place."""
    is_short = (last - first).days <= _LONGEST_KEPT_DAYS
    return (_kept_shifts if is_short else _work_out_shifts)(period, zone, year, first, last)


def _work_out_shifts(
    period: Period, zone: tzinfo, year: int, first: date, last: date
) -> tuple[bool, list[tuple[date, Span]]]:
    if not (period.rule or period.only_day or period.opens_at or period.closes_at):
        # A schedule that is only a description says nothing about any day.
        return False, []
    clock_zone, times = period.clock_zone(zone, year), period.times or (period.opens_at, period.closes_at)
    shifts = [(day, _span(day, times, clock_zone)) for day in period_dates(period, first, last)]
    if clock_zone is not zone:
        shifts = [(span[0].astimezone(zone).date(), span) for _day, span in shifts]
    return _is_certain(period), shifts


# Many places share a period, and ask about the same few days.
_kept_shifts = lru_cache(maxsize=16_384)(_work_out_shifts)


def _special_hours(closures: list[Closure], usually_open: bool) -> Iterator[Closure]:
    if any(closure.closed for closure in closures):
        return
    for closure in closures:
        # Short hours "from December 20 to January 2" do not open a weekday office on Sundays.
        if usually_open or len(set(closure.dates or ())) == 1:
            yield closure


def _span(day: date, times: tuple[time | None, time | None], zone: tzinfo) -> Span:
    opens, closes = times[0] or MIDNIGHT, times[1] or MIDNIGHT
    closing_day = day + _DAY if closes <= opens else day
    return (
        datetime.combine(day, opens, zone).astimezone(UTC),
        datetime.combine(closing_day, closes, zone).astimezone(UTC),
    )


def _joined(spans: list[Span], start: datetime, end: datetime) -> list[Span]:
    if not spans:
        return spans
    joined: list[Span] = []
    for opens, closes in sorted(spans):
        if joined and opens <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], closes))
        elif opens < closes:
            joined.append((opens, closes))
    return [(opens, closes) for opens, closes in joined if closes > start and opens < end]


# HSDS also uses `valid_to` to say when hours are due to be checked.
def last_known(periods: Sequence[Period], today: date) -> list[Period]:
    """The latest of the hours that have lapsed. Empty if any days or times hold today or later."""
    if not any(period.valid_to and period.valid_to < today for period in periods):
        return []
    if any((final_day(each) or today) >= today and (each.rule or each.only_day or each.opens_at) for each in periods):
        return []
    lapsed = [period for period in periods if _has_lapsed(period, today)]
    return [period for period in lapsed if not any(_replaces(other, period) for other in lapsed)]


def _has_lapsed(period: Period, today: date) -> bool:
    """A single date, and a series with a last date or a count, have simply ended."""
    has_ended = period.only_day or period.count or (period.until and period.until < today)
    return bool(period.valid_to and period.valid_to < today and not has_ended)


def _replaces(later: Period, earlier: Period) -> bool:
    if not (later.valid_to and earlier.valid_to and later.valid_to > earlier.valid_to):
        return False
    if later.valid_from and later.valid_from >= earlier.valid_to:
        return True
    return not set(later.byday.split(",")).isdisjoint(earlier.byday.split(","))
