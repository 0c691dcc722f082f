"""Stores the timetables and areas that places share, and keeps them in memory for searches."""

from collections.abc import Callable
from hashlib import blake2b
from typing import Any, Generic, TypeVar

import orjson

from core.sql import execute, fetch_all, fetch_set, id_array, text_array

Rule = TypeVar("Rule")
_MOST_REMEMBERED = 100_000


class RuleWriter:
    def __init__(self) -> None:
        self._saved: set[int] = set()
        self._unsaved: dict[int, tuple[str, str]] = {}

    def key(self, kind: str, definition: str) -> int | None:
        if not definition:
            return None
        key = int.from_bytes(blake2b(f"{kind} {definition}".encode(), digest_size=8).digest(), signed=True)
        if key not in self._saved:
            self._unsaved[key] = kind, definition
        return key

    def save(self) -> None:
        if self._unsaved:
            execute(
                """INSERT INTO core_placerule (key, kind, definition)
                   SELECT * FROM unnest(%s::bigint[], %s::text[], %s::text[]) ON CONFLICT DO NOTHING""",
                [id_array(self._unsaved), *map(text_array, zip(*self._unsaved.values(), strict=True))],
            )
            if len(self._saved) > _MOST_REMEMBERED:
                self._saved.clear()
            self._saved.update(self._unsaved)
            self._unsaved.clear()


def delete_unused_rules() -> None:
    """Call it with the writers' lock held."""
    execute(
        """DELETE FROM core_placerule r WHERE NOT EXISTS (SELECT FROM core_publishedplace WHERE timetable = r.key)
           AND NOT EXISTS (SELECT FROM core_publishedplace WHERE area = r.key)"""
    )


class RuleStore(Generic[Rule]):
    """One process's copy of the rules of a kind. After a change it reads only those that are new."""

    def __init__(self, kind: str, read: Callable[[Any], Rule]) -> None:
        self._kind, self._read = kind, read
        self._state: tuple[str | None, dict[int, Rule]] = None, {}

    def at(self, version: str) -> dict[int, Rule]:
        """By key, as of `view_version()`."""
        known_version, known = self._state
        if version == known_version:
            return known
        keys = fetch_set("SELECT key FROM core_placerule WHERE kind = %s", [self._kind])
        rules = {key: known[key] for key in keys & known.keys()}
        if new := keys - known.keys():
            rows = fetch_all(
                "SELECT key, definition FROM core_placerule WHERE key = ANY(%s::bigint[])", [id_array(new)]
            )
            rules |= {key: self._read(orjson.loads(definition)) for key, definition in rows}
        self._state = version, rules
        return rules
