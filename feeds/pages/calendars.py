"""An opportunity's coming dates as an iCalendar file."""

from collections.abc import Iterator
from datetime import UTC, date, timedelta

from icalendar import Calendar, Event

from core.site.text import excerpt
from feeds.formats.footprint.writer import xml_safe
from feeds.publishing.listing import PublishedOpportunity, page_address
from feeds.publishing.places import address_of
from feeds.timing.words import plan_in_words

MOST_EVENTS = 100
DAY = timedelta(days=1)


def has_calendar(listed: PublishedOpportunity) -> bool:
    return bool(listed.shifts(1) or any(_periods(listed)))


def calendar_file(listed: PublishedOpportunity) -> bytes:
    """Each date is an event in UTC, so that no calendar can read a rule or a zone differently from the page."""
    calendar = Calendar(version="2.0", prodid="-//Waypost//Volunteer opportunities//EN")
    for shift in listed.shifts(MOST_EVENTS):
        if not shift.has_start_time:
            calendar.add_component(_event(listed, shift.start.date(), shift.start.date() + DAY))
        else:
            end = shift.end.astimezone(UTC) if shift.has_end_time else None
            calendar.add_component(_event(listed, shift.start.astimezone(UTC), end))
    for first, last, note in _periods(listed):
        calendar.add_component(_event(listed, first, last + DAY, note))
    return calendar.to_ical()


def _periods(listed: PublishedOpportunity) -> Iterator[tuple[date, date, str]]:
    """Runs of days that name no particular ones."""
    for plan in () if listed.has_ended else listed.current_plans:
        if plan.first and plan.last and not (plan.series or plan.is_one_day):
            yield plan.first, plan.last, plan_in_words(plan, listed.today)


def _event(listed: PublishedOpportunity, start: date, end: date | None, note: str = "") -> Event:
    data, event = listed.data, Event()
    address = page_address(data["id"])
    event.add("uid", f"{data['id']}/{start.isoformat()}/{end.isoformat() if end else ''}")
    event.add("dtstamp", listed.entry.modified.astimezone(UTC))
    event.add("dtstart", start)
    if end:
        event.add("dtend", end)
    summary = excerpt(data.get("abstract") or data.get("description"), 1000)
    texts = {
        "summary": data["title"],
        "location": "; ".join(filter(None, map(address_of, listed.locations))),
        "description": "\n\n".join(filter(None, (note, summary, data.get("detail_url"), address))),
    }
    for name, text in texts.items():
        if text:
            event.add(name, xml_safe(text))
    event.add("url", address)
    return event
