"""Which of the standard's objects a JSON object is. Nothing in it says so, but its keys tell."""

import re
from functools import lru_cache
from typing import Any

from directory.formats.hsds_json.vocabulary import meanings, plain_key
from directory.formats.hsds_standard import SPELLINGS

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
