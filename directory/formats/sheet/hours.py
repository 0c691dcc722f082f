"""A row's hours, from free text, a column a day, or columns of days and times."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from core.reading.errors import Unreadable
from core.reading.values import parse_bool
from core.search.hours import Period, parse_day_hours, parse_days, parse_hours
from directory.formats.sheet.columns import DAYS
from directory.formats.sheet.entries import Entry

_DAY_TARGETS = frozenset(f"{day}{ending}" for day in DAYS for ending in ("", "_opens", "_closes"))
HOURS_TARGETS = _DAY_TARGETS | {"hours", "hours_notes", "days", "frequency", "opens", "closes"}
_LONGEST = 2000
_BARE_RANGE = re.compile(r"(\d{1,2})(?::\d\d){0,2}-(\d{1,2})(?::\d\d){0,2}")
_EVERY_WEEK = re.compile(r"(?i)weekly|every(?: week)?|each week|all|daily")

_parse_hours = lru_cache(maxsize=4096)(parse_hours)


def schedules_of(entry: Entry) -> list[dict[str, Any]]:
    """The values of a schedule for each period, and of one more for whatever can only be given in words."""
    periods, words = read_hours(entry)
    schedules = [period.as_hsds() for period in periods]
    if text := "\n".join(filter(None, [*words, entry["hours_notes"]])):
        schedules.append({"description": text})
    dates = {target: entry[target] for target in ("valid_from", "valid_to") if entry[target]}
    if not schedules:
        for target in dates:
            entry.keep(target)
    return [schedule | dates for schedule in schedules]


def read_hours(entry: Entry) -> tuple[list[Period], list[str]]:
    periods: list[Period] = []
    words: list[str] = []
    for target, day, text in _statements(entry):
        try:
            if len(text) > _LONGEST:
                raise Unreadable("is too long")
            found = parse_day_hours(day, text) if day else _parse_hours(text)
        except Unreadable as error:
            message = "The hours could not be read with certainty, so they are shown as they were written."
            entry.tell("warning", target, message, f"{text[:100]} ({error})")
            words.append(f"{day.title()}: {text}" if day else text)
        else:
            periods += found
            if not found and not day:
                words.append(text)
    return list(dict.fromkeys(periods)), words


def _statements(entry: Entry) -> Iterator[tuple[str, str, str]]:
    """Texts that each stand alone, with their target and, for one that holds only times, its day."""
    times = _range(entry, "opens", "closes")
    ticked, by_day = [], []
    for day in () if _DAY_TARGETS.isdisjoint(entry.cells) else DAYS:
        is_ticked = _tick(entry[day])
        if text := _range(entry, f"{day}_opens", f"{day}_closes") or (entry[day] if is_ticked is None else ""):
            if is_ticked is not False:
                by_day.append((day if day in entry.cells else f"{day}_opens", day, text))
        elif is_ticked:
            ticked.append(day.title())
    often = "" if _EVERY_WEEK.fullmatch(entry["frequency"]) else entry["frequency"]
    for target, day, text in by_day:
        yield (target, "", f"{often} {day.title()} {text}") if often else (target, day, text)
    days = ", ".join(ticked) or ("" if by_day and _are_days(entry["days"]) else entry["days"])
    hours = entry["hours"]
    if hours and days and not often and _names_just(hours, days):
        days = ""
    if times:
        yield "opens", "", " ".join(filter(None, [often, days, times]))
        days = often = ""
    if hours or days:
        yield "hours" if hours else "days", "", " ".join(filter(None, [often, days, hours]))


def _range(entry: Entry, opens: str, closes: str) -> str:
    first, last = entry[opens], entry[closes]
    if first.lower() == last.lower() and not re.search(r"\d", first):
        return first
    if not (first and last):
        return (f"from {first}" if re.match(r"\d", first) else first) or f"until {last}"
    text = f"{first}-{last}"
    if (bare := _BARE_RANGE.fullmatch(text)) and 0 < int(bare[2]) < int(bare[1]) <= 12:
        message = "The time has no am or pm and is before the opening time. It was not taken to run overnight."
        entry.tell("warning", closes, message)
    # Both at midnight is how databases write a closed day, and also one that never closes.
    return f"opens {first}, closes {last}" if first == last else text


def _tick(text: str) -> bool | None:
    try:
        return parse_bool(text) if text else None
    except Unreadable:
        return None


def _are_days(text: str) -> bool:
    try:
        return parse_days(text[:_LONGEST])["freq"] == "WEEKLY"
    except Unreadable:
        return False


def _names_just(hours: str, days: str) -> bool:
    """Whether the hours repeat the days that another column gives."""
    if not _are_days(days):
        return False
    try:
        named = {day for period in _parse_hours(hours[:_LONGEST]) for day in period.byday.split(",")}
        return named == set(parse_days(days)["byday"].split(","))
    except Unreadable:
        return False
