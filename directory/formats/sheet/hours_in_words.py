"""A row's two cells of hours: one that reads back as days and times, and one for all the rest."""

from functools import lru_cache

from django.utils import translation

from core.reading.errors import Unreadable
from core.reading.values import clean_text
from core.search.hours import Closure, Period, describe_closure, format_hours, parse_hours
from directory.formats.sheet.visit import closures_at, schedules_at
from directory.publishing.documents import Document

NOTE_FIELDS = ("description", "notes", "attending_type")


def hours_cells(service: Document, place: Document | None) -> dict[str, str]:
    schedules = schedules_at(service, place)
    periods = tuple(period for schedule in schedules if (period := period_of(schedule)))
    words, reads_back = _in_words(periods)
    notes = [note_of(schedule) for schedule in schedules] + closure_notes(service, place)
    return {
        "hours": words if reads_back else "",
        "hours_notes": clean_text("\n".join(filter(None, dict.fromkeys(["" if reads_back else words, *notes])))),
    }


def period_of(schedule: Document) -> Period | None:
    """None for hours that are only words."""
    try:
        period = Period.from_hsds(schedule)
    except Unreadable:
        return None
    return period if _in_words((period,))[0] else None


def note_of(schedule: Document) -> str:
    """A note on some of the hours says which."""
    note = ". ".join(dict.fromkeys(filter(None, (clean_text(schedule.get(field)) for field in NOTE_FIELDS))))
    period = period_of(schedule) if note else None
    return f"{_in_words((period,))[0]}: {note}" if period else note


def closure_notes(service: Document, place: Document | None) -> list[str]:
    if not (closures := closures_at(service, place)):
        return []
    with translation.override(None):
        lines = [describe_closure(Closure.from_hsds(closure)) for closure in closures]
    return [f"{line.days}: {line.times}" + (f" ({line.note})" if line.note else "") for line in lines]


@lru_cache(maxsize=4096)
def _in_words(periods: tuple[Period, ...]) -> tuple[str, bool]:
    """The words, and whether reading them gives the same hours."""
    words = format_hours(periods)
    try:
        return words, format_hours(parse_hours(words)) == words
    except Unreadable:
        return words, False
