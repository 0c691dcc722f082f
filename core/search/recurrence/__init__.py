"""iCalendar recurrence (RFC 5545), bounded so that no rule can stall a page or an import."""

from core.search.recurrence.occurring import (
    last_occurrence,
    next_occurrence,
    occurrence_dates,
    occurrences,
    wall_clock,
)
from core.search.recurrence.rules import WEEKDAYS, Rule, parse_rule
from core.search.recurrence.words import describe_rule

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
