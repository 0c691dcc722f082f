"""Reading hours from free text. All of it is understood or none: a wrong time is worse than no time."""

import re
from dataclasses import replace
from datetime import time
from itertools import combinations

from core.reading.errors import Unreadable
from core.search.hours.clock import DAY, TIME_RANGE, read_range
from core.search.hours.days import ISO_DATE, LIMIT, parse_days, tidy
from core.search.hours.periods import MIDNIGHT, Period
from core.search.recurrence.rules import WEEKDAYS, read_weekday

# A day's opening and closing times. An empty list means closed.
Shifts = list[tuple[time, time]]
# Text about days, or the times that go with it.
Piece = str | Shifts

_HOURS_24 = r"24 ?-?(?:hours?|hrs?)\b\.?(?: (?:a|per) day|/day)?"
_ALWAYS = re.compile(r"\b24 ?(?:hours? ?|hrs? ?)?[/x] ?7(?:[/x]365)?\b(?! days)|\balways open\b")
_PIECE = re.compile(
    rf"(?P<limit>\b(?:{LIMIT}|{ISO_DATE})\b)|(?P<closed>\bclosed\b)|(?P<all_day>\b{_HOURS_24})|{TIME_RANGE}"
)
_ONLY_JOINS = re.compile(r"(?:[\s,.:|/&+-]|\b(?:and|open|from|hours)\b)*")


def parse_hours(text: str) -> list[Period]:
    """Read text such as "M-F 9am-5pm; Sat 10-2". Days that are said to be closed give no period."""
    periods: list[Period] = []
    closed: list[Period] = []
    for days, shifts in _pairs(_ALWAYS.sub("daily 24 hours", tidy(text))):
        period = Period(**parse_days(days))
        periods += [replace(period, opens_at=opens, closes_at=closes) for opens, closes in shifts]
        if not shifts:
            closed.append(period)
    for days_off in closed:
        periods = [_without(days_off, period) for period in periods]
    return _without_overlaps(periods)


def parse_day_hours(weekday: int | str, text: str) -> list[Period]:
    """Read one cell of a sheet with a column a day. `weekday` is a name, a code or 0 for Monday."""
    code = WEEKDAYS[weekday if isinstance(weekday, int) else read_weekday(weekday)]
    pieces = _pieces(re.sub(r"[;\n]", ",", _ALWAYS.sub("24 hours", tidy(text))))
    if not pieces and not re.search(r"\w", text):
        return []
    if len(pieces) != 1 or isinstance(pieces[0], str):
        raise Unreadable("is not a range of times, such as “9am-5pm”, or “closed”")
    return _without_overlaps(
        [Period(freq="WEEKLY", byday=code, opens_at=opens, closes_at=closes) for opens, closes in pieces[0]]
    )


def _pieces(line: str) -> list[Piece]:
    pieces: list[Piece] = []
    position = 0
    for match in _PIECE.finditer(line):
        if match["limit"]:
            continue
        if not _ONLY_JOINS.fullmatch(between := line[position : match.start()]):
            pieces.append(between)
        position = match.end()
        shifts = [] if match["closed"] else [(MIDNIGHT, MIDNIGHT) if match["all_day"] else read_range(match)]
        if shifts and pieces and isinstance(pieces[-1], list) and pieces[-1]:
            # The "9-11" of "2pm-6pm, 9-11" is not the morning that it would be on its own.
            if shifts[0][0] < pieces[-1][-1][0]:
                raise Unreadable("lists one day's times out of order")
            pieces[-1] += shifts
        else:
            pieces.append(shifts)
    if not _ONLY_JOINS.fullmatch(line[position:]):
        pieces.append(line[position:])
    return pieces


def _pairs(text: str) -> list[tuple[str, Shifts]]:
    """Match each mention of days with its times, which may come before or after it."""
    lines = [pieces for line in re.split(r"[;\n]", text) if (pieces := _pieces(line))]
    if lines == [[[(MIDNIGHT, MIDNIGHT)]]]:
        return [("daily", [(MIDNIGHT, MIDNIGHT)])]
    if not lines and re.search(r"\w", text):
        raise Unreadable("gives no days or times")
    pairs: list[tuple[str, Shifts]] = []
    while lines:
        pieces = lines.pop(0)
        if len(pieces) == 1 and lines and len(lines[0]) == 1:
            pieces += lines.pop(0)
        # Further shifts may stand on lines of their own, under the days.
        while len(pieces) == 2 and (shifts := _shifts(pieces[1:])) and lines and _shifts(lines[0]):
            shifts += _shifts(lines.pop(0))
        pairs += [_pair(pieces[index : index + 2]) for index in range(0, len(pieces), 2)]
    return pairs


def _shifts(pieces: list[Piece]) -> Shifts:
    """The times in pieces that hold nothing else."""
    return pieces[0] if len(pieces) == 1 and isinstance(pieces[0], list) else []


def _pair(pieces: list[Piece]) -> tuple[str, Shifts]:
    days = [piece for piece in pieces if isinstance(piece, str)]
    shifts = [piece for piece in pieces if isinstance(piece, list)]
    if not days:
        raise Unreadable("does not say which days its times are for")
    if not shifts:
        raise Unreadable(f"has “{days[0].strip(' ,.:')[:40]}”, which is not days with a range of times")
    return days[0].strip(" ,.:|-"), shifts[0]


def _without(closed: Period, period: Period) -> Period:
    """Apply "closed Sunday" to "daily"."""
    days, days_off = period.byday.split(","), closed.byday.split(",")
    left = [day for day in days if day not in days_off]
    every_week = closed == Period(freq="WEEKLY", byday=closed.byday)
    if not every_week or not left or not period.byday or any(day[-2:] in days_off for day in left):
        raise Unreadable("has closed days that cannot be told apart from its open ones")
    return replace(period, byday=",".join(left))


def _without_overlaps(periods: list[Period]) -> list[Period]:
    """Refuse "Mon-Fri 9-5; Wed 9-12", which may add to Wednesday's hours or replace them."""
    periods = list(dict.fromkeys(periods))
    for one, other in combinations(periods, 2):
        (start, end), (other_start, other_end) = _minutes(one), _minutes(other)
        if start < other_end and other_start < end and _share_a_day(one, other):
            raise Unreadable("gives two sets of hours that overlap on one day")
    return periods


def _share_a_day(one: Period, other: Period) -> bool:
    if (one.first_day, one.last_day) != (other.first_day, other.last_day) or not (one.rule and other.rule):
        return False
    return any(
        weekday == other_weekday and (nth == other_nth or not nth or not other_nth)
        for nth, weekday in one.rule.byday
        for other_nth, other_weekday in other.rule.byday
    )


def _minutes(period: Period) -> tuple[int, int]:
    start, end = (clock.hour * 60 + clock.minute for clock in period.times or (MIDNIGHT, MIDNIGHT))
    return start, end if end > start else end + DAY
