"""Reading days, such as "Mon–Fri" or "2nd & 4th Tue", into the recurrence fields of a schedule."""

import re
from datetime import date
from functools import lru_cache
from typing import Any

from core.hours.languages import DAY_NUMBERS, in_english, read_in_any_language
from core.hours.periods import Period
from core.hours.recurrence.rules import WEEKDAYS, read_weekday, write_byday
from core.hours.text import tidy
from core.reading.errors import Unreadable

RECURRENCE_FIELDS = (
    *("freq", "interval", "byday", "bymonthday", "byweekno", "byyearday"),
    *("wkst", "dtstart", "until", "count"),
)
ISO_DATE = r"\d{4}-\d\d-\d\d"

# Spanish names also stand in otherwise English text.
_DAY_NUMBERS = DAY_NUMBERS["en"] | {word: day for word, day in DAY_NUMBERS["es"].items() if len(word) > 4}
_DAY = "|".join(_DAY_NUMBERS)
_NTH = r"(?:[1-5](?:st|nd|rd|th)|last)"
_NTHS = rf"{_NTH}(?:(?:[ ,&/+]|and)*{_NTH})*"
_ORDINAL_WORDS = {"first": "1st", "second": "2nd", "third": "3rd", "fourth": "4th", "fifth": "5th"}
_REWRITES = (
    (r"\b(?:7|seven) days(?: (?:a|per) week|/week)?\b|\b(?:dai|night)ly\b|\b(?:every|each) ?day\b", "mon-sun"),
    (r"\bweek ?days?\b", "mon-fri"),
    (r"\bweek ?ends?\b", "sat-sun"),
    (r"\bmtwt?h?f\b", "mon-fri"),
    (r"\b(?:through|thru|till?|to(?![ -]last)|a(?! month))\b", "-"),
)
_FILLER = {"and", "y", "on", "in", "the", "of", "every", "each", "only", "open", "from", "de", "hours", "weekly"}
_UNITS = {"day": "DAILY", "week": "WEEKLY", "month": "MONTHLY", "year": "YEARLY"}
_INTERVAL = re.compile(
    r"\bevery (?:(?P<number>other|\d{1,4}) )?(?P<unit>week|month|year)s?\b"
    r"|\bevery (?P<days>other|\d{1,4}) days?\b"
    r"|\b(?:every other|alternat(?:e|ing)|alt|fortnightly)\b"
)
_NUMBERS = r"-?\d{1,3}(?: -?\d{1,3})*"

# What may stand in brackets after the days, by field.
_LIMITS = {
    "dtstart": rf"(?:starting|from) ({ISO_DATE})",
    "until": rf"until ({ISO_DATE})",
    "valid_from": rf"valid from ({ISO_DATE})",
    "valid_to": rf"valid to ({ISO_DATE})",
    "count": r"(\d{1,18}) times?",
    "wkst": r"weeks begin ([a-z]+)",
    "byweekno": rf"weeks of the year ({_NUMBERS})",
    "byyearday": rf"days of the year ({_NUMBERS})",
    "bymonthday": rf"days of the month ({_NUMBERS})",
    "timezone": r"utc([+-]\d{1,2}(?:\.\d{1,6})?)",
}
LIMIT = "|".join(_LIMITS.values())


def parse_days(text: str) -> dict[str, Any]:
    """All of RECURRENCE_FIELDS for the days in a text, empty where it says nothing of them."""
    return dict(_parse_days(text))


@lru_cache(maxsize=1024)
def _parse_days(text: str) -> dict[str, Any]:
    words = tidy(text)
    return read_in_any_language(words, lambda language: read_english_days(in_english(words, language)))


@lru_cache(maxsize=4096)
def read_english_days(text: str) -> dict[str, Any]:
    """As `parse_days`, for tidy text. Callers share the result, and must not change it."""
    words, found = _take_limits(text)
    words = words.strip(" ,.:|\n")
    if re.fullmatch(rf"(?:on )?{ISO_DATE}", words):
        found["dtstart"] = _read_date(words[-10:])
    else:
        found = _read_pattern(words) | found
    period = Period(**found)
    if period.checked_rule() is None and not period.only_day:
        raise Unreadable("names no days, such as “Mon–Fri” or “2nd Tuesday”")
    if period.first_day and period.last_day and period.last_day < period.first_day:
        raise Unreadable("ends before it starts")
    return {name: getattr(period, name) for name in RECURRENCE_FIELDS} | found


def _read_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Unreadable(f"has “{text}”, which is not a date") from None


def _take_limits(text: str) -> tuple[str, dict[str, Any]]:
    found: dict[str, Any] = {}
    # Last first, so that "valid from" is gone before "from" is looked for.
    for name, pattern in reversed(_LIMITS.items()):
        if not (match := re.search(rf"\b{pattern}\b", text)):
            continue
        text, value = text[: match.start()] + text[match.end() :], match[1]
        if name.startswith("by"):
            found[name] = value.replace(" ", ",")
        elif name == "wkst":
            found[name] = WEEKDAYS[read_weekday(value)]
        elif name == "count":
            found[name] = int(value)
        elif name == "timezone":
            found[name] = Period.from_hsds({name: value}).timezone
        else:
            found[name] = _read_date(value)
    return re.sub(r"\([ ,]*\)", "", text), found


def _read_pattern(text: str) -> dict[str, Any]:
    freq, interval = "", None
    text = re.sub(r"\bof (the |each |every )?mo\b", r"of \1month", text)
    monthly = bool(re.search(r"\bmonth", text))
    if match := _INTERVAL.search(text):
        number = match["number"] or match["days"] or ("1" if match["unit"] else "2")
        interval = 2 if number == "other" else int(number)
        if not interval:
            raise Unreadable("cannot repeat at an interval of 0")
        freq = _UNITS[match["unit"] or ("day" if match["days"] else "week")]
        before, after = text[: match.start()], text[match.end() :]
        if interval > 1 and _tokens(before) and _tokens(after):
            raise Unreadable("mixes days that repeat at different intervals")
        text = f"{before} {after}"
    elif re.search(r"\bevery (?:2nd|second) (?!and|&)[a-z]", text) and not monthly:
        raise Unreadable("may mean the second of each month or every other week")
    byday, month_days = _read_tokens(_tokens(text, monthly))
    if len(set(byday)) < len(byday) or any(nth and (0, weekday) in byday for nth, weekday in byday):
        # In "daily, Mon-Fri" the second part narrows the first, and adding them up would open the weekend.
        raise Unreadable("names a day twice")
    by_month = bool(month_days) or any(nth for nth, _weekday in byday)
    if month_days and (byday or not monthly):
        raise Unreadable("has a date that may not repeat; write, for example, “1st and 15th of the month”")
    if (by_month and freq in ("DAILY", "WEEKLY")) or (monthly and not by_month and (interval or 1) == 1):
        raise Unreadable("does not say which weeks of the month it means")
    return {
        "freq": freq or ("MONTHLY" if by_month else "WEEKLY" if byday else ""),
        "interval": None if interval == 1 else interval,
        "byday": write_byday(tuple(sorted(byday, key=lambda day: (day[1], day[0] < 0, day[0])))),
        "bymonthday": ",".join(map(str, dict.fromkeys(month_days))),
    }


def _tokens(text: str, monthly: bool = False) -> list[str]:
    """Day names, dashes and ordinals, the last as signed numbers."""
    if re.search(r"\b(?:last|first|\d+[a-z]{2}) (?:week ?(?:day|end)|daily)", text):
        raise Unreadable("does not name the day of the week")
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    text = re.sub(r"\b(?:(?:a|per) )?month(?:ly)?\b|'s\b", " ", text)
    text = re.sub("|".join(_ORDINAL_WORDS), lambda match: _ORDINAL_WORDS[match[0]], text)
    text = _ordinals_first(text, monthly)
    text = re.sub(r"\b(\d{1,2})(?:st|nd|rd|th)(?:[ -]to)?[ -]last\b", r" #-\1 ", text)
    text = re.sub(r"\b(\d{1,2})(?:st|nd|rd|th)\b", r" #\1 ", re.sub(r"\blast\b", " #-1 ", text))
    text = re.sub(r"(?:^|(?<=,)) ?\+?(-?\d{1,2})(?=(?:mo|tu|we|th|fr|sa|su)\b)", r" #\1 ", text)
    text = re.sub(r"(#-?\d+) +days?\b", r"\1", text)
    tokens: list[str] = []
    for token in re.findall(r"#-?\d{1,2}\b|\w+|[^\s,.&/+:|]", text):
        if run := re.fullmatch(r"(m)?(tu|t(?!h))?(w)?(th)?(f)?(sa)?(su)?", token):
            tokens += filter(None, run.groups())
        elif token not in _FILLER:
            tokens.append(token)
    # T alone is Tuesday only beside a Thursday that is spelt another way.
    has_thursday = any(_DAY_NUMBERS.get(token) == 3 for token in tokens)
    return ["tue" if token == "t" and has_thursday else token for token in tokens]


def _ordinals_first(text: str, monthly: bool) -> str:
    """Turn "Sat2nd", "Sat (1st & 3rd)" and OpenStreetMap's "Sa[1,-1]" into the usual order."""

    def swap(match: re.Match[str]) -> str:
        nths = re.findall(rf"{_NTH}|-?\d", match[2])
        return " ".join([*(nth if nth[-1].isalpha() else f"#{nth}" for nth in nths), match[1]])

    text = re.sub(rf"\b({_DAY})(\[-?[1-5](?:,-?[1-5])*\]|\.? ?\({_NTHS}(?: of| the| each| only| )*\))", swap, text)
    text = re.sub(rf"\b({_DAY})({_NTHS})\b", swap, text)
    # "Saturday 2nd" may be a date. "Saturday 1st & 3rd" cannot be.
    whole = re.fullmatch(rf" *({_DAY})[ .,:-]+({_NTHS})(?: of| the| each| only| )*", text)
    if whole and (monthly or not re.fullmatch(_NTH, whole[2])):
        return swap(whole)
    if re.search(rf"\b(?:{_DAY})\b.*{_NTH}(?: of| the| each| only| )*, *(?:{_DAY})\b", text):
        raise Unreadable("does not say which day its weeks of the month are for")
    return text


def _read_tokens(tokens: list[str]) -> tuple[list[tuple[int, int]], list[int]]:
    """The weekdays, and the ordinals that no weekday follows."""
    byday: list[tuple[int, int]] = []
    nths: list[int] = []
    while tokens:
        token = tokens.pop(0)
        if re.fullmatch(r"#-?0?[1-9][0-9]?", token):
            nths.append(int(token[1:]))
            continue
        if token not in _DAY_NUMBERS:
            raise Unreadable(f"has “{token[:40]}” where a day or a range of times belongs")
        first = _DAY_NUMBERS[token]
        if nths:
            byday += [(nth, first) for nth in nths]
            nths = []
        elif byday and byday[-1][0]:
            raise Unreadable(f"does not say whether “{token}” is every week or only some weeks")
        elif tokens[:1] == ["-"] and tokens[1:] and tokens[1] in _DAY_NUMBERS:
            length = (_DAY_NUMBERS[tokens[1]] - first) % 7 or 6
            byday += [(0, (first + step) % 7) for step in range(length + 1)]
            del tokens[:2]
        else:
            byday.append((0, first))
    return byday, nths
