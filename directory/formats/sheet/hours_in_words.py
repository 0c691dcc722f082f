"""A row's two cells of hours: one that reads back as days and times, and one for all the rest."""

from functools import lru_cache

from django.utils import translation

from core.hours import Period, describe_closure, format_hours, parse_hours
from core.hours.closed_days import is_closed, without_times_if_all_day
from core.reading.errors import Unreadable
from core.reading.values import clean_text
from core.search.timetables import readable
from directory.publishing.documents import Document
from directory.publishing.visits import Visit

NOTE_FIELDS = ("description", "notes", "attending_type")
BUILDING_NOTE = "These are the hours of the building."

cached_format_hours = lru_cache(maxsize=8192)(format_hours)


def hours_cells(visit: Visit) -> dict[str, str]:
    schedules = visit.schedules
    periods = tuple(period for period in visit.periods if cached_format_hours((period,)))
    words, reads_back = _in_words(periods)
    notes = [note_of(schedule) for schedule in schedules] + closure_notes(visit)
    notes += [BUILDING_NOTE] if visit.has_building_hours else []
    return {
        "hours": words if reads_back else "",
        "hours_notes": clean_text("\n".join(filter(None, dict.fromkeys(["" if reads_back else words, *notes])))),
    }


def period_of(schedule: Document) -> Period | None:
    """None for hours that are only words, and for a closed day."""
    try:
        period = Period.from_hsds(schedule)
    except Unreadable:
        return None
    return period if cached_format_hours((period,)) and not is_closed(schedule) else None


def note_of(schedule: Document) -> str:
    """A note on some of the hours says which."""
    note = ". ".join(dict.fromkeys(filter(None, (clean_text(schedule.get(field)) for field in NOTE_FIELDS))))
    period = period_of(schedule) if note else None
    if is_closed(schedule) and schedule.get("byday"):
        period = next(map(without_times_if_all_day, readable(Period, [schedule])), None)
    return f"{cached_format_hours((period,))}: {note}" if period else note


def closure_notes(visit: Visit) -> list[str]:
    if not visit.closures:
        return []
    with translation.override(None):
        lines = [describe_closure(closure) for closure in visit.closures]
    return [f"{line.days}: {line.times}" + (f" ({line.note})" if line.note else "") for line in lines]


@lru_cache(maxsize=4096)
def _in_words(periods: tuple[Period, ...]) -> tuple[str, bool]:
    """The words, and whether reading them gives the same hours."""
    words = cached_format_hours(periods)
    try:
        return words, format_hours(parse_hours(words)) == words
    except Unreadable:
        return words, False
