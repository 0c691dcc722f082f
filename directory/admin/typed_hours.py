"""What a curator types into the days, opens and closes fields, as values of schedules."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, JsonResponse
from django.utils import timezone

from core.hours import Period, format_hours, parse_days, parse_hours
from core.hours.days import RECURRENCE_FIELDS
from core.reading.errors import Unreadable

Values = dict[str, Any]

DAYS_EXAMPLE = "Write days like “Mon–Fri” or “2nd Tuesday”, or whole hours like “Mon–Fri 9–5; Sat 10–12”."
TIMES_EXAMPLE = "Write times like 9am and 5:30pm, or 09:00 and 17:30."


def read_days(text: str) -> list[Values]:
    """One schedule for days alone. A phrase with times can give several."""
    if not text:
        return [{name: getattr(Period(), name) for name in RECURRENCE_FIELDS}]
    try:
        return [parse_days(text)]
    except Unreadable as error:
        problem = error
    try:
        periods = parse_hours(text)
    except Unreadable as error:
        problem = error if any(map(str.isdigit, text)) else problem
    else:
        if periods:
            return [_said(period) for period in periods]
        problem = Unreadable("names no open days. Days without hours count as closed")
    raise ValidationError({"days": f"This {problem}. {DAYS_EXAMPLE}"})


def _said(period: Period) -> Values:
    """Dates and offsets have fields of their own, which a phrase that is silent about them leaves alone."""
    return {name: value for name, value in period.as_hsds().items() if name in RECURRENCE_FIELDS or value is not None}


def read_times(opens: str, closes: str) -> Values:
    """Read together, since one settles the other's am or pm."""
    if not (opens or closes):
        return {"opens_at": None, "closes_at": None}
    if not (opens and closes):
        raise ValidationError({"closes" if opens else "opens": f"Give both times, or neither. {TIMES_EXAMPLE}"})
    try:
        periods = parse_hours(f"Mon {opens} - {closes}")
    except Unreadable as error:
        reason = f"This {error}." if "am " in str(error).replace(opens, "").replace(closes, "") else ""
        raise ValidationError(
            {"opens": f"{reason or f'“{opens}” to “{closes}” cannot be read.'} {TIMES_EXAMPLE}"}
        ) from None
    if len(periods) != 1 or periods[0].byday != "MO" or periods[0].timezone is not None or periods[0].notes:
        raise ValidationError({"opens": f"Put one time in each field. {TIMES_EXAMPLE}"})
    return {"opens_at": periods[0].opens_at, "closes_at": periods[0].closes_at}


def in_words(schedules: list[Values]) -> str:
    try:
        periods = [Period.from_hsds(schedule) for schedule in schedules]
    except Unreadable:
        return ""
    words = format_hours(periods)
    if any(period.times and period.times[0] > period.times[1] and period.times[1].hour for period in periods):
        words += " (runs past midnight)"
    if any((period.interval or 1) > 1 and not period.dtstart for period in periods):
        words += f". To say which dates, add one of them: “(starting {timezone.localdate()})”"
    return words


def preview(request: HttpRequest) -> JsonResponse:
    """What the three fields would be saved as."""
    days, opens, closes = (request.GET.get(name, "").strip() for name in ("days", "opens", "closes"))
    try:
        schedules = read_days(days)
        if "opens_at" not in schedules[0] and opens and closes:
            schedules[0] |= read_times(opens, closes)
    except ValidationError as error:
        return JsonResponse({"understood": False, "text": error.messages[0]})
    notes = "; ".join(dict.fromkeys(each["notes"] for each in schedules if "notes" in each))
    return JsonResponse({"understood": True, "text": in_words(schedules) + (f". Note: {notes}" if notes else "")})
