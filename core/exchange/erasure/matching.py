"""Finds an erased value in text and in rows, from a fingerprint that does not spell it out.

Only letters and digits count, in any case, so `(212) 555-0188` is found as `212.555.0188`.
"""

import re
import secrets
from collections.abc import Iterable, Iterator
from hashlib import sha256
from typing import Any, NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db import models

from core.exchange.erasure.models import Erasure
from core.fields import EmailAddressField, UriField, WebAddressField
from core.records import ERASED
from core.schema import Table, tables

_SEPARATOR = r"(?:%20|%40|%2[Bb]|[\W_])"
# Of the scripts that put spaces between words.
_LETTER = "[A-Za-z\u00c0-\u052f]"
_END = rf"(?:(?<=\d)(?!\d)|(?<!\d)(?!{_LETTER}))"
# An id or a digest can hold any few digits by chance.
_IDS = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|\b[0-9a-f]{32,}\b")
_OWN_KEY = re.compile("[a-z_]+")


class Fingerprint(NamedTuple):
    # These two pick out the few stretches of a text that are worth hashing.
    initial: str
    length: int
    salt: str
    digest: str


def letters_and_digits(text: str) -> str:
    return "".join(each.lower()[0] for each in re.sub(_SEPARATOR, "", text))


def spellings(value: str) -> list[str]:
    """Longest first. A North American phone number may be written with or without its 1."""
    key = letters_and_digits(value)
    return [f"1{key[-10:]}", key[-10:]] if re.fullmatch("1?[2-9][0-9]{9}", key) else [key]


def fingerprints_of(value: str) -> list[Fingerprint]:
    salt = secrets.token_hex(16)
    return [Fingerprint(key[0], len(key), salt, _digest(salt, key)) for key in spellings(value)]


class Eraser:
    def __init__(self, fingerprints: Iterable[Fingerprint]) -> None:
        self._patterns = [(_pattern(each), each) for each in fingerprints]

    @classmethod
    def of_all_erasures(cls) -> "Eraser":
        stored = Erasure.objects.order_by("pk").values_list("fingerprints", flat=True)
        return cls(Fingerprint(*each) for fingerprints in stored for each in fingerprints)

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        for pattern, fingerprint in self._patterns:
            for match in pattern.finditer(text):
                start, end = match.start(), match.end(1)
                if _digest(fingerprint.salt, letters_and_digits(text[start:end])) != fingerprint.digest:
                    continue
                nearby = _IDS.finditer(text, max(0, start - 80), end + 80)
                if not any(each.start() <= start and end <= each.end() for each in nearby):
                    # A phone number's plus or opening bracket goes with it.
                    before = text[start - 1 : start]
                    yield start - (before == "+" or (before == "(" and ")" in text[start:end])), end

    def is_in(self, text: str) -> bool:
        return any(self.spans(text))

    def from_text(self, text: str) -> str:
        kept, position = [], 0
        for start, end in sorted(self.spans(text)):
            if start >= position:
                kept += [text[position:start], ERASED]
            position = max(position, end)
        return "".join([*kept, text[position:]])

    def from_value(self, value: Any, table: Table | None = None, column: str = "") -> Any:
        """Any JSON, or the value of a table's column.

        A record, its history and its source's next file all come through here, so they still agree afterwards.
        """
        field = table.fields.get(column) if table else None
        if table and field:
            return self._from_field(value, table, field)
        if isinstance(value, list):
            return [self.from_value(item, table) for item in value]
        if isinstance(value, dict):
            table = tables().get(str(value.get("table")), table)
            return {
                key if _OWN_KEY.fullmatch(key) else self.from_text(key): self.from_value(item, table, key)
                for key, item in value.items()
            }
        return self.from_text(value) if isinstance(value, str) else value

    def _from_field(self, value: Any, table: Table, field: "models.Field[Any, Any]") -> Any:
        if isinstance(field, models.JSONField | ArrayField):
            erased = self._from_given(value)
            # What is worked out from the other fields could be made invalid by the mark.
            return field.get_default() if erased != value and field.attname in table.model.derived else erased
        if not isinstance(value, str) or not is_text(field) or (erased := self.from_text(value)) == value:
            return value
        is_address = isinstance(field, EmailAddressField | UriField | WebAddressField)
        if is_address or not letters_and_digits(erased.replace(ERASED, "")):
            return ERASED if field.attname in table.model.essential else field.get_default()
        return erased

    def _from_given(self, value: Any) -> Any:
        """JSON from a file, in which a key or a number can be the value too."""
        if isinstance(value, list):
            return [self._from_given(item) for item in value]
        if isinstance(value, dict):
            return {self.from_text(key): self._from_given(item) for key, item in value.items()}
        if isinstance(value, str):
            return self.from_text(value)
        return ERASED if type(value) in (int, float) and self.is_in(str(value)) else value


def texts_in(value: Any) -> Iterator[str]:
    """The keys and values of any JSON."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for item in value:
            yield from (item,) if isinstance(item, str) else texts_in(item)
    elif value is not None:
        yield str(value)


def is_text(field: Any) -> bool:
    return isinstance(field, models.CharField | models.TextField) and not field.choices


def _pattern(fingerprint: Fingerprint) -> re.Pattern[str]:
    """It starts with the initial itself, which the engine can skip ahead to."""
    initial = fingerprint.initial
    start = r"(?:(?<!\d.)|(?<=%20.))" if initial.isdigit() else rf"(?<!{_LETTER}.)"
    rest = rf"(?:{_SEPARATOR}{{0,5}}+[^\W_]){{{fingerprint.length - 1}}}"
    return re.compile(rf"[{initial}{initial.upper()[0]}]{start}(?=({rest}){_END})")


def _digest(salt: str, key: str) -> str:
    return sha256(f"{salt}{key}".encode()).hexdigest()
