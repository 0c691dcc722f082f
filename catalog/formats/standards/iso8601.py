"""The ISO 8601 forms that Common Core 1.0 and DCAT-US 1.1 take."""

import re
from datetime import date

from catalog.values.dates import is_duration, without_repeats

_DATE = re.compile(
    r"""[+-]?(?P<year>\d{4})
        (?:(?P<dash>-?)
           (?:(?P<month>\d\d)(?P=dash)(?P<day>\d\d) | (?<=-)(?:0[1-9]|1[0-2])
              | W(?:[0-4]\d|5[0-2])(?:-?[1-7])? | (?!000|36[7-9]|3[7-9])[0-3]\d\d)
           (?:[T ](?:[01]\d|2[0-3]|24(?=:?00))
              (?:(?P<colon>:?)[0-5]\d(?P<seconds>(?P=colon)[0-5]\d)?)?(?:[.,]\d+)?
              (?:[Zz]|[+-](?:[01]\d|2[0-3]):?(?:[0-5]\d)?)?)?
        )?""",
    re.A | re.X,
)


def is_moment(text: str) -> bool:
    if not (match := _DATE.fullmatch(text)):
        return False
    try:
        return not match["day"] or bool(date(int(match["year"]) or 4, int(match["month"]), int(match["day"])))
    except ValueError:
        return False


def is_span(text: str) -> bool:
    """Two dates. The official schemas refuse an end with a day or seconds unless the start is written alike."""
    start, _, end = text.partition("/")
    first, last = _DATE.fullmatch(start), _DATE.fullmatch(end)
    if not (first and last and is_moment(start) and is_moment(end)):
        return False
    return (not last["day"] or first["dash"] == last["dash"]) and (
        not last["seconds"] or first["colon"] == last["colon"]
    )


def runs_from(text: str) -> bool:
    """A date and a duration, which may repeat."""
    start, _, length = without_repeats(text).partition("/")
    return is_moment(start) and is_duration(length)


def runs_until(text: str) -> bool:
    length, _, end = without_repeats(text).partition("/")
    return is_duration(length) and is_moment(end)


def evened(interval: str) -> str:
    """A stored interval with its start spelled out as far as `is_span` needs. It means the same."""
    start, _, end = interval.partition("/")
    if not (is_moment(start) and is_moment(end)) or is_span(interval):
        return interval
    start = start if len(start) >= 10 else f"{start}-01-01"[:10]
    if "T" in end and "T" not in start:
        zone = re.search(r"(Z|[+-]\d\d:\d\d)?$", end)
        start += "T00:00:00" + (zone[0] if zone else "")
    return f"{start}/{end}"
