"""A row's hours, from free text, a column a day, or columns of days and times."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

from core.hours import Period, parse_day_hours, parse_days, parse_hours
from core.reading.errors import Unreadable
from core.reading.values import parse_bool
from directory.formats.sheet.cells import Cells
from directory.formats.sheet.clues import names_days
from directory.formats.sheet.columns import DAY_TARGETS, DAYS
from directory.formats.sheet.content import has_times
from directory.formats.sheet.groups import Group
from directory.formats.sheet.misplaced import hours_elsewhere
from directory.formats.sheet.sheet_rows import SheetRow
from directory.formats.sheet.values import CLOSED, without_markup

# Its target, its day if it holds only times, and its text.
Statement = tuple[str, str, str]

HOURS_TARGETS = DAY_TARGETS | {"hours", "hours_notes", "days", "frequency", "opens", "closes"}
_LONGEST = 2000
_BARE_RANGE = re.compile(r"(\d{1,2})(?::\d\d){0,2}-(\d{1,2})(?::\d\d){0,2}")
_ONLY_TIMES = re.compile(r"(?i)(?:[\W\d]|[ap]\.?m|noon|to)+")
_FIRST_TIME = re.compile(r"(?i)\d(?!st|nd|rd|th)|noon")
_OF_THE_MONTH = re.compile(r"(?i)(?<=st|nd|rd|th)(?: weeks?)?(?: of (?:the|each|every) month)?\Z")
_EVERY_WEEK = re.compile(
    r"(?i)weekly|every(?: week)?|each week|all|daily|todas las semanas|semanal|hebdomadaire|wöchentlich"
)

_parse_hours = lru_cache(maxsize=4096)(parse_hours)


def schedules_of(entry: SheetRow) -> list[dict[str, Any]]:
    """The values of a schedule for each period, and of one more for whatever can only be given in words."""
    periods, words = read_hours(entry)
    if not (periods or words or entry.our_id):
        periods, words = hours_elsewhere(entry)
    elif not (periods or entry.our_id) and words == [entry["days"]] and not has_times(words[0]):
        # The times of those days. Whatever names days of its own may be about something else.
        words += [text for text in hours_elsewhere(entry)[1] if _ONLY_TIMES.fullmatch(text)]
    schedules = [period.as_hsds() for period in periods]
    grouped = {group.get("hours_notes") for each in entry.sheet.timetables[:1] for group in each.groups}
    notes = [entry.texts[each] for each in entry.sheet.positions.get("hours_notes", ()) if each not in grouped]
    if text := "\n".join(filter(None, [*words, *notes])):
        schedules.append({"description": text})
    dates = {target: entry[target] for target in ("valid_from", "valid_to") if entry[target]}
    if not schedules:
        for target in dates:
            entry.keep(target)
    return [schedule | dates for schedule in schedules]


def read_hours(entry: SheetRow) -> tuple[list[Period], list[str]]:
    """Of several timetables the first that is filled gives the times. Any other is told in words, under its label."""
    periods: list[Period] = []
    words: list[str] = []
    for label, groups in entry.sheet.timetables:
        statements = [each for cells in _filled(entry, groups) for each in _statements(entry, cells)]
        if not (periods or words):
            periods, words = _read(entry, statements)
        elif others := _read(None, statements)[0] or statements:
            texts = [f"{day.title()} {text}".strip() for _, day, text in statements if text.lower() not in CLOSED]
            if texts and not {*others} <= {*periods} and texts != words:
                words.append(": ".join(filter(None, [label.capitalize(), "; ".join(texts)])))
    return periods, words


def _read(entry: SheetRow | None, statements: list[Statement]) -> tuple[list[Period], list[str]]:
    periods: list[Period] = []
    words: list[str] = []
    for target, day, text in statements:
        try:
            if len(text) > _LONGEST:
                raise Unreadable("is too long")
            found = parse_day_hours(day, text) if day else _parse_hours(text)
        except Unreadable as error:
            message = "The hours could not be read with certainty, so they are shown as they were written."
            if entry:
                entry.tell("warning", target, message, f"{text[:100]} ({error})")
            words.append(f"{day.title()}: {text}" if day else text)
        else:
            periods += found
            if not found and not day:
                words.append(text)
    return list(dict.fromkeys(periods)), words


def _filled(entry: SheetRow, groups: list[Group]) -> Iterator[Cells]:
    """Each group's cells. A second pair of times with no days of its own is for the same days as the first."""
    days: Cells = {}
    filled = [{target: without_markup(entry.texts[position]) for target, position in group.items()} for group in groups]
    for first, second in pairwise(filled):
        # Open from the morning through to the afternoon.
        if first.get("opens") and second.get("closes") and not (first.get("closes") or second.get("opens")):
            first["closes"], second["closes"] = second["closes"], ""
    for cells in filled:
        is_closed = _tick(cells.pop("group_open", "")) is False or _tick(cells.pop("group_closed", ""))
        if any(cells.values()) and not is_closed:
            has_times = any(text for target, text in cells.items() if target.endswith(("opens", "closes")))
            yield defaultdict(str, days | cells if has_times else cells)
        days |= {each: text for each, text in cells.items() if each in ("days", "frequency") or _tick(text) is False}


def _statements(entry: SheetRow, cells: Cells) -> Iterator[Statement]:
    """Texts that each stand alone, with their target and, for one that holds only times, its day."""
    times = _range(entry, cells["opens"], cells["closes"], "closes")
    ticked, by_day = [], []
    for day in () if DAY_TARGETS.isdisjoint(cells) else DAYS:
        is_ticked, opens, closes = _tick(cells[day]), cells[f"{day}_opens"], cells[f"{day}_closes"]
        is_ticked = False if _tick(cells[f"{day}_closed"]) else is_ticked
        opens = opens or (cells[day] if closes and is_ticked is None else "")
        if text := _range(entry, opens, closes, f"{day}_closes") or (cells[day] if is_ticked is None else ""):
            if is_ticked is not False:
                by_day.append((day if day in entry.cells else f"{day}_opens", day, _noted(text, cells[f"{day}_notes"])))
        elif is_ticked:
            ticked.append(_noted(day.title(), cells[f"{day}_notes"]))
        elif cells[f"{day}_notes"]:
            by_day.append((f"{day}_notes", day, cells[f"{day}_notes"]))
    often = "" if _EVERY_WEEK.fullmatch(cells["frequency"]) else _OF_THE_MONTH.sub("", cells["frequency"])
    if not often and _is_under_every_day(entry, by_day):
        by_day = [(by_day[0][0], "", by_day[0][2])]
    for target, day, text in by_day:
        yield (target, "", f"{often} {day.title()} {text}") if often else (target, day, text)
    days = ", ".join(ticked) or ("" if by_day and _are_days(cells["days"]) else cells["days"])
    hours, note = cells["hours"], cells["hours_notes"]
    if hours and days and not often and _names_just(hours, days):
        days = ""
    if by_day and not days and _ONLY_TIMES.fullmatch(hours):
        # The days' own columns have said it better.
        hours = ""
    if times:
        yield "opens", "", _noted(" ".join(filter(None, [often, days, times])), note)
        days = often = note = ""
    if hours or days or note:
        yield "hours" if hours else "days", "", _noted(" ".join(filter(None, [often, days, hours])), note)


def _is_under_every_day(entry: SheetRow, by_day: list[Statement]) -> bool:
    """One text that starts with its own days, and was copied into all the days' columns, says nothing of those."""
    if len(by_day) < 5 or len({text for _, _, text in by_day}) > 1:
        return False
    fills_all = {day for _, day, _ in by_day} == entry.cells.keys() & DAYS
    return fills_all and names_days(_FIRST_TIME.split(by_day[0][2], maxsplit=1)[0])


def _noted(text: str, note: str) -> str:
    """The note is read with the times, as it may limit them to some weeks."""
    return f"{text} ({note})" if text and note else text or note


def _range(entry: SheetRow, first: str, last: str, target: str) -> str:
    if first.lower() == last.lower() and not re.search(r"\d", first):
        return first
    if not (first and last):
        return (f"from {first}" if re.match(r"\d", first) else first) or f"until {last}"
    if first.isdigit() and last.isdigit() and min(len(first), len(last)) > 2:
        # A spreadsheet makes 900 of 0900.
        first, last = first.zfill(4), last.zfill(4)
    text = f"{first}-{last}"
    if (bare := _BARE_RANGE.fullmatch(text)) and 0 < int(bare[2]) < int(bare[1]) <= 12:
        message = "The time has no am or pm and is before the opening time. It was not taken to run overnight."
        entry.tell("warning", target, message)
    # Both at midnight is how databases write a closed day, and also one that never closes.
    return f"opens {first}, closes {last}" if first == last else text


def _tick(text: str) -> bool | None:
    try:
        return parse_bool(text) if text else None
    except Unreadable:
        return True if text.lower() == "open" else False if text.lower() in CLOSED else None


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
        named = {day[-2:] for period in _parse_hours(hours[:_LONGEST]) for day in period.byday.split(",")}
        return named >= set(parse_days(days)["byday"].split(","))
    except Unreadable:
        return False
