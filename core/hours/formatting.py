"""Hours as English text that the parsers read back, for forms and downloads."""

import re
from collections.abc import Iterable
from datetime import time
from functools import lru_cache

from django.utils import translation

from core.hours.clock import TIME_RANGE, read_range
from core.hours.days import tidy
from core.hours.describing import group_periods, pattern_in_words, shift_in_words
from core.hours.periods import Period
from core.hours.recurrence.words import count_in_words
from core.reading.errors import Unreadable


def describe_days(period: Period) -> str:
    """A period's recurrence as text for `parse_days`, such as "Every other Mon (starting 2030-01-07)"."""
    with translation.override(None):
        return _days(period)


def format_hours(periods: Iterable[Period]) -> str:
    """One line for `parse_hours`, such as "Mon–Fri 9 am – 5 pm; Sat 10 am – 2 pm"."""
    lines = []
    with translation.override(None):
        for days, shifts in group_periods(periods):
            limits = [
                f"valid from {days.valid_from}" if days.valid_from else "",
                f"valid to {days.valid_to}" if days.valid_to else "",
                f"UTC{days.timezone:+g}" if days.timezone is not None else "",
            ]
            lines.append(f"{_days(days, *limits)} {', '.join(_shift(*shift) for shift in shifts)}".strip())
    return "; ".join(filter(None, lines))


@lru_cache(maxsize=4096)
def _days(period: Period, *further_limits: str) -> str:
    rule = period.rule
    if rule is None and not period.only_day:
        # Days that make no sense are shown as they are stored, for someone to correct.
        return " ".join(filter(None, (period.byday, period.bymonthday, period.byyearday)))
    limits = []
    if rule:
        numbers = {
            "days of the month": rule.bymonthday if rule.byday else (),
            "weeks of the year": rule.byweekno,
            "days of the year": rule.byyearday,
        }
        limits = [
            f"starting {period.dtstart}" if period.dtstart else "",
            f"until {period.until}" if period.until else "",
            count_in_words(rule.count) if rule.count else "",
            f"weeks begin {period.wkst}" if rule.wkst and (rule.interval > 1 or rule.byweekno) else "",
            *(f"{name} {' '.join(map(str, values))}" for name, values in numbers.items() if values),
        ]
    text = pattern_in_words(period) or str(period.only_day)
    bracket = ", ".join(filter(None, [*limits, *further_limits]))
    return f"{text} ({bracket})" if bracket else text


@lru_cache(maxsize=4096)
def _shift(opens: time | None, closes: time | None) -> str:
    words = shift_in_words(opens, closes)
    match = re.fullmatch(TIME_RANGE, tidy(words))
    if not (match and opens and closes):
        return words
    try:
        read_range(match)
    except Unreadable:
        # Unusual hours would be taken for a slip of am and pm.
        if closes <= opens:
            return f"{words} next day"
        return f"{opens:%H:%M} – {closes:%H:%M}{' pm' if closes.hour == 12 else ''}"
    return words
