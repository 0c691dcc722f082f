"""Reading a range of clock times, only when it can mean one thing."""

import re
from datetime import time
from typing import NamedTuple

from core.reading.errors import Unreadable

HOUR = 60
NOON = 12 * HOUR
DAY = 24 * HOUR

_CLOCK = (
    r"(?:(?:12(?::00)? ?)?(?:noon|midday|midnight)"
    r"|(?:\d{1,2}(?:[:.]\d\d(?::00)?)?|\d{3,4})(?: ?[ap](?:\.? ?m\b\.?|\b))?)"
)
TIME_RANGE = (
    rf"(?<![\d:/])(?:between (?:the hours of )?(?P<after>{_CLOCK}) and (?P<before>{_CLOCK})"
    rf"|(?P<opens>{_CLOCK}) ?(?:-|to|until|till?|thru|through) ?(?P<closes>{_CLOCK}))"
    r"(?P<next_day> \(?(?:the )?next day\)?)?(?![a-z\d:])"
)


class _Clock(NamedTuple):
    minutes: int
    # "word" (noon), "marked" (9 am), "24h" (17:00), "padded" (09:00) or "bare" (9)
    style: str


def read_range(match: re.Match[str]) -> tuple[time, time]:
    """The opening and closing time in a match of TIME_RANGE."""
    opens = _read_clock(match["opens"] or match["after"])
    closes = _read_clock(match["closes"] or match["before"])
    said = match[0].strip()
    if opens is None or closes is None:
        raise Unreadable(f"has “{said}”, which is not a time of day")
    minutes = _settle(opens, closes)
    if minutes is None:
        raise Unreadable(f"does not say whether “{said}” is am or pm")
    start, end = minutes[0] % DAY, minutes[1] % DAY
    doubtful = end > start if match["next_day"] else _looks_mistyped(start, end, opens.style, closes.style)
    if doubtful:
        raise Unreadable(
            f"has “{said}”, where am and pm may be mixed up. "
            "If it is right, use the 24-hour clock, “midnight” or “next day”"
        )
    return time(*divmod(start, HOUR)), time(*divmod(end, HOUR))


def _read_clock(text: str) -> _Clock | None:
    if text.endswith(("noon", "midday", "midnight")):
        return _Clock(0 if text.endswith("midnight") else NOON, "word")
    digits = re.findall(r"\d+", text)
    if len(digits[0]) > 2:
        digits = [digits[0][:-2], digits[0][-2:]]
    hour, minute = int(digits[0]), int(digits[1]) if digits[1:] else 0
    minutes = hour * HOUR + minute
    if minute > 59 or minutes > DAY:
        return None
    if "p" in text:
        return _Clock(minutes % NOON + NOON, "marked") if 0 < hour < 24 else None
    if "a" in text:
        return _Clock(minutes % NOON, "marked") if hour <= 12 else None
    if hour == 0 or hour > 12:
        return _Clock(minutes, "24h")
    return _Clock(minutes, "padded" if digits[0].startswith("0") else "bare")


def _settle(opens: _Clock, closes: _Clock) -> tuple[int, int] | None:
    """Minutes after midnight, or None if a second reading is believable."""
    start, end = opens.minutes, closes.minutes
    start_known, end_known = (clock.style not in ("bare", "padded") for clock in (opens, closes))
    if start_known and end_known:
        return start, end
    if opens.style == "24h":
        return (start, end) if closes.style == "padded" or not NOON < start < 18 * HOUR else None
    if closes.style == "24h":
        return (start, end) if opens.style == "padded" or start >= 5 * HOUR else None
    if end_known:
        return _settle_start(start % NOON, end)
    if start_known:
        return _settle_end(start, end % NOON)
    if opens.style == "padded" and 6 * HOUR <= start < end:
        return start, end
    return _settle_bare(start % NOON, end % NOON)


def _settle_start(start: int, end: int) -> tuple[int, int] | None:
    """As in "6-8pm" and "11-1pm"."""
    if end < NOON:
        return (start, end) if HOUR <= start < end else None
    if start + NOON >= end:
        return start, end
    # "8-8:30pm" is as likely a long day as half an hour.
    return None if start >= 7 * HOUR and end - start - NOON < HOUR else (start + NOON, end)


def _settle_end(start: int, end: int) -> tuple[int, int] | None:
    """As in "9am-5". "7am-9" may end in the morning or in the evening."""
    if start >= NOON:
        return start, end + NOON if end + NOON > start else end
    if end <= start:
        return start, end + NOON
    return (start, end) if end > 10 * HOUR else None


def _settle_bare(start: int, end: int) -> tuple[int, int] | None:
    """With no am or pm, only a daytime range whose twin twelve hours away is not believable."""
    if start < 5 * HOUR:
        return (start + NOON, end + NOON) if start < end <= 9 * HOUR else None
    if end <= start:
        # Longer ones, such as 8-7, are also the hours of a night shelter.
        return (start, end + NOON) if start >= 7 * HOUR and end + NOON - start <= 10 * HOUR else None
    too_late_for_evening = (start >= 9 * HOUR and end > 10 * HOUR) or (start >= 8 * HOUR and end >= 11 * HOUR)
    return (start, end) if too_late_for_evening else None


def _looks_mistyped(start: int, end: int, start_style: str, end_style: str) -> bool:
    """Ranges such as "12am-8pm" and "9:30pm-5pm" are far more often slips than facts."""
    if start == end:
        return start != 0
    if "marked" not in (start_style, end_style):
        return 0 < end < start and end + DAY - start > 18 * HOUR
    if start < end:
        hour_is_plain = start_style in ("word", "24h", "padded")
        return not hour_is_plain and start < 4 * HOUR and end > NOON and (start, end) != (0, DAY - 1)
    if start >= NOON:
        return end >= NOON
    return end_style != "word" and not HOUR <= end <= 3 * HOUR
