"""Opening hours: reading them from text, putting them in words, and telling whether a place is open."""

from core.hours.days import parse_days
from core.hours.describing import HoursLine, describe_closure, describe_hours
from core.hours.formatting import describe_days, format_hours
from core.hours.languages import weekday_of
from core.hours.opening import OpeningState, open_spans, opening_state
from core.hours.parsing import parse_day_hours, parse_hours
from core.hours.periods import Closure, Period
from core.hours.recurrence.words import clock_in_words

__all__ = [
    "Closure",
    "HoursLine",
    "OpeningState",
    "Period",
    "clock_in_words",
    "describe_closure",
    "describe_days",
    "describe_hours",
    "format_hours",
    "open_spans",
    "opening_state",
    "parse_day_hours",
    "parse_days",
    "parse_hours",
    "weekday_of",
]
