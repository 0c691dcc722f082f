"""Days that a file gives as numbers. Programs disagree about them, so they are named only if the file settles it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from core.hours import weekday_of
from core.reading.headers import normalise_header

# Such as `hours.2.open`: the period, and its key.
PERIOD = re.compile(r"(.*(?:hour|schedule|time|open|horai?r|zeit).*\.\d+)\.([^.]+)", re.IGNORECASE)
DAY_KEY = r"(?:iso_?)?(?:(?:week_?)?days?(?:_?of_?week)?|dow)(?:_?(?:number|num|index))?"
WEEK_KEY = r"nth|ordinal|occurrences?|weeks?(?:_?of_?(?:the_?)?month)?"

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WEEKS = {"1": "1st", "2": "2nd", "3": "3rd", "4": "4th", "5": "5th", "-1": "last"}
# By the number of Monday, the numbers that such a week has. Where Monday is 1, Sunday is 0 or 7.
_NUMBERINGS = {0: range(7), 1: range(8), 2: range(1, 8)}
_NUMBERS = re.compile(r"-?\d{1,2}(?:[,;] -?\d{1,2})*")
_IS = r"""(?: ?= ?| is |['"]: ['"]?)"""
_LEGENDS = (
    re.compile(rf"(?i)\b(?P<day>mon|sun)(?:day)?{_IS}(?P<number>[0-7])\b(?! ?(?:[-–:.]\d|[-–] |[ap]\.?m|to\b))"),
    re.compile(rf"(?i)(?<![\w:.-])(?P<number>[0-7]){_IS}(?P<day>mon|sun)(?:day)?\b"),
)
_NOT_OPEN = re.compile(r"(?i)\b(?:clos|except|not?\b|off\b|cerrad|ferm|geschlossen|fechad)")
# So many records must name, in their own words, exactly the days that they number.
_ENOUGH_RECORDS = 3

Rows = Callable[[], Iterable[Sequence[str]]]


def names_for_numbers(headers: Sequence[str], rows: Rows, about: str) -> dict[int, dict[str, str]]:
    """By a column's position, the words for each of its cells. `about` is what the file says beside its list."""
    days, weeks = _columns(headers, DAY_KEY), _columns(headers, WEEK_KEY)
    if not days:
        return {}
    cells = {(at, row[at]) for row in rows() for at in (*days, *weeks) if _NUMBERS.fullmatch(row[at])}
    day_cells, week_cells = ({text for at, text in cells if at in columns} for columns in (days, weeks))
    found: dict[int, dict[str, str]] = {}
    # A 0 would show that the weeks are counted in another way.
    if all(str(number) in _WEEKS for text in week_cells for number in _numbers(text)):
        words = {text: " and ".join(_WEEKS[str(number)] for number in _numbers(text)) for text in week_cells}
        found |= dict.fromkeys(weeks, words)
    if day_cells and (monday := _monday(headers, days, rows, about)) is not None:
        words = {text: ", ".join(_DAYS[(number - monday) % 7] for number in _numbers(text)) for text in day_cells}
        found |= dict.fromkeys(days, words)
    return found


def _columns(headers: Sequence[str], key: str) -> dict[int, str]:
    """By position, the period that each belongs to."""
    periods = {at: PERIOD.fullmatch(header[:200]) for at, header in enumerate(headers)}
    return {at: found[1] for at, found in periods.items() if found and re.fullmatch(key, found[2], re.IGNORECASE)}


def _monday(headers: Sequence[str], days: dict[int, str], rows: Rows, about: str) -> int | None:
    """Monday's number, if something states it or several records bear it out, and nothing goes against it."""
    stated = {
        (int(found["number"]) + (found["day"].lower() == "sun")) % 7
        for legend in _LEGENDS
        for found in legend.finditer(about)
    }
    stated |= {1 for at in days if normalise_header(headers[at].rpartition(".")[2]).startswith("iso")}
    beside = {
        at: [other for other, header in enumerate(headers) if header.startswith(f"{period}.") and _is_label(header)]
        for at, period in days.items()
    }
    used: set[int] = set()
    borne_out: Counter[int] = Counter()
    for row in rows():
        numbers = {number for at in days for number in _numbers(row[at])}
        used |= numbers
        for at, others in beside.items():
            named = [day for other in others if (day := weekday_of(row[other][:20])) is not None]
            if len(named) == len(own := _numbers(row[at])) == 1:
                stated.add((own[0] - named[0]) % 7)
        if 0 < len(numbers) < 7:
            said = set(map(_days_in, row))
            borne_out.update(each for each in _NUMBERINGS if frozenset((n - each) % 7 for n in numbers) in said)
    possible = {monday for monday, numbers in _NUMBERINGS.items() if used <= set(numbers)}
    if len(claimed := stated | borne_out.keys()) != 1 or not claimed <= possible:
        return None
    (monday,) = claimed
    # A 0 or a 7 rules out one numbering, and counts as a record.
    return monday if stated or borne_out[monday] + (len(possible) < len(_NUMBERINGS)) >= _ENOUGH_RECORDS else None


def _is_label(header: str) -> bool:
    return bool(re.fullmatch(r"(?i)(?:week_?)?(?:day)?_?(?:name|label|text)?", header.rpartition(".")[2]))


def _numbers(text: str) -> list[int]:
    return [int(number) for number in re.split("[,;] ", text)] if _NUMBERS.fullmatch(text) else []


def _days_in(text: str) -> frozenset[int]:
    """Short words such as "sun" and "mar" may be something else."""
    words = [] if _NOT_OPEN.search(text[:300]) else re.findall(r"[^\W\d]{5,}", text[:300])
    return frozenset(day for word in words if (day := weekday_of(word)) is not None)
