"""The objects of a JSON file, however they are wrapped: alone, in an array, in lines, in pages or in tables."""

import re
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from core.reading.bundle import Bundle, Member
from core.reading.errors import Warn, ignore
from core.reading.json_stream import JsonItems
from directory.formats.hsds_json.vocabulary import meanings, plain_key
from directory.formats.hsds_standard import SPELLINGS
from directory.formats.tabular import find_descriptor

# Those that APIs serve. On a tie the earlier wins, since an organization needs the fewest fields.
SERVED = ("organization", "service", "location", "taxonomy_term", "taxonomy")
TABLES_BY_NAME = {spelling: table for table, spellings in SPELLINGS.items() for spelling in spellings}
_NAME_WEIGHT = 1.5


def kind_by_name(stem: str) -> str:
    """The table that a file's name suggests, as service_list.json does."""
    return TABLES_BY_NAME.get(re.sub(r"(?:_(?:full|list|page|\d+))+$", "", stem), "")


def kind_of(item: Any, named: str = "", previous: str = "") -> str:
    """The table, or "" for what is no HSDS object. `previous` is that of the item before, and settles a tie."""
    return _kind_by_keys(tuple(item), named, previous) if isinstance(item, dict) else ""


@lru_cache(maxsize=1024)
def _kind_by_keys(written: tuple[str, ...], named: str, previous: str) -> str:
    keys = set(map(plain_key, written))
    joins = keys & {"location", "location_id"} and keys & {"service", "service_id"}
    if named in ("", *SERVED) and "name" not in keys and (joins or {"id", "location"} <= keys):
        return "service_at_location"
    if not keys & ({"id", "name", "location_type", "addresses"} | set(meanings(named) if named else ())):
        return ""
    scores = {
        table: len(keys & meanings(table).keys()) + _NAME_WEIGHT * (table == named)
        for table in filter(None, (previous, *SERVED, named))
    }
    return max(scores, key=scores.__getitem__)


PAGE_KEYS = ("contents", "content", "results", "data", "items", "records")
_TABLE_KEYS = TABLES_BY_NAME | {f"{name}_csv": table for name, table in TABLES_BY_NAME.items()}
# As OpenDataSoft and map servers say how many records there are in all.
_OTHER_TOTALS = ("total_count", "nhits", "number_matched", "total_features")
_CATALOG = re.compile(r'[^\[]*"dataset"\s*:\s*\[')
_MAP = re.compile(r'"features"\s*:\s*\[\s*\{\s*"(?:type"\s*:\s*"Feature"|(?:attributes|geometry|properties)"\s*:)')
# How far to look for a sign that the outer object is itself a record.
_ITEMS_LOOKED_AT = 300


class Item(NamedTuple):
    number: int
    # Empty for what is no HSDS object.
    table: str
    value: Any
    # It is in a list that is named for its table.
    is_in_table: bool = False


class JsonFile:
    def __init__(self, member: Member) -> None:
        self.member = member
        self.name = member.name
        # The other keys of each page that was read.
        self.envelopes: list[dict[str, Any]] = []
        self._keys: tuple[str, ...] = (*PAGE_KEYS, *_TABLE_KEYS)
        self.first_keys = self._wrapping_keys()
        if not self.first_keys:
            self._keys = ()

    @property
    def has_tables(self) -> bool:
        return not self.first_keys.isdisjoint(_TABLE_KEYS)

    def tables(self) -> list[str]:
        """Those of an object of tables, empty ones included. This reads the whole file."""
        if not self.has_tables:
            return []
        stream = self._stream(ignore, progress=False)
        for _ in stream:
            pass
        return sorted({_TABLE_KEYS[key] for key in stream.found if key in _TABLE_KEYS})

    def start(self, count: int = 5) -> list[Item]:
        return list(islice(self.items(progress=False), count))

    def items(self, warn: Warn = ignore, *, progress: bool = True) -> Iterator[Item]:
        self.envelopes = []
        named, previous = kind_by_name(self.member.stem), ""
        for number, (key, value) in enumerate(self._values(warn, progress), 1):
            if key in _TABLE_KEYS:
                yield Item(number, _TABLE_KEYS[key], value, is_in_table=True)
            else:
                table = kind_of(value, named, previous)
                previous = table or previous
                yield Item(number, table, value)

    def _values(self, warn: Warn, progress: bool) -> Iterator[tuple[str, Any]]:
        stream = self._stream(warn, progress)
        for value in stream:
            self._keep(stream.envelope)
            # An array of pages, as a script that saves each answer makes.
            if isinstance(value, dict) and "id" not in value and isinstance(value.get("contents"), list):
                self._keep(value | {"contents": None})
                yield from (("", inner) for inner in value["contents"])
            else:
                yield stream.key, value
        self._keep(stream.envelope)

    def _keep(self, envelope: dict[str, Any]) -> None:
        """The stream goes on filling an envelope after its items are out."""
        if not self.envelopes or self.envelopes[-1] is not envelope:
            self.envelopes.append(envelope)

    def _stream(self, warn: Warn, progress: bool) -> JsonItems:
        return JsonItems(self.member, self._keys, warn, progress, every_key=True)

    def _wrapping_keys(self) -> set[str]:
        """None for an organization with a list of `services`, which is no wrapper around them."""
        stream = self._stream(ignore, progress=False)
        outer = None
        with closing(iter(stream)) as values:
            for _ in islice(values, _ITEMS_LOOKED_AT):
                if outer is None:
                    outer = stream.envelope
                if stream.shape != "wrapped" or stream.envelope is not outer or "contents" in stream.found:
                    break
        keys = set(map(plain_key, stream.envelope if outer is None else outer))
        is_record = "contents" not in stream.found and keys & {"id", "name", "location_type"}
        return set() if is_record else stream.found


def json_members(bundle: Bundle) -> list[Member]:
    descriptor = find_descriptor(bundle)
    return [
        member
        for member in bundle.members
        if member is not descriptor
        and (member.kind == "json" or (member.size and member.name.lower().endswith((".json", ".ndjson", ".jsonl"))))
    ]


def is_of_another_kind(member: Member) -> bool:
    """A catalog or a map is one object, which would be parsed whole only to be turned down."""
    head = member.head()
    return bool(_CATALOG.match(head[:4096]) or (_MAP.search(head) and not head.lstrip().startswith("[")))


def lacks_pages(envelopes: list[dict[str, Any]], items_read: int) -> bool:
    """Whether these pages say that there are others."""
    pages = [_flattened(envelope) for envelope in envelopes if envelope]

    def numbers(*names: str) -> list[int]:
        texts = (str(page[name]) for page in pages for name in names if name in page)
        return [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 19]

    if total := max(numbers("total_pages", "page_count"), default=0):
        return total > (len(set(numbers("page_number", "number", "page", "current_page"))) or len(pages))
    if total := max(numbers("total_items", "total_elements", "total", "count", *_OTHER_TOTALS), default=0):
        return total > items_read
    has_more = [page.get("next") or page.get("last_page", page.get("last")) is False for page in pages]
    has_earlier = [page.get("previous") or page.get("first_page", page.get("first")) is False for page in pages]
    return bool(pages) and (all(has_more) or all(has_earlier))


def _flattened(envelope: dict[str, Any]) -> dict[str, Any]:
    """Some APIs put their counts under `meta` or `pagination`."""
    parts = [*(value for value in envelope.values() if isinstance(value, dict)), envelope]
    return {plain_key(key): value for part in parts for key, value in part.items()}
