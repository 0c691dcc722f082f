"""iCalendar recurrence (RFC 5545), bounded so that no rule can stall a page or an import."""

from core.hours.recurrence.expansion import last_occurrence, next_occurrence, occurrence_dates, occurrences, wall_clock
from core.hours.recurrence.rules import WEEKDAYS, Rule, parse_rule
from core.hours.recurrence.words import describe_rule

__all__ = [
    "WEEKDAYS",
    "Rule",
    "describe_rule",
    "last_occurrence",
    "next_occurrence",
    "occurrence_dates",
    "occurrences",
    "parse_rule",
    "wall_clock",
]
