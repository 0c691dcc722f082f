"""Matching each mention of days in a text with its times, which may come before or after it."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from core.hours.days import read_english_days
from core.hours.periods import EVERY_DAY, Period
from core.hours.recurrence.rules import WEEKDAYS
from core.hours.remarks import mentions_appointments
from core.hours.scanning import Piece, Text
from core.hours.text import fold
from core.reading.errors import Unreadable

# Days, or "closed", or one or more ranges of times.
Group = list[Piece]

_DAILY = Period(freq="WEEKLY", byday=EVERY_DAY)


@dataclass
class Statement:
    days: Period
    # Empty for days that are closed, or are by appointment.
    times: list[Piece]
    pieces: list[Piece] = field(default_factory=list)
    by_appointment: bool = False

    @property
    def label(self) -> str:
        return self.times[0].label if self.times else ""


def statements_of(text: Text, pieces: list[Piece], weekday: str = "") -> list[Statement]:
    """`weekday` is the code of the day whose column the text is in."""
    if weekday:
        return _in_column(text, pieces, Period(freq="WEEKLY", byday=weekday))
    if len(pieces) == 1 and pieces[0].kind == "times" and not pieces[0].clock:
        return [Statement(_DAILY, pieces, pieces)]
    lines = _lines(text, pieces)
    statements: list[Statement] = []
    while lines:
        line = lines.pop(0)
        if len(line) == 1 and lines and _goes_with(line[0], lines[0]):
            line += lines.pop(0)
            if _kinds(line[:2]) == ["times", "times"]:
                line[:2] = [line[0] + line[1]]
        # Further shifts may stand on lines of their own, under the days.
        while _kinds(line) == ["days", "times"] and lines and _kinds(lines[0]) == ["times"]:
            line[1] += lines.pop(0)[0]
        # So may the weeks, as in "Sat 10-12; 2nd Saturday only".
        if len(line) == 2 and lines and _is_afterthought(text, lines):
            line += lines.pop(0)
        while line:
            statements.append(_take_statement(text, line))
    return statements


def _kinds(line: list[Group]) -> list[str]:
    return [group[0].kind for group in line]


def _lines(text: Text, pieces: list[Piece]) -> list[list[Group]]:
    lines: list[list[Group]] = []
    for piece in pieces:
        last = lines[-1][-1][-1] if lines else None
        if not (last and text.on_one_line(last, piece)):
            lines.append([[piece]])
        elif last.kind == piece.kind == "times":
            lines[-1][-1].append(piece)
        else:
            lines[-1].append([piece])
    return lines


def _goes_with(alone: Group, line: list[Group]) -> bool:
    """Whether days or times on a line of their own belong with the next line."""
    kinds = [alone[0].kind, *_kinds(line)]
    if kinds == ["times", "times", "days"]:
        return alone[0].label == line[0][0].label
    if kinds[:2] == ["days", "times"] and kinds[-1] == "times":
        return True
    return len(kinds) == 2 and kinds.count("days") == 1 and "always" not in kinds


def _is_afterthought(text: Text, lines: list[list[Group]]) -> bool:
    alone = lines[0][0]
    if _kinds(lines[0]) != ["days"] or alone[0].remarks or not text.names_a_day(alone[0]):
        return False
    is_some_weeks = re.search(r"\d|first|second|third|fourth|last", text.english(alone[0]))
    return bool(is_some_weeks) and not (lines[1:] and _goes_with(alone, lines[1]))


def _take_statement(text: Text, line: list[Group]) -> Statement:
    first = line.pop(0)
    if first[0].kind == "always":
        return Statement(_DAILY, first, first)
    # "Mon 24/7" can only be all of Monday, but "Mon-Fri 24/7" contradicts itself.
    if _kinds([first, *line[:1]]) == ["days", "always"] and len((day := _read_days(text.english(first[0]))).byday) == 2:
        return Statement(day, line[0], [*first, *line.pop(0)])
    qualifiers = _take_qualifiers(text, line) if first[0].kind == "days" else []
    if _kinds([first, *line[:1]]) not in (["days", "times"], ["times", "days"], ["days", "closed"], ["closed", "days"]):
        if first[0].kind != "days":
            raise Unreadable("does not say which days its times are for")
        if qualifiers or not any(mentions_appointments(fold(remark)) for remark in first[0].remarks):
            raise Unreadable(f"has “{text.of(first[0])[:40]}”, which is not days with a range of times")
        return Statement(_read_days(text.english(first[0])), [], first, by_appointment=True)
    second = line.pop(0)
    (days,), times = (first, second) if first[0].kind == "days" else (second, first)
    if days is second[0] and (days.remarks or days.breaks) and times[0].kind == "times":
        _check_is_one_item(text, days)
    qualifiers += _take_qualifiers(text, line)
    period = _read_days(text.english(days))
    for qualifier in qualifiers:
        period = _narrowed(period, text.english(qualifier))
    return Statement(period, times if times[0].kind == "times" else [], [*first, *second, *qualifiers])


def _check_is_one_item(text: Text, days: Piece) -> None:
    """In "9-5 Mon-Thu, Fri by appointment", Friday may have no times at all."""
    if re.search(r"(?:[,&/+]|\band\b|\. (?!-))|\w-\w+ \w", re.sub(r"\d\w+(?:,| and| &) ", "", text.english(days))):
        raise Unreadable("does not say which of its days the remark is for")


def _take_qualifiers(text: Text, line: list[Group]) -> list[Piece]:
    """Words that narrow the days before them, as in "Tue 10-12 (2nd & 4th)"."""
    if _kinds(line[:1]) != ["days"]:
        return []
    piece = line[0][0]
    if any(mentions_appointments(fold(remark)) for remark in piece.remarks) and not text.is_bracketed(piece):
        return []
    if len(line) == 1 or text.is_bracketed(piece) or (_kinds(line[1:2]) == ["days"] and not text.names_a_day(piece)):
        return line.pop(0)
    return []


@lru_cache(maxsize=1024)
def _read_days(english: str) -> Period:
    # A sheet's day columns come joined as "Sat: 2nd & 4th" or "Saturday hours: 2nd Saturday".
    column, _, cell = english.partition(":")
    if cell.strip():
        with suppress(Unreadable):
            return _narrowed(Period(**read_english_days(column)), cell.strip())
    days, *exceptions = re.split(r"\bexcept\b", english.strip(" ,.:|-"), maxsplit=1)
    period = Period(**read_english_days(days))
    return _narrowed(period, f"except {exceptions[0]}") if exceptions else period


def _narrowed(days: Period, english: str) -> Period:
    named = days.byday.split(",")
    if days == Period(freq="WEEKLY", byday=days.byday):
        if english.startswith("except "):
            days_off = Period(**read_english_days(english.removeprefix("except ")))
            if days_off == Period(freq="WEEKLY", byday=days_off.byday) and set(days_off.byday.split(",")) < set(named):
                return replace(days, byday=",".join(day for day in named if day not in days_off.byday))
        elif found := _on_these_days(english, named):
            return found
    raise Unreadable(f"has “{english[:40]}”, which is not days with a range of times")


def _on_these_days(english: str, named: list[str]) -> Period | None:
    """The words as a recurrence on just these weekdays, which they need not name if there is only one."""
    attempts = [english]
    if len(named) == 1:
        often, *month = re.split(r"(?=\b(?:of |in )?(?:the |each |every )?month)", english, maxsplit=1)
        # "1st of the month" is a date, and "1st Monday of the month" is not.
        is_date = month and len(re.findall(r"\d|first|second|third|fourth|last", often)) < 2
        attempts += [] if is_date else [" ".join([often, named[0].lower(), *month])]
    elif not re.search(r"\d|first|second|third|fourth|last", english):
        attempts.append(f"{english} {' '.join(named).lower()}")
    for attempt in attempts:
        try:
            period = Period(**read_english_days(attempt))
        except Unreadable:
            continue
        if {day[-2:] for day in period.byday.split(",")} == set(named):
            return period
    return None


def _in_column(text: Text, pieces: list[Piece], column: Period) -> list[Statement]:
    days = [piece for piece in pieces if piece.kind == "days"]
    times = [piece for piece in pieces if piece.kind in ("times", "always")]
    if len(days) > 1:
        statements = statements_of(text, pieces)
        if all(day[-2:] == column.byday for each in statements for day in each.days.byday.split(",")):
            return statements
    elif len(days) + len(times) == len(pieces) and times and not (days and days[0] in pieces[1:-1]):
        # Days at one end of "9-12, 1-4 (2nd only)" may be meant for only the times next to them.
        if not (days and len(times) > 1 and days[0] is pieces[-1]):
            return [Statement(_narrowed(column, text.english(days[0])) if days else column, times, pieces)]
    elif [piece.kind for piece in pieces] == ["closed"]:
        return [Statement(column, [], pieces)]
    raise Unreadable("is not a range of times, such as “9am-5pm”, or “closed”")


def weekday_codes(days: Period) -> set[str]:
    return {day[-2:] for day in days.byday.split(",")} & set(WEEKDAYS) or set(WEEKDAYS)
