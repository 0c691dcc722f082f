"""Whether one value is as HSDS wants it. Reading forgives all of this; validation does not."""

import re
from collections.abc import Callable
from datetime import date, datetime, time

from directory.formats.hsds_standard import Field

_DATE = r"\d{4}-\d\d-\d\d"
_OFFSET = r"(?:[Zz]|[+-]\d\d:\d\d)"
_SECONDS = r":\d\d(?:\.\d+)?"

# By kind: the pattern, a parser that knows which numbers are in range, and what the value should be.
_FORMS: dict[str, tuple[str, Callable[[str], object], str]] = {
    "uuid": (r"(?i)[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}", str, "a UUID"),
    "email": (r"[^@\s]+@[^@\s]+", str, "an e-mail address"),
    "uri": (
        r"[A-Za-z][A-Za-z0-9+.-]*+:(?:[\w.~:/?#\[\]@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*+",
        str,
        "a URI, such as https://example.org/",
    ),
    "number": (r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", str, "a number"),
    "boolean": (r"true|True|TRUE|1|false|False|FALSE|0", str, "true or false"),
    "date": (_DATE, date.fromisoformat, "a date written YYYY-MM-DD"),
    "time": (rf"\d\d:\d\d(?:{_SECONDS})?{_OFFSET}?", time.fromisoformat, "a time written HH:MM:SS"),
    "datetime": (
        rf"{_DATE}[Tt]\d\d:\d\d{_SECONDS}{_OFFSET}",
        datetime.fromisoformat,
        "a date and time with its offset, such as 2025-01-31T09:00:00Z",
    ),
}
_PATTERNS = {kind: re.compile(form[0], re.ASCII) for kind, form in _FORMS.items()}


def fault_in(text: str, field: Field) -> str:
    """A sentence that says what is wrong, or ""."""
    if field.choices:
        return "" if text in field.choices else f"The value is not one of {', '.join(field.choices)}."
    if field.kind == "text" or is_of_kind(text, field.kind):
        return ""
    return f"The value is not {_FORMS[field.kind][2]}."


def is_of_kind(text: str, kind: str) -> bool:
    if not _PATTERNS[kind].fullmatch(text):
        return False
    try:
        _FORMS[kind][1](text.upper())
    except ValueError:
        return False
    return True
