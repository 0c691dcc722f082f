"""Reading hours from free text. All of it is understood or none: a wrong time is worse than no time."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import time
from functools import lru_cache
from itertools import combinations

from core.hours.clock import DAY, HOUR, fits_part_of_day, read_range
from core.hours.languages import read_in_any_language, weekday_of
from core.hours.notes import Notes
from core.hours.periods import MIDNIGHT, Period
from core.hours.recurrence.rules import WEEKDAYS, read_byday, read_weekday
from core.hours.remarks import names_a_meal, names_an_activity, names_an_office
from core.hours.scanning import Piece as Scanned
from core.hours.scanning import Text
from core.hours.statements import Statement, statements_of, weekday_codes
from core.hours.text import fold, tidy
from core.reading.errors import Unreadable

# A day's opening and closing times. An empty list means closed.
Shifts = list[tuple[time, time]]
# Text about days, or the times that go with it.
Piece = str | Shifts

_OSM_RULE = r"(?:(?:Mo|Tu|We|Th|Fr|Sa|Su)[,-]?)+ (?:\d\d:\d\d-\d\d:\d\d,?)+"
_OSM = re.compile(rf"{_OSM_RULE}(?:; ?{_OSM_RULE})+")


def parse_hours(text: str) -> list[Period]:
    """Read text such as "M-F 9am-5pm; Sat 10-2". Days that are said to be closed give no period.

    A label before hours and a remark after them become the `notes` of their periods.
    """
    return list(_parse(text, ""))


def parse_day_hours(weekday: int | str, text: str) -> list[Period]:
    """Read one cell of a sheet with a column a day. `weekday` is a name, a code or 0 for Monday."""
    number = weekday if isinstance(weekday, int) else weekday_of(weekday)
    return list(_parse(text, WEEKDAYS[read_weekday(str(weekday)) if number is None else number]))


@lru_cache(maxsize=4096)
def _parse(text: str, weekday: str) -> list[Period]:
    words = tidy(text)
    if not re.search(r"\w", words):
        return []
    return read_in_any_language(words, lambda language: _read(Text(text, language), weekday))


def _read(text: Text, weekday: str) -> list[Period]:
    notes = Notes(text)
    statements = statements_of(text, notes.hours, weekday)
    if not statements:
        raise Unreadable("gives no days or times")
    by_label: dict[str, list[Period]] = defaultdict(list)
    for statement in statements:
        for label, period in _periods(text, statement, statements):
            by_label[label].append(period)
    remarks = _take_inner_hours(text, statements, by_label)
    periods = [period for each in by_label.values() for period in each]
    periods = _with_breaks(text, periods, notes.breaks, statements)
    for statement in statements:
        if statement.by_appointment:
            if any(_share_a_day(statement.days, period) for period in periods):
                raise Unreadable("gives a day both times and an appointment")
            days = statement.pieces[0]
            remarks.append(" ".join([text.written[days.start : days.end], *days.remarks]))
        elif not statement.times:
            if any(piece.remarks or piece.breaks for piece in statement.pieces) or len(by_label) > 1:
                raise Unreadable("does not say for what it is closed")
            periods = [_without(statement.days, period) for period in periods]
    remarks += notes.remarks
    if not periods and (remarks or any(piece.label for piece in notes.hours)):
        raise Unreadable("gives no times")
    if len({names_an_office(fold(period.notes)) for period in periods}) > 1:
        raise Unreadable("mixes the hours of an office or a phone line with others")
    # In OpenStreetMap's notation a later rule replaces an earlier one. To most people it adds to it.
    if _OSM.fullmatch(text.written) and any(_share_a_day(a.days, b.days) for a, b in combinations(statements, 2)):
        raise Unreadable("gives one day two sets of hours")
    return [_noted(period, *remarks) for period in _without_overlaps(periods)]


def _periods(text: Text, statement: Statement, statements: list[Statement]) -> list[tuple[str, Period]]:
    """Each with its label."""
    shared = [remark for piece in statement.pieces if piece.kind == "days" for remark in piece.remarks]
    nightly = "night" if any(re.search(r"\bnightly", text.of(piece)) for piece in statement.pieces) else ""
    found: list[tuple[str, Period]] = []
    for index, piece in enumerate(statement.times):
        opens, closes = _shift(text, piece, statement, statements)
        is_earlier = index and opens < (found[-1][1].opens_at or MIDNIGHT)
        # The "9-11" of "2pm-6pm, 9-11" is not the morning that it would be on its own.
        if is_earlier and (text.on_one_line(statement.times[index - 1], piece) or "m" not in text.of(piece)):
            raise Unreadable("lists one day's times out of order")
        if not fits_part_of_day(f"{fold(piece.label)} {nightly}", opens.hour):
            raise Unreadable(f"does not say whether “{text.of(piece)}” is am or pm")
        period = replace(statement.days, opens_at=opens, closes_at=closes)
        found.append((piece.label, _noted(period, piece.label, *piece.remarks, *shared)))
    return found


def _shift(text: Text, piece: Scanned, statement: Statement, statements: list[Statement]) -> tuple[time, time]:
    if not piece.clock:
        return MIDNIGHT, MIDNIGHT
    try:
        return read_range(piece.clock, text.earliest_hour)
    except Unreadable:
        if not _is_by_day(text, statement, statements):
            raise
        return read_range(piece.clock, text.earliest_hour, by_day=True)


def _is_by_day(text: Text, statement: Statement, statements: list[Statement]) -> bool:
    """Whether "8-7" is a long day. A night shelter's are the same figures, but it opens at weekends too."""
    days = weekday_codes(statement.days)
    if days & {"SA", "SU"} or re.search("shelter|albergue|refugio", text.folded):
        return False
    for clock in (piece.clock for each in statements for piece in each.times if piece.clock):
        with suppress(Unreadable):
            opens, closes = read_range(clock)
            if opens <= time(12) <= closes:
                return True
    return len(days) > 2


def _noted(period: Period, *notes: str) -> Period:
    text = "; ".join(dict.fromkeys(filter(None, [period.notes, *notes])))
    return replace(period, notes=text) if text else period


def _take_inner_hours(text: Text, statements: list[Statement], by_label: dict[str, list[Period]]) -> list[str]:
    """Check hours under several labels. Those that lie within the general hours are taken out, to be a remark."""
    if len(by_label) < 2:
        return []
    labels = [label for label in by_label if label]
    if not all(names_an_activity(fold(label)) for label in labels):
        raise Unreadable("gives several sets of hours, and does not say which are for the service")
    if "" not in by_label:
        return []
    remarks = []
    for label in labels:
        # The "lunch 12-1" of an office is when it is shut.
        if names_a_meal(fold(label)) or not all(_lies_within(period, by_label[""]) for period in by_label.pop(label)):
            raise Unreadable(f"gives other hours for “{label[:40]}”")
        own = [each for each in statements if any(piece.label == label for piece in each.times)]
        if any(each.label != label or piece.remarks for each in own for piece in each.pieces):
            raise Unreadable(f"gives other hours for “{label[:40]}”")
        hours = (text.written[each.pieces[0].start : max(piece.end for piece in each.pieces)] for each in own)
        remarks.append(" ".join(f"{label}: {', '.join(hours)}".split()))
    return remarks


def _lies_within(inner: Period, periods: list[Period]) -> bool:
    start, end = _minutes(inner)
    around = [each for each in periods if _minutes(each)[0] <= start and end <= _minutes(each)[1]]
    return weekday_codes(inner) <= {day for each in around for day in each.byday.split(",")}


def _with_breaks(
    text: Text, periods: list[Period], general: list[Scanned], statements: list[Statement]
) -> list[Period]:
    """Apply "closed 12-1 for lunch"."""
    breaks = [(pause, None) for pause in general] + [
        (pause, each) for each in statements for piece in each.pieces for pause in piece.breaks
    ]
    for pause, statement in breaks:
        assert pause.clock
        shut, reopens = read_range(pause.clock, text.earliest_hour)
        start, end = _minutes(Period(opens_at=shut, closes_at=reopens))
        cut = [each for each in periods if _minutes(each)[0] < end and start < _minutes(each)[1]]
        own = [each for each in cut if not statement or each.byday == statement.days.byday]
        # After the last of several sets of days, it may be meant for them all.
        is_vague = own != cut and len(breaks) == 1 and statement is statements[-1]
        is_inside = all(_minutes(each)[0] < start and end < _minutes(each)[1] for each in own)
        if not own or is_vague or not is_inside or end - start > 3 * HOUR or len({s.label for s in statements}) > 1:
            raise Unreadable(f"has “{text.of(pause)[:40]}”, which does not fit its hours")
        periods = [
            part
            for each in periods
            for part in ([replace(each, closes_at=shut), replace(each, opens_at=reopens)] if each in own else [each])
        ]
    return periods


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
    distinct: dict[Period, Period] = {}
    for period in periods:
        distinct[period] = _noted(distinct.get(period, period), period.notes)
    periods = list(distinct.values())
    timed = [(period, *_minutes(period)) for period in periods]
    for (one, start, end), (other, other_start, other_end) in combinations(timed, 2):
        if start < other_end and other_start < end and _share_a_day(one, other):
            raise Unreadable("gives two sets of hours that overlap on one day")
    return periods


def _share_a_day(one: Period, other: Period) -> bool:
    return any(
        weekday == other_weekday and (nth == other_nth or not nth or not other_nth)
        for nth, weekday in read_byday(one.byday)
        for other_nth, other_weekday in read_byday(other.byday)
    ) and (one.first_day, one.last_day) == (other.first_day, other.last_day)


def _minutes(period: Period) -> tuple[int, int]:
    start, end = (clock.hour * 60 + clock.minute for clock in period.times or (MIDNIGHT, MIDNIGHT))
    return start, end if end > start else end + DAY
