"""Gathering periods into lines of days that have the same hours."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import time

from django.utils.translation import gettext as _

from core.hours.periods import EVERY_DAY, MIDNIGHT, Period
from core.hours.recurrence.rules import write_byday
from core.hours.recurrence.words import clock_in_words, how_often, month_days_in_words, weekdays_in_words

Shift = tuple[time | None, time | None]


def group_periods(periods: Iterable[Period]) -> list[tuple[Period, list[Shift]]]:
    """Pairs of days (a period with no times) and their shifts: weekly ones first, from Monday."""
    shifts_by_day: dict[tuple[Period, tuple[int, int] | None], set[Shift]] = defaultdict(set)
    for period in periods:
        shift = period.times or (period.opens_at, period.closes_at)
        days, rule = replace(period, opens_at=None, closes_at=None), period.rule
        # A count is of all the period's days together, so those cannot be regrouped.
        if rule and rule.byday and not rule.count:
            interval = rule.interval if rule.interval > 1 else None
            wkst = period.wkst if interval or rule.byweekno else ""
            pattern = replace(days, freq=rule.freq, interval=interval, byday="", wkst=wkst)
            for day in rule.byday:
                shifts_by_day[pattern, day].add(shift)
        else:
            shifts_by_day[days, None].add(shift)
    days_by_shifts: dict[tuple[Period, tuple[Shift, ...]], list[tuple[int, int]]] = defaultdict(list)
    for (pattern, weekday), shifts in shifts_by_day.items():
        days_by_shifts[pattern, _in_order(shifts)] += [weekday] if weekday else []
    groups = [
        (replace(pattern, byday=write_byday(tuple(byday))) if byday else pattern, list(ordered))
        for (pattern, ordered), byday in days_by_shifts.items()
    ]
    return sorted(groups, key=lambda group: _position(group[0]))


def _in_order(shifts: set[Shift]) -> tuple[Shift, ...]:
    """Sorted, with shifts that overlap within a day joined."""
    joined: list[Shift] = []
    for opens, closes in sorted(shifts - {(None, None)}, key=lambda shift: tuple(map(str, shift))):
        before, end = joined[-1] if joined else (None, None)
        if opens and closes and before and end and before <= opens < end and opens < closes:
            joined[-1] = (before, max(end, closes))
        else:
            joined.append((opens, closes))
    return tuple(joined)


def _position(days: Period) -> tuple[object, ...]:
    rule = days.rule
    weekly = rule is not None and rule.freq == "WEEKLY" and rule.interval == 1
    first_weekday = min((weekday for _nth, weekday in rule.byday), default=7) if rule else 8
    return not weekly, str(days.first_day or ""), str(days.last_day or ""), first_weekday


def pattern_in_words(period: Period) -> str:
    """The days on which a period repeats, without its limits."""
    rule = period.rule
    if rule is None:
        return ""
    days = weekdays_in_words(rule.byday, short=True) or month_days_in_words(rule.bymonthday)
    if rule.interval == 1 and rule.freq == "WEEKLY":
        return _("Every day") if write_byday(rule.byday) == EVERY_DAY else days
    if rule.interval == 1 and rule.freq == "MONTHLY" and (not rule.byday or rule.byday[-1][0] or rule.byday[0][0]):
        text = _("%(days)s of the month") % {"days": days}
        return text[0].upper() + text[1:]
    if rule.interval == 1 and rule.freq == "MONTHLY":
        return days
    if rule.interval == 2 and rule.freq == "WEEKLY" and len(rule.byday) == 1:
        return _("Every other %(weekday)s") % {"weekday": days}
    often = how_often(rule.freq, rule.interval)
    return _("%(often)s on %(days)s") % {"often": often, "days": days} if days else often


def shift_in_words(opens: time | None, closes: time | None) -> str:
    if opens and closes:
        if opens == closes == MIDNIGHT:
            return _("24 hours")
        times = {"opens": clock_in_words(opens), "closes": clock_in_words(closes)}
        if MIDNIGHT < closes <= opens and (opens.hour < 12) == (closes.hour < 12):
            return _("%(opens)s – %(closes)s next day") % times
        return _("%(opens)s – %(closes)s") % times
    if opens:
        return _("from %(time)s") % {"time": clock_in_words(opens)}
    return _("until %(time)s") % {"time": clock_in_words(closes)} if closes else ""
