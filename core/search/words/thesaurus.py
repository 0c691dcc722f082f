"""Needs, the everyday phrases for each, and the wording that directories use for it."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import orjson
from django.db import models
from django.utils.translation import get_language

from core.search.text import STOP_WORDS, fold
from core.search.words.forms import singular
from core.search.words.plain import DATA, UNSAID, sense
from core.sql import fetch_value

Key = tuple[str, ...]
LISTS = ("said", "urgent", "wording", "related")
SETTINGS = ("name", "name_es", "role", "is_used")
_PREPOSITIONS = STOP_WORDS - {"a", "an", "the", "are", "is", "be", "that", "el", "la", "las", "los", "un", "una"}


class Role(models.TextChoices):
    NEED = "need", "A kind of help"
    BROAD = "broad", "A broad field, which gives way to a more exact need in the same search"
    GROUP = "group", "Who the help is for"


@dataclass(frozen=True)
class Need:
    key: str
    name: str = ""
    name_es: str = ""
    role: str = Role.NEED.value
    is_used: bool = True
    # What visitors type.
    said: tuple[str, ...] = ()
    # What visitors type when a life may be in danger.
    urgent: tuple[str, ...] = ()
    # What a listing that meets the need says. Visitors may type these too.
    wording: tuple[str, ...] = ()
    # What a listing that may help says.
    related: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """In the active language."""
        return self.name_es if self.name_es and (get_language() or "").startswith("es") else self.name

    def changed(self, changes: Mapping[str, Any]) -> "Need":
        values = {name: changes[name] for name in SETTINGS if name in changes}
        for name in changes.keys() & LISTS:
            phrases = dict.fromkeys([*getattr(self, name), *changes[name]["added"]])
            values[name] = tuple(phrase for phrase in phrases if phrase not in changes[name]["removed"])
        return replace(self, **values)

    def changes_to(self, other: "Need") -> dict[str, Any]:
        changes = {name: getattr(other, name) for name in SETTINGS if getattr(other, name) != getattr(self, name)}
        for name in LISTS:
            before, after = set(getattr(self, name)), set(getattr(other, name))
            if before != after:
                changes[name] = {"added": sorted(after - before), "removed": sorted(before - after)}
        return changes


def split_phrases(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (" ".join(part.lower().split()) for part in re.split(r"[,;\n]", text)))))


def key_of(words: Iterable[str]) -> Key:
    """A lone word must be exact but for its number: "parenting" is a need and "parent" is not."""
    said = [word for word in words if word not in UNSAID]
    return (singular(said[0]),) if len(said) == 1 else tuple(map(sense, said))


def prepositions(words: Iterable[str]) -> frozenset[str]:
    return _PREPOSITIONS.intersection(words)


@cache
def shipped_needs() -> dict[str, Need]:
    return {
        key: Need(key, **(values | {name: split_phrases(values.get(name, "")) for name in LISTS}))
        for path in sorted((DATA / "needs").glob("*.toml"))
        for key, values in tomllib.loads(path.read_text("utf-8")).items()
    }


def shipped_need(key: str) -> Need:
    """An empty need if the key is one of the site's own."""
    return shipped_needs().get(key) or Need(key)


class Thesaurus:
    def __init__(self, needs: Iterable[Need]) -> None:
        self.needs: dict[Key, list[Need]] = defaultdict(list)
        # Each with the words that it is written with.
        self.urgent: dict[Key, set[str]] = {}
        # Those of each way in which a phrase that visitors say is written.
        self.prepositions: dict[Key, set[frozenset[str]]] = {}
        # Each word as it is properly written, by its folded form.
        self.spellings: dict[str, str] = {}
        # Such as "foodbank".
        self.run_together: dict[str, str] = {}
        worded: dict[Key, tuple[int, Need]] = {}
        for need in needs:
            for key in dict.fromkeys(map(self._learn, need.said + need.urgent)):
                self.needs[key].append(need)
            for words in map(str.split, map(fold, need.said)):
                self.prepositions.setdefault(key_of(words), set()).add(prepositions(words))
            for phrase in need.urgent:
                self.urgent.setdefault(self._learn(phrase), set()).update(fold(phrase).split())
            for place, key in enumerate(map(self._learn, need.wording)):
                if key not in worded or place < worded[key][0]:
                    worded[key] = place, need
            for phrase in need.related:
                self._learn(phrase)
        # A wording that several needs share leads to the one that puts it first.
        self.needs = {key: [need] for key, (_, need) in worded.items()} | self.needs
        self.beginnings = {key[:end] for key in self.needs if len(key) > 1 for end in range(1, len(key))}
        self.pairs = {pair for key in self.needs for pair in pairwise(key)}

    def _learn(self, phrase: str) -> Key:
        words = fold(phrase).split()
        if len(words) == len(written := phrase.split()):
            self.spellings.update(zip(words, written, strict=True))
        else:
            self.spellings.update((word, word) for word in words)
        if len(words) == 2 and UNSAID.isdisjoint(words):
            self.run_together["".join(words)] = phrase
        return key_of(words)


def current_thesaurus() -> Thesaurus:
    """One small query, so that an edit reaches every process at once."""
    return _thesaurus(
        fetch_value("SELECT jsonb_object_agg(key, changes)::text FROM core_thesaurusentry WHERE changes <> '{}'")
    )


@lru_cache(maxsize=1)
def _thesaurus(edits: str | None) -> Thesaurus:
    edited = {key: shipped_need(key).changed(changes) for key, changes in orjson.loads(edits or "{}").items()}
    return Thesaurus(need for need in (shipped_needs() | edited).values() if need.is_used)


_kinds_of_help: set[str] = set()


def register_kinds_of_help(*kinds: str) -> None:
    """Entries of these kinds are searched by need. Others are searched by the words as typed."""
    _kinds_of_help.update(kinds)


def is_help(kind: str) -> bool:
    return kind in _kinds_of_help
