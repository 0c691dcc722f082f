"""The files being written, and values as they may hold them: on one line, with no markup."""

import html
import re
import zipfile
from collections.abc import Iterable
from typing import IO, Any

import orjson

from core.exchange.report import Report
from core.hours import Period
from core.reading.cells import csv_writer, escape_formula
from core.reading.values import clean_text
from directory.formats.openreferral_2014.standard import LONGEST_SUMMARY, MARKUP
from directory.formats.sheet.hours_in_words import cached_format_hours
from directory.formats.tabular import zip_entry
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


class Output:
    def __init__(
        self, name: str, columns: Iterable[str], required: Iterable[str], spool: IO[bytes], report: Report
    ) -> None:
        self.name, self._spool, self._report = name, spool, report
        self._columns, self._required = list(columns), tuple(required)
        self._added: set[str] = set()
        self._number = 1

    def add(self, values: dict[str, Any], about: str = "") -> None:
        self._number += 1
        where: dict[str, Any] = {"file": self.name, "row": self._number, "value": about}
        texts = {name: text for name, value in values.items() if (text := one_line(value))}
        if self._required and len(texts.get("short_desc", "")) > LONGEST_SUMMARY:
            texts.setdefault("description", texts["short_desc"])
            texts["short_desc"] = summary_of(texts["short_desc"])
            self._report.warn(f"The text was cut to {LONGEST_SUMMARY} characters.", field="short_desc", **where)
        for name in self._required:
            if name not in texts:
                self._report.warn("The value is required but not known, so it was written empty.", field=name, **where)
        self._added.update(texts)
        self._spool.write(orjson.dumps(texts, option=orjson.OPT_APPEND_NEWLINE))

    def write(self, archive: zipfile.ZipFile) -> None:
        columns = self._columns + sorted(self._added.difference(self._columns))
        is_huge = self._spool.tell() + self._number * 3 * len(columns) > zipfile.ZIP64_LIMIT // 2
        self._spool.seek(0)
        with (
            archive.open(zip_entry(self.name), "w", force_zip64=is_huge) as stream,
            csv_writer(stream, map(one_line, columns), quote_all=True) as writer,
        ):
            writer.writerows(map(orjson.loads(line).get, columns) for line in self._spool)
