"""Reading a range of clock times, only when it can mean one thing."""

import re
from datetime import time
from functools import lru_cache
from typing import NamedTuple

from core.reading.errors import Unreadable

HOUR = 60
NOON = 12 * HOUR
DAY = 24 * HOUR

_NOON = r"noon|(?<=12)n\b|(?<=12 )n\b|midday|(?<!apres[ -])midi|mediodia|meio[ -]dia"
_MIDNIGHT = r"midnight|minuit|medianoche|meia[ -]noite|mitternacht"
_MORNING = r"mornings?|mananas?|manhas?|matins?|vormittags?|morgens"
_AFTERNOON = r"afternoons?|tardes?|apres[ -]midis?|nachmittags?"
_EVENING = r"evenings?|nights?|noches?|noites?|soirs?|abends?"
PART_OF_DAY = rf"{_MORNING}|{_AFTERNOON}|{_EVENING}"
_FIGURES = (
    # "12h 14h" and "12,15-18" hold two hours, not an hour and its minutes.
    r"(?:\d{1,2}(?:[:.']\d\d(?::00)?|,(?:00|30|45)| ?h(?:\d\d| (?:00|15|30|45)(?! ?h\b|[:.]\d))(?: ?min\b|m\b)?)?"
    r"|\d{3,4})(?: ?(?:h|hs|hrs?|horas?|heures?|uhr)\b)?"
)
_HALF = (
    # The "a" of "1-4 a photo ID is needed" is not am.
    r" ?[ap]\.? ?m\b\.?| ?p\b|a\b| a\b(?! (?!to\b|until|till?\b)[a-z])"
    rf"| (?:in the |at |de la |da |du |de l')(?:{PART_OF_DAY})\b"
)
CLOCK = rf"(?:(?:12(?:[:.]00)? ?(?:pm (?=noon)|del )?)?(?:{_NOON}|{_MIDNIGHT})|{_FIGURES}(?:{_HALF})?)"
_THE = r"(?:las? |as |el |o )?"
_TO = rf"(?:\.(?= ?-))? ?(?:-|~|to|until|'?till?|thru|through|bis|(?:a|as|ao|al|ate|hasta|jusqu'a)(?![a-z])) ?{_THE}"
TIME_RANGE = (
    rf"(?:\b(?:(?:in the|por las?|pela|de|a|le|en|am) |l')?(?P<part>{PART_OF_DAY})[ ,:]+)?"
    rf"(?:\b(?:between (?:the hours of )?|(?:entre|zwischen) {_THE})(?P<after>{CLOCK})"
    rf" (?:and|&|y|et|und|e) {_THE}(?P<before>{CLOCK})"
    rf"|(?:\b(?:from|de|desde|das?|von) {_THE})?(?<![\d:\[])(?<!\d/)(?P<opens>{CLOCK}){_TO}(?P<closes>{CLOCK}))"
    r"(?P<next_day> \(?(?:the )?next day\)?)?(?![a-z\d:ªº])"
)


class _Clock(NamedTuple):
    minutes: int
    # "word" (noon), "marked" (9 am), "24h" (17:00), "padded" (09:00) or "bare" (9)
    style: str


def earliest_plain_hour(text: str) -> int | None:
    """In a text that uses the 24-hour clock, the earliest hour that surely means the morning."""
    if re.search(r"\d ?[ap]\.? ?m\b", text):
        return None
    if re.search(r"\d ?(?:h(?![a-z])|uhr|heure)|feira|(?:tag|woch)s?\b|(?:lun|mar|cre|jeu|dre|same)di", text):
        return 6
    # Mexico writes "hrs" after times of either clock.
    return 7 if re.search(r"\d ?(?:hs|hrs|horas)\b", re.sub(r"\b24 ?h\w+", "", text)) else None


def read_range(match: re.Match[str], earliest: int | None = None, by_day: bool = False) -> tuple[time, time]:
    """The opening and closing time in a match of TIME_RANGE.

    `earliest` comes from `earliest_plain_hour`. `by_day` says that the hours are known not to run overnight.
    """
    texts = match["opens"] or match["after"], match["closes"] or match["before"]
    opens, closes = map(_read_clock, texts)
    said = match[0].strip()
    are_years = all(re.fullmatch(r"20[0-5]\d", text) for text in texts) and any(int(text[2:]) % 15 for text in texts)
    if opens is None or closes is None or are_years:
        raise Unreadable(f"has “{said}”, which is not a time of day")
    part = match["part"] or ""
    minutes = _settle_by_context(opens, closes, part, earliest, by_day) or _settle(opens, closes)
    if minutes is None or not fits_part_of_day(part, minutes[0] // HOUR):
        raise Unreadable(f"does not say whether “{said}” is am or pm")
    start, end = minutes[0] % DAY, minutes[1] % DAY
    doubtful = end > start if match["next_day"] else _looks_mistyped(start, end, opens.style, closes.style)
    if doubtful:
        raise Unreadable(
            f"has “{said}”, where am and pm may be mixed up. "
            "If it is right, use the 24-hour clock, “midnight” or “next day”"
        )
    return time(*divmod(start, HOUR)), time(*divmod(end, HOUR))


def fits_part_of_day(words: str, hour: int) -> bool:
    """Whether hours that open then can be what the words call a morning, an afternoon or an evening."""
    if not words.strip():
        return True
    parts = ((_MORNING, range(12)), (_AFTERNOON, range(12, 21)), (f"overnight|{_EVENING}", range(16, 24)))
    return all(hour in hours for names, hours in parts if re.search(rf"\b(?:{names})\b", words))


@lru_cache(maxsize=2048)
def _read_clock(text: str) -> _Clock | None:
    if word := re.search(rf"({_NOON})|{_MIDNIGHT}", text):
        return _Clock(NOON if word[1] else 0, "word")
    digits = re.findall(r"\d+", text)
    if len(digits[0]) > 2:
        digits = [digits[0][:-2], digits[0][-2:]]
    hour, minute = int(digits[0]), int(digits[1]) if digits[1:] else 0
    minutes = hour * HOUR + minute
    if minute > 59 or minutes > DAY:
        return None
    if part := re.search(PART_OF_DAY, text):
        # "12 de la noche" and "2 at night" are not in the half of the day that their words suggest.
        minutes = minutes if re.match(_MORNING, part[0]) else minutes % NOON + NOON
        return _Clock(minutes, "marked") if fits_part_of_day(part[0], minutes // HOUR) else None
    if "p" in text:
        return _Clock(minutes % NOON + NOON, "marked") if 0 < hour < 24 else None
    if "a" in text.replace("hora", ""):
        return _Clock(minutes % NOON, "marked") if hour <= 12 else None
    if hour == 0 or hour > 12:
        return _Clock(minutes, "24h")
    return _Clock(minutes, "padded" if digits[0].startswith("0") else "bare")


def _settle_by_context(
    opens: _Clock, closes: _Clock, part: str, earliest: int | None, by_day: bool
) -> tuple[int, int] | None:
    """For times with no am or pm, what the rest of the text says of them."""
    if not {opens.style, closes.style} <= {"bare", "padded"}:
        return None
    start, end = opens.minutes, closes.minutes
    if part and not re.match(_MORNING, part):
        return (start % NOON + NOON, end + NOON) if start % NOON < end < NOON else None
    if (first_hour := 5 if part else earliest) and first_hour * HOUR <= start < end:
        return start, end
    return (start, end + NOON) if by_day and start >= 7 * HOUR and HOUR <= end < start < NOON else None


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
