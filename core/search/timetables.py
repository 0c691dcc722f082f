"""Which places are open at a moment, by the code that badges use.

A timetable is open when any one of its periods is. Timetables are many, but they are made of few different periods, so
each of those is worked out once.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, Protocol, TypeVar
from zoneinfo import ZoneInfo

import orjson
from django.utils import timezone

from core.hours import Closure, Period, open_spans, opening_state
from core.hours.closed_days import apply_closed_days
from core.hours.opening import Span
from core.hours.periods import TIMING_FIELDS
from core.publishing.place_rules import RuleStore
from core.reading.errors import Unreadable
from core.sql import id_array

Rows = Iterable[Mapping[str, Any]]
Read = TypeVar("Read", Period, Closure)

# The definition for a service that is not running, whose hours are then not merely unknown.
NEVER_OPEN = '[null,[],""]'
_SCHEDULE_KEYS = list(TIMING_FIELDS)
_CLOSURE_KEYS = [field.name for field in fields(Closure) if field.name != "description"]


class Dates(Protocol):
    """Times that HSDS schedules cannot express."""

    def spans(self, start: datetime, end: datetime) -> list[Span]: ...

    def is_unknown(self, at: datetime) -> bool: ...


@dataclass(frozen=True, eq=False)
class Timetable:
    periods: list[Period]
    closures: list[Closure]
    # None for the site's own.
    zone: ZoneInfo | None
    # In place of the others.
    dates: Dates | None = None


_readers: dict[str, Callable[[str], Timetable]] = {}


def register_timetables(kind: str, read: Callable[[str], Timetable]) -> None:
    """For an app's own definitions, which are written `{kind: [part, …]}`. `read` is given each part."""
    _readers[kind] = read


def timetable_definition(schedules: Rows, closures: Rows, zone: ZoneInfo | None) -> str:
    """Equal for equal hours, whatever their ids, notes and order."""
    schedules, closures = apply_closed_days(schedules, closures)
    return orjson.dumps(
        [_essentials(schedules, _SCHEDULE_KEYS), _essentials(closures, _CLOSURE_KEYS), zone.key if zone else ""]
    ).decode()


@dataclass(frozen=True)
class OpenTimetables:
    """The timetables that are certainly open for a stretch of time in which none opens or closes."""

    keys: frozenset[int] = frozenset()
    since: datetime | None = None

    @cached_property
    def array(self) -> str:
        return id_array(self.keys)


def timetables_open(version: str, at: datetime, until: datetime | None = None) -> OpenTimetables:
    """With `until`, those that are open at any moment from the one to the other."""
    if not 1 < at.year < 9997:
        return OpenTimetables()
    at, site_zone = at.astimezone(UTC), timezone.get_default_timezone()
    changes, _spans = _day(version, site_zone, at.date())
    change = changes[bisect_right(changes, at) - 1]
    if until:
        return _open_between(version, site_zone, change, until.astimezone(UTC))
    return _open_from(version, site_zone, change)


@lru_cache(maxsize=16)
def with_later_stretches(
    first: OpenTimetables, version: str, later: tuple[tuple[datetime, datetime | None], ...]
) -> OpenTimetables:
    return OpenTimetables(first.keys.union(*(timetables_open(version, *each).keys for each in later)), first.since)


@lru_cache(maxsize=16)
def timetables_unknown(version: str, at: datetime) -> str:
    """As an SQL array, those that cannot say whether a place is open: they have lapsed, or lack days or times."""
    return id_array(key for key, parts in _timetables.at(version).items() if parts and _is_unknown(parts, at))


def _is_unknown(parts: list[Timetable], at: datetime) -> bool:
    if parts[0].dates:
        return any(part.dates and part.dates.is_unknown(at) for part in parts)
    periods = [period for part in parts for period in part.periods]
    if periods and all(_is_lasting(period, at.date()) for period in periods):
        return False
    zone = parts[0].zone or timezone.get_default_timezone()
    return opening_state(periods, parts[0].closures, zone, at).status == "unknown"


def _is_lasting(period: Period, day: date) -> bool:
    """Most are, and need no working out."""
    repeats = period.rule and not (period.rule.needs_start or period.count)
    return bool(repeats and period.times and (period.last_day or date.max) > day)


def readable(kind: type[Read], rows: Rows) -> list[Read]:
    """Hours that make no sense are unknown; the rest still hold."""
    found = (_read_period(row) if kind is Period else _read_row(kind, row) for row in rows)
    return [each for each in found if isinstance(each, kind)]


def _read_row(kind: type[Read], row: Mapping[str, Any]) -> Read | None:
    try:
        return kind.from_hsds(row)
    except Unreadable:
        return None


def _read_period(row: Mapping[str, Any]) -> Period | None:
    try:
        return _shared_period(*map(row.get, _SCHEDULE_KEYS))
    except TypeError:
        # A list of days cannot key a cache.
        return _read_row(Period, row)


@lru_cache(maxsize=16_384, typed=True)
def _shared_period(*values: Any) -> Period | None:
    return _read_row(Period, dict(zip(_SCHEDULE_KEYS, values, strict=True)))


def _essentials(rows: Rows, keys: list[str]) -> list[orjson.Fragment]:
    texts = {orjson.dumps({key: row[key] for key in keys if key in row}) for row in rows}
    return [orjson.Fragment(text) for text in sorted(texts)]


def _read(definition: Any) -> list[Timetable]:
    """A timetable for each of its periods. With none, its closures may still give special hours."""
    if isinstance(definition, dict):
        return [_readers[kind](part) for kind, parts in definition.items() for part in parts]
    schedules, closure_rows, zone = definition
    if schedules is None:
        return []
    periods, closures = readable(Period, schedules), tuple(readable(Closure, closure_rows))
    return [_of_one_period(period, closures, zone) for period in periods] or [_of_one_period(None, closures, zone)]


@lru_cache(maxsize=16_384)
def _of_one_period(period: Period | None, closures: tuple[Closure, ...], zone: str) -> Timetable:
    return Timetable([period] if period else [], list(closures), ZoneInfo(zone) if zone else None)


_timetables = RuleStore("timetable", _read)


@lru_cache(maxsize=16)
def _open_from(version: str, site_zone: tzinfo, change: datetime) -> OpenTimetables:
    _changes, spans = _day(version, site_zone, change.date())
    open_then = (keys for keys, (opens, closes) in spans if opens <= change < closes)
    return OpenTimetables(frozenset(chain.from_iterable(open_then)), change)


@lru_cache(maxsize=16)
def _open_between(version: str, site_zone: tzinfo, start: datetime, end: datetime) -> OpenTimetables:
    days = (start.date() + timedelta(days=number) for number in range((end.date() - start.date()).days + 1))
    spans = chain.from_iterable(_day(version, site_zone, day)[1] for day in days)
    open_then = (keys for keys, (opens, closes) in spans if opens < end and closes > start)
    return OpenTimetables(frozenset(chain.from_iterable(open_then)), start)


@lru_cache(maxsize=10)
def _day(version: str, site_zone: tzinfo, day: date) -> tuple[list[datetime], list[tuple[list[int], Span]]]:
    """The moments of a UTC day at which anything opens or closes, and each span in it with the keys that have it."""
    start = datetime.combine(day, time(), UTC)
    spans = [
        (keys, span)
        for timetable, keys in _keys_by_period(version).items()
        for span in (
            timetable.dates.spans(start, start + timedelta(days=1))
            if timetable.dates
            else _spans_of(timetable, timetable.zone or site_zone, start)
        )
    ]
    return sorted({start, *(moment for _keys, span in spans for moment in span)}), spans


@lru_cache(maxsize=1)
def _keys_by_period(version: str) -> dict[Timetable, list[int]]:
    keys = defaultdict(list)
    for key, timetables in _timetables.at(version).items():
        for timetable in timetables:
            keys[timetable].append(key)
    return keys


# So that an edit costs only the periods that it added.
@lru_cache(maxsize=60_000)
def _spans_of(timetable: Timetable, zone: tzinfo, start: datetime) -> list[Span]:
    return open_spans(timetable.periods, timetable.closures, zone, start, start + timedelta(days=1))
