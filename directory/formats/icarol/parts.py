"""A resource's phones, hours, contacts and lists, as the values of their records."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Any

from django.utils import timezone

from core.exchange.formats import Reading
from core.exchange.report import Report
from core.exchange.rows import Row
from core.hours import Period, parse_hours
from core.reading.dates import read_date
from core.reading.errors import Unreadable
from core.reading.phone_labels import phone_type
from directory.formats.icarol.columns import COVERAGE, HOURS, PEOPLE, PHONES
from directory.formats.icarol.resources import Resource, first_of
from directory.formats.sheet.phones import read_phones

Values = dict[str, Any]

PHONE_COLUMNS = tuple(number for number, _ in PHONES.values())
_DAY_WITHOUT_HOURS = re.compile(r"(?i)\s*(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)?[\s:-]*")
_LONGEST_HOURS = 2000
_LONGEST_AREA_NAME = 80


def owned(resource: Resource, owner: Row, table: str, parts: Sequence[Values], columns: Sequence[str]) -> list[Row]:
    """Call it before the owner is yielded. They replace the earlier ones if the file has any of their columns."""
    owner.brings += (table,) if parts or resource.has(*columns) else ()
    return [resource.row(table, "", {f"{owner.table}_id": owner} | part, is_mention=True) for part in parts]


def phones_of(resource: Resource, reading: Reading) -> list[Values]:
    phones: list[Values] = []
    for start, (column, purpose) in PHONES.items():
        if not resource[column]:
            continue
        labels = [resource[f"{start}name"], resource[f"{start}description"]]
        kind = resource[f"{start}type"]
        is_type = bool(phone_type(purpose or kind))
        words = ", ".join(dict.fromkeys(filter(None, ["" if is_type else purpose or kind, *labels])))
        cell = read_phones(resource[column], reading.country, purpose or kind, words)
        for phone in cell.phones:
            # Whatever its description says, a number in the fax column is a fax.
            phones.append(phone | {"type": phone_type(purpose)} if is_type and purpose else phone)
        if cell.unread or cell.emails:
            message = "The value is not only phone numbers. It is kept as an extension field."
            reading.report.warn(message, **resource.where(column))
        else:
            resource.used.update([column, f"{start}name", f"{start}description", f"{start}type"])
    return phones


def can_be_called(phones: Sequence[Values]) -> bool:
    return any(phone["type"] in ("", "voice", "cell") for phone in phones)


def contact_rows(resource: Resource, owner: Row, reading: Reading) -> Iterator[Row]:
    """These are the people whom a 211 calls to check a record, so they are private whatever their flags say."""
    for start in PEOPLE:
        columns = {"name": "name", "title": "title", "email": "emailaddress"}
        values = {name: resource.take(start + end) for name, end in columns.items()}
        cell = read_phones(resource[f"{start}phonenumber"], reading.country)
        resource.used.update([] if cell.unread or cell.emails else [f"{start}phonenumber"])
        people = [values | {"private": True}] if cell.phones or any(values.values()) else []
        for contact in owned(resource, owner, "contact", people, [f"{start}name"]):
            contact.key, contact.headers = f"{resource.key}/{owner.table}/{start}", {"email": f"{start} email"}
            phones = owned(resource, contact, "phone", cell.phones, [f"{start}phonenumber"])
            yield from (contact, *phones)


def hours_of(resources: Sequence[Resource], report: Report) -> list[Values]:
    """Those of the first resource that has any. iCarol has a column of days and times, and one of free text."""
    resource = next((each for each in resources if _hours_texts(each)), resources[0])
    resource.used.update(HOURS)
    read = {column: (text, _periods(text)) for column, text in _hours_texts(resource).items()}
    timetables = [periods for _, periods in read.values() if periods]
    if len({_day_by_day(periods) for periods in timetables}) > 1:
        message = "Hours and HoursOfOperation differ, so both are shown as they were written."
        report.warn(message, **resource.where("hours"))
        return [{"description": "\n".join(text for text, _ in read.values())}]
    words = {column: text for column, (text, periods) in read.items() if not periods}
    if words and not timetables:
        message = "The hours could not be read with certainty, so they are shown as they were written."
        report.warn(message, **resource.where(max(words)))
    schedules = [period.as_hsds() for period in (timetables[-1] if timetables else ())]
    return schedules + ([{"description": "\n".join(dict.fromkeys(words.values()))}] if words else [])


def _hours_texts(resource: Resource) -> dict[str, str]:
    """iCarol lists a day for which nothing was entered, which must not take the next day's times."""
    days = "; ".join(day.strip() for day in resource["hours"].split(";") if not _DAY_WITHOUT_HOURS.fullmatch(day))
    texts = days.replace("24/7", "24 hours"), resource["hoursofoperation"]
    return {column: text for column, text in zip(HOURS, texts, strict=True) if text}


@lru_cache(maxsize=4096)
def _periods(text: str) -> tuple[Period, ...]:
    try:
        return tuple(parse_hours(text)) if len(text) <= _LONGEST_HOURS else ()
    except Unreadable:
        return ()


def _day_by_day(periods: Sequence[Period]) -> frozenset[tuple[Any, ...]]:
    return frozenset(
        (day, period.bymonthday, period.opens_at, period.closes_at)
        for period in periods
        for day in period.byday.split(",")
    )


def areas_of(resources: Sequence[Resource]) -> list[Values]:
    first_of(resources, *COVERAGE)
    resource = next((each for each in resources if any(each[column] for column in COVERAGE)), resources[0])
    names = [_area_name(path) for path in resource["coverage"].split(";") if path.strip()]
    return [
        {"name": text} if len(text) <= _LONGEST_AREA_NAME else {"description": text}
        for text in dict.fromkeys(filter(None, [*names, *(resource[column] for column in COVERAGE[1:])]))
    ]


def _area_name(path: str) -> str:
    """iCarol goes from the widest area to the narrowest: "NJ - Mercer County - Trenton" is "Trenton, NJ"."""
    areas = [area.strip() for area in path.split(" - ")]
    state = next((area for area in reversed(areas[:-1]) if re.fullmatch("[A-Z]{2}", area) and area != "US"), "")
    is_town_or_county = not re.search(r"\d{3}|\d[A-Z]\Z|\A[A-Z]{2}\Z", areas[-1])
    return f"{areas[-1]}, {state}" if state and is_town_or_county else areas[-1]


def alert_of(resource: Resource) -> str:
    """The temporary message, if today is within its dates whichever way round they are read."""
    today = timezone.localdate()
    try:
        firsts, lasts = (_readings(resource[f"temporarymessage{end}"]) for end in ("appears", "expires"))
    except Unreadable:
        return ""
    is_current = all(day <= today for day in firsts) and all(today <= day for day in lasts)
    return resource.take("temporarymessage") if is_current else ""


def _readings(text: str) -> list[date]:
    if not text:
        return []
    written, days = read_date(text), []
    for month, day in [(written.month, written.day), (written.day, written.month)][: 1 + written.either_order]:
        with suppress(ValueError):
            days.append(date(written.year, month, day))
    if not days:
        raise Unreadable("is not a date")
    return days
