"""Checks that every imported row gets, whichever format brought it."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from core.exchange.loading.cleaning import Cleaned, RowRules
from core.hours.recurrence import parse_rule
from core.reading.errors import Unreadable
from core.reading.values import clean_text, parse_time
from directory.formats.import_rules import coordinates, postcode
from feeds.models import UNKNOWN, UNLIMITED, FeedOrganization, Opportunity, Review, Schedule, Venue
from feeds.timing import ScheduleDates
from feeds.timing.plans import EARLIEST, LATEST
from feeds.timing.values import PACIFIC, parse_duration, parse_zone

NOON = time(12)
COUNTS_IN_WORDS = {
    **dict.fromkeys(("no limit", "unlimited", "any", "any number"), UNLIMITED),
    **dict.fromkeys(("not known", "unknown"), UNKNOWN),
}


def tidy_rule(text: str) -> str:
    """The rule as Footprint writes it. Raises `Unreadable` if it is none."""
    parse_rule(text)
    parts = filter(None, "".join(text.upper().split()).removeprefix("RRULE:").split(";"))
    return ";".join(sorted(parts, key=lambda part: not part.startswith("FREQ=")))


def _reread(row: Cleaned, column: str, parse: Callable[[str], str]) -> None:
    if row.values.get(column):
        try:
            row.set(column, parse(row.values[column]))
        except Unreadable as error:
            row.drop(column, str(error))


def head_counts(row: Cleaned) -> None:
    for column, codes in (("volunteers_needed", (UNKNOWN, UNLIMITED)), ("rsvp_count", (UNKNOWN,))):
        if column in row.failed and (code := COUNTS_IN_WORDS.get(clean_text(row.given(column)).lower())):
            row.set(column, code)
        if (count := row.values.get(column, 0)) < 0 and count not in codes:
            row.drop(column, "is below zero, and is not one of Footprint's codes")


def distinct_tags(row: Cleaned) -> None:
    for column in row.values.keys() & {"categories", "audiences"}:
        row.set(column, list(dict.fromkeys(row.values[column])))


def zones(row: Cleaned) -> None:
    for column in [column for column in row.values if column.endswith("_zone")]:
        _reread(row, column, lambda text: parse_zone(text).key)


def duration_and_rule(row: Cleaned) -> None:
    given = row.values.get("recurrence")
    _reread(row, "duration", parse_duration)
    _reread(row, "recurrence", tidy_rule)
    if given and given != row.values["recurrence"]:
        row.warn("recurrence", "The rule has a stray semicolon, prefix or small letters. It was tidied.")


def afternoon(row: Cleaned) -> None:
    """A shift from 9:00 to 1:00 ends in the afternoon, and nobody starts at 2:00 at night without saying so."""
    earliest = time(6)
    for column in ("start_time", "end_time"):
        clock, given = row.values.get(column), row.given(column)
        if clock and isinstance(given, str) and clock < min(earliest, NOON) and not parse_time(given).certain:
            later = (datetime.combine(EARLIEST, clock) + timedelta(hours=12)).time()
            if later > earliest:
                row.set(column, later)
                row.warn(column, "The time has no am or pm, and was taken for pm.")
        earliest = row.values.get(column) or earliest


def dates(row: Cleaned) -> None:
    if row.values.get("open_ended"):
        return
    first, last = row.values.get("start_date"), row.values.get("end_date")
    if first and last and EARLIEST <= last < first:
        row.warn("end_date", "The last day is before the first, so only the first is shown.")
    for column in ("start_date", "end_date"):
        if (row.values.get(column) or date.max) < EARLIEST:
            row.warn(column, "The date looks like a placeholder, and is not shown.")


def occurs(row: Cleaned) -> None:
    if row.values.get("recurrence") and "recurrence" not in row.failed:
        plan = ScheduleDates.of(row.values, PACIFIC)
        if plan.series and not any(plan.days(plan.first or EARLIEST, LATEST)):
            row.warn("recurrence", "The rule gives no date at all, so none is shown.")
        elif not plan.series:
            row.tell("info", "recurrence", "The rule has no first day to count from, so it is shown only in words.")


ROW_RULES: RowRules = {
    Venue: [coordinates, postcode],
    FeedOrganization: [coordinates, postcode],
    Opportunity: [head_counts, distinct_tags, zones],
    Review: [zones],
    Schedule: [zones, duration_and_rule, afternoon, dates, occurs],
}
