"""Hours and closures for a public page, in the visitor's language."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from core.hours.grouping import group_periods, pattern_in_words, shift_in_words
from core.hours.opening import final_day, period_dates
from core.hours.periods import Closure, Period
from core.hours.recurrence.rules import write_byday
from core.hours.recurrence.words import date_in_words, month_days_in_words, year_limits_in_words


class HoursLine(NamedTuple):
    days: str
    times: str
    note: str = ""


def describe_hours(periods: Iterable[Period], zone: tzinfo, today: date) -> list[HoursLine]:
    """A line for each set of days with the same hours. Periods that have ended are left out."""
    current = [
        _as_seen_today(_on_local_clock(period, zone, today), today)
        for period in periods
        if (final_day(period) or today) >= today
    ]
    lines = []
    for days, shifts in group_periods(current):
        name = date_in_words(days.only_day) if days.only_day else pattern_in_words(days)
        times = ", ".join(shift_in_words(*shift) for shift in shifts)
        if name or times:
            lines.append(HoursLine(name, times, capfirst(", ".join(_notes(days, today))) or ""))
    return lines


def describe_closure(closure: Closure) -> HoursLine:
    """For example ("December 24 – December 26", "Closed", "Winter break")."""
    dates = dict.fromkeys(date_in_words(day, with_year=not closure.every_year) for day in closure.dates or ())
    times = shift_in_words(*(closure.times or (closure.opens_at, closure.closes_at))) or _("Open")
    return HoursLine(" – ".join(dates), _("Closed") if closure.closed else times, closure.description)


def _as_seen_today(period: Period, today: date) -> Period:
    """Drop start dates that have passed, so that they do not keep equal hours on separate lines."""
    if period.only_day:
        return period
    first = period.first_day
    return replace(
        period,
        freq=period.rule.freq if period.rule else period.freq,
        byday=write_byday(period.rule.byday) if period.rule else period.byday,
        dtstart=period.dtstart if _depends_on_start(period) else None,
        count=None,
        until=None,
        valid_from=first if first and first > today else None,
        valid_to=final_day(period),
    )


def _depends_on_start(period: Period) -> bool:
    return bool(period.rule) and ((period.interval or 1) > 1 or not (period.byday or period.bymonthday))


def _on_local_clock(period: Period, zone: tzinfo, today: date) -> Period:
    """Convert times stated in another zone. If its days cannot be moved with them, it keeps its offset."""
    stated = period.clock_zone(zone, today.year)
    if stated is zone:
        return replace(period, timezone=None)
    if not period.times:
        return period
    day = max(today, period.only_day or today)
    opens, closes = (datetime.combine(day, clock, stated).astimezone(zone) for clock in period.times)
    local = replace(period, opens_at=opens.time(), closes_at=closes.time(), timezone=None)
    moved, rule = (opens.date() - day).days, period.rule
    if not moved:
        return local
    if rule and rule.freq == "WEEKLY" and not (rule.needs_start or period.first_day or period.last_day):
        return replace(local, byday=write_byday(tuple((0, (day + moved) % 7) for _nth, day in rule.byday)))
    return period


def _notes(days: Period, today: date) -> list[str]:
    notes = []
    if rule := days.rule:
        if rule.byday and rule.bymonthday:
            notes.append(_("only on %(days)s of the month") % {"days": month_days_in_words(rule.bymonthday)})
        notes += year_limits_in_words(rule)
        if rule.interval > 1 and not days.dtstart:
            notes.append(_("ask which dates"))
        elif rule.needs_start and (coming := period_dates(days, today, today + timedelta(days=400))):
            notes.append(_("next on %(date)s") % {"date": date_in_words(coming[0])})
    if days.valid_from and not days.only_day:
        notes.append(_("from %(date)s") % {"date": date_in_words(days.valid_from)})
    if days.valid_to and not days.only_day:
        notes.append(_("until %(date)s") % {"date": date_in_words(days.valid_to)})
    if days.timezone is not None:
        notes.append(_("times are UTC%(offset)s") % {"offset": f"{days.timezone:+g}"})
    return notes
