"""Our values as the 2014 files may hold them: on one line, with no markup."""

import html
import re
from collections.abc import Iterable
from typing import Any

from core.hours import Period
from core.reading.cells import escape_formula
from core.reading.values import clean_text
from directory.formats.openreferral_2014.standard import LONGEST_SUMMARY, MARKUP
from directory.formats.sheet.hours_in_words import cached_format_hours
from directory.publishing.documents import Document

_INLINE_TAG = re.compile(r"(?i)</?(?:a|b|i|u|em|strong|span)\b")
_UNSEEN = re.compile(r"(?is)<!--.*?(?:-->|\Z)|<(script|style)\b[^<>]*>.*?(?:</\1>|\Z)")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6}|[A-Za-z]{2,30});")
_MOST_LAYERS = 10


def one_line(value: Any) -> str:
    text = clean_text(value)
    # Markup may itself have been escaped, more than once.
    for _ in range(_MOST_LAYERS if "<" in text or "&" in text else 0):
        bare = MARKUP.sub(lambda tag: "" if _INLINE_TAG.match(tag[0]) else " ", _UNSEEN.sub(" ", text))
        bare = _ENTITY.sub(lambda entity: html.unescape(entity[0]), bare)
        if bare == text:
            break
        text = bare
    return clean_text(" ".join(text.split()))


def summary_of(text: str) -> str:
    """At most 200 characters as written, cut between words."""
    room = LONGEST_SUMMARY - (escape_formula(text) != text)
    if len(text) <= room:
        return text
    whole_words = text[:room].rpartition(" ")[0]
    return (whole_words if len(whole_words) > room / 2 else text[: room - 1]).rstrip(" ,;:") + "…"


def as_list(items: Iterable[Any]) -> str:
    return ", ".join(dict.fromkeys(map(_list_item, filter(None, map(one_line, items)))))


def _list_item(text: str) -> str:
    without_quotes = text.replace('"', "'")
    if re.search(r"[,;|(\[]", text):
        return f'"{without_quotes}"'
    return without_quotes if text.startswith('"') else text


def hours_text(schedules: Iterable[Document]) -> str:
    """With every remark, since "by appointment only" changes what the times mean."""
    periods, words = [], []
    for schedule in {each["id"]: each for each in schedules}.values():
        period = Period.from_hsds(schedule)
        if period.times or (period.rule and not schedule.get("description")):
            periods.append(period)
        if not period.times:
            words.append(schedule.get("description", ""))
        words.append(schedule.get("notes", ""))
    lines = (line.strip(" ;") for text in dict.fromkeys(words) for line in text.splitlines())
    return "; ".join(filter(None, [cached_format_hours(tuple(periods)), *lines]))
