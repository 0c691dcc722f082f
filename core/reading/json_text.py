"""A window on JSON text from which whole values are taken one at a time."""

import json
import re
from collections.abc import Iterator
from math import isfinite
from typing import Any, TextIO

from django.conf import settings

from core.reading import limits
from core.reading.errors import Refused
from core.reading.member import JSON_PREAMBLE
from core.reading.text import UNSTORABLE

_CHUNK = 2**18
_LARGEST_READ = 2**25
_SPACE = re.compile(r"[ \t\r\n]*")
_UNSTORABLE_ESCAPE = re.compile(r"\\u(?:0000|[dD][89a-fA-F])")
# A token that the window's edge has cut fails, or ends, within this many characters of the edge.
_EDGE = 12
_CAUSES = {
    "Expecting value": "a value is missing or misspelled, or a comma is left over",
    "Expecting property name": "a name in double quotes is missing, or a comma is left over",
    "Expecting ','": "a comma or a closing bracket is missing",
    "Expecting ':'": "a colon is missing",
    "Illegal trailing comma": "a comma is left over",
    "Invalid \\": "a backslash is not followed by a valid escape",
}
CUT_SHORT = "it stops in the middle, so it may be cut short"


def _whole_number(text: str) -> int | str:
    return int(text) if len(text) < 19 else text


def _fraction(text: str) -> float | str:
    return number if isfinite(number := float(text)) else text


# Numbers that cannot be stored stay as text, for the field's own parser to judge.
_DECODER = json.JSONDecoder(strict=False, parse_int=_whole_number, parse_float=_fraction, parse_constant=str)


class JsonText:
    def __init__(self, stream: TextIO, name: str) -> None:
        self._stream, self._name = stream, name
        self._text, self._at, self._ended = "", 0, False
        self._lines_before = self._columns_before = 0

    def next_character(self) -> str:
        """The next character after any space, which is not consumed; "" at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, character: str) -> bool:
        found = self.next_character() == character
        self._at += found
        return found

    def skip_comments(self) -> None:
        while self.next_character() in ("/", "`", "\ufeff"):
            end = JSON_PREAMBLE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if end < len(self._text) - _EDGE or not self._read_more():
                self._at = end
                return

    def value(self, depth: int) -> Any:
        """Take the next value, which lies inside `depth` brackets."""
        self.next_character()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except RecursionError:
                raise limits.nested_too_deeply(self._name) from None
            except json.JSONDecodeError as error:
                is_open = error.msg.startswith("Unterminated")
                # Escapes can make a text's JSON three times as long as its bytes.
                if is_open and len(self._text) - error.pos > 4 * settings.MAX_VALUE_BYTES:
                    raise limits.value_too_long(self._name) from None
                if (is_open or error.pos > len(self._text) - _EDGE) and self._read_more():
                    continue
                self._at = error.pos
                cause = next((text for start, text in _CAUSES.items() if error.msg.startswith(start)), error.msg)
                raise self.malformed(CUT_SHORT if is_open else cause) from None
            if end < len(self._text) - _EDGE or not self._read_more():
                break
        text, start = self._text, self._at
        # The most levels that it can have. Of all its empty lists, only one can add a level.
        brackets = text.count("{", start, end) + text.count("[", start, end) - max(text.count("[]", start, end) - 1, 0)
        if (
            end - start > limits.longest_safe_text()
            or _UNSTORABLE_ESCAPE.search(text, start, end)
            or text.find("\0", start, end) >= 0
        ):
            value = self._checked(value, depth)
        elif depth + brackets > settings.MAX_NESTING:
            self._check_depth(value, depth)
        if isinstance(value, dict):
            limits.check_columns(len(value), f"A record of {self._name}")
        self._at = end
        return value

    def items(self, end: str = "]") -> Iterator[None]:
        """After an opening bracket, stops before each item, which the caller must take."""
        while not self.take(end):
            yield
            if not self.take(",") and self.next_character() != end:
                raise self.malformed("a comma or a closing bracket is missing")

    def names(self, depth: int) -> Iterator[str]:
        """After an opening brace, gives each name and stops before its value."""
        for _ in self.items("}"):
            if self.next_character() != '"':
                raise self.malformed("a name in double quotes is missing")
            name = self.value(depth)
            if not self.take(":"):
                raise self.malformed("a colon is missing")
            yield name

    def malformed(self, cause: str) -> Refused:
        if not self.next_character():
            cause = CUT_SHORT
        line, column = self._place()
        return Refused(f"{self._name} is not valid JSON at line {line + 1}, column {column + 1}: {cause}.")

    def _check_depth(self, value: Any, depth: int) -> None:
        level = [value] if type(value) in (dict, list) else []
        while level:
            depth += 1
            if depth > settings.MAX_NESTING:
                raise limits.nested_too_deeply(self._name)
            level = [
                child
                for parent in level
                for child in (parent.values() if type(parent) is dict else parent)
                if type(child) in (dict, list)
            ]

    def _checked(self, value: Any, depth: int) -> Any:
        """The value, within the limits and without the characters that a database cannot store."""
        if isinstance(value, str):
            limits.check_value(value, self._name)
            return UNSTORABLE.sub("", value)
        if not isinstance(value, dict | list):
            return value
        if depth >= settings.MAX_NESTING:
            raise limits.nested_too_deeply(self._name)
        if isinstance(value, list):
            return [self._checked(item, depth + 1) for item in value]
        return {self._checked(key, depth): self._checked(item, depth + 1) for key, item in value.items()}

    def _place(self) -> tuple[int, int]:
        text, at = self._text, self._at
        lines = text.count("\n", 0, at) or text.count("\r", 0, at - 1 if at else 0)
        line_start = max(text.rfind("\n", 0, at), text.rfind("\r", 0, at)) + 1
        return self._lines_before + lines, at - line_start + (0 if line_start else self._columns_before)

    def _read_more(self) -> bool:
        """Drop what was consumed and read ahead in growing steps, so a long value is parsed only a few times."""
        waiting = len(self._text) - self._at
        if waiting > limits.longest_record() + _EDGE:
            raise limits.record_too_long(f"The record at line {self._place()[0] + 1} of {self._name}")
        more = "" if self._ended else self._stream.read(max(_CHUNK, min(waiting, _LARGEST_READ)))
        if not more:
            self._ended = True
            return False
        self._lines_before, self._columns_before = self._place()
        self._text, self._at = self._text[self._at :] + more, 0
        return True
