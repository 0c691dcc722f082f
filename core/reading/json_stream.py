"""The records of a JSON file, one at a time."""

from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from typing import Any, Literal, NamedTuple

from core.reading import limits
from core.reading.errors import Warn, ignore
from core.reading.headers import normalise_header
from core.reading.json_text import JsonText
from core.reading.member import Member

Shape = Literal["array", "object", "wrapped", "lines"]
LIST_KEYS = ("contents", "dataset")


class JsonItems:
    """Iterate for the items of an array, of an array under one of `keys`, of NDJSON, or for a lone object.

    `key` is the one of `keys` that was found. `envelope` holds the other keys of the object around it:
    those that come before the array once the first item is out, and all of them at the end.
    With `every_key`, the arrays under all of `keys` are read: `key` is the current one, and `found` those so far.
    """

    def __init__(
        self, member: Member, keys: Collection[str], warn: Warn, progress: bool, *, every_key: bool = False
    ) -> None:
        self._member, self._warn, self._progress, self._every_key = member, warn, progress, every_key
        self.found: set[str] = set()
        # The same keys as the file spells them.
        self.written_keys: set[str] = set()
        self._keys = {normalise_header(key): key for key in keys}
        self.shape: Shape = "object"
        self.key = ""
        self.envelope: dict[str, Any] = {}

    def __iter__(self) -> Generator[Any, None, None]:
        self.key, self.envelope = "", {}
        with self._member.open_text(self._warn, progress=self._progress) as stream:
            text = JsonText(stream, self._member.name)
            text.skip_comments()
            if text.next_character() not in ("[", "{"):
                raise text.malformed("it does not start with [ or {")
            while text.next_character():
                if text.take("["):
                    self.shape = "array"
                    yield from (text.value(1) for _ in text.items())
                elif text.next_character() != "{":
                    raise text.malformed("there is more text after the end of the data")
                elif self.shape == "lines":
                    yield text.value(0)
                else:
                    yield from self._top_object(text)
                text.skip_comments()

    def _top_object(self, text: JsonText) -> Iterator[Any]:
        """Go key by key, since any of them may hold the whole file."""
        text.take("{")
        fields: dict[str, Any] = {}
        is_wrapper = False
        for name in text.names(1):
            key = self._keys.get(normalise_header(name))
            if key and (self._every_key or self.key in ("", key)) and text.take("["):
                self.found.add(key)
                self.written_keys.add(name)
                self.shape, self.key, self.envelope, is_wrapper = "wrapped", key, fields, True
                yield from (text.value(2) for _ in text.items())
            else:
                fields[name] = text.value(1)
                limits.check_columns(len(fields), f"A record of {self._member.name}")
        if not is_wrapper:
            text.skip_comments()
            if text.next_character() == "{" and not self.key:
                self.shape = "lines"
            yield fields


class JsonStart(NamedTuple):
    """`first` is None for an empty array. `envelope` holds only the keys that come before the array."""

    shape: Shape
    key: str
    envelope: dict[str, Any]
    first: Any


def read_json(member: Member, keys: Collection[str] = LIST_KEYS, warn: Warn = ignore) -> JsonItems:
    return JsonItems(member, keys, warn, progress=True)


def peek_json(member: Member, keys: Collection[str] = LIST_KEYS) -> JsonStart:
    """Parse no further than the first item, to tell the format."""
    # A map is one object, which would otherwise be parsed whole.
    items = JsonItems(member, [*keys, "features"], ignore, progress=False)
    with closing(iter(items)) as stream:
        first = next(stream, None)
    if items.key == "features" and items.key not in keys:
        return JsonStart("object", "", {}, items.envelope)
    return JsonStart(items.shape, items.key, items.envelope, first)


def load_json(member: Member, warn: Warn = ignore) -> Any:
    """A small file whole, such as a package's descriptor."""
    with member.open_text(warn) as stream:
        text = JsonText(stream, member.name)
        text.skip_comments()
        value = text.value(0)
        text.skip_comments()
        if text.next_character():
            raise text.malformed("there is more text after the end of the data")
    return value
