"""Needs, the everyday phrases for each, and the wording that directories use for it."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import orjson
from django.db import models
from django.utils.translation import get_language

from core.per_request import once_per_request
from core.publishing.index_text import STOP_WORDS, fold, split_words
from core.search.words.common_words import DATA, FILLER_SENSES, UNSAID, sense
from core.search.words.inflections import singular
from core.sql import fetch_value

Key = tuple[str, ...]
LISTS = ("said", "hints", "urgent", "wording", "related", "unlike")
SETTINGS = ("name", "name_es", "role", "is_used")
# As a cue, a word earns this over the length of each phrase that it is in, and this at most. A hint earns 1.
PART_OF_PHRASE = 0.5
# How steeply a cue is discounted for the needs that share it.
SHARING = 0.6
# A listing that is named for one of these groups seldom turns others away.
_ANYONE = frozenset({"low-income", "uninsured", "spanish", "homebound", "families"})
_PREPOSITIONS = STOP_WORDS - {"a", "an", "the", "are", "is", "be", "that", "el", "la", "las", "los", "un", "una"}


class NeedRole(models.TextChoices):
    NEED = "need", "A kind of help"
    BROAD = "broad", "A broad field, which gives way to a more exact need in the same search"
    GROUP = "group", "Who the help is for"


@dataclass(frozen=True)
class Need:
    key: str
    name: str = ""
    name_es: str = ""
    role: str = NeedRole.NEED.value
    is_used: bool = True
    # What visitors type.
    said: tuple[str, ...] = ()
    # Words that point to the need without naming it.
    hints: tuple[str, ...] = ()
    # What visitors type when a life may be in danger.
    urgent: tuple[str, ...] = ()
    # What a listing that meets the need says. Visitors may type these too.
    wording: tuple[str, ...] = ()
    # What a listing that may help says.
    related: tuple[str, ...] = ()
    # What a listing says that has the wording but is for something else.
    unlike: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """In the active language."""
        return self.name_es if self.name_es and (get_language() or "").startswith("es") else self.name

    @property
    def is_named_in_language(self) -> bool:
        """Whether its `label` is in the active language."""
        language = (get_language() or "en")[:2]
        return language == "en" or (language == "es" and bool(self.name_es))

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
    parts = " ".join(text.lower().replace("\n", ",").replace(";", ",").split()).split(",")
    return tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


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
        self.by_key = {need.key: need for need in needs}
        # Each with the words that it is written with.
        self.urgent: dict[Key, set[str]] = {}
        # The words of each way in which a phrase that visitors say is written, and the need that has it so.
        self.said: dict[Key, dict[tuple[str, ...], set[str]]] = {}
        meant: dict[Key, tuple[Need, ...]] = {}
        worded: dict[Key, tuple[int, Need]] = {}
        for need in self.by_key.values():
            keys: dict[Key, None] = {}
            for words in _folded(need.said):
                keys[key := key_of(words)] = None
                self.said.setdefault(key, {}).setdefault(tuple(words), set()).add(need.key)
            for words in _folded(need.urgent):
                keys[key := key_of(words)] = None
                self.urgent.setdefault(key, set()).update(words)
            for key in keys:
                meant[key] = (*meant.get(key, ()), need)
            for place, key in enumerate(map(key_of, _folded(need.wording))):
                if key not in worded or place < worded[key][0]:
                    worded[key] = place, need
        # A wording that several needs share leads to the one that puts it first.
        self.needs = {key: (need,) for key, (_, need) in worded.items()} | meant
        self.beginnings = {key[:end] for key in self.needs for end in range(1, len(key))}

    def by_telling_word(self, meaning: str) -> Iterator[tuple[Key, list[str]]]:
        """The phrases of several telling words whose first has this sense, each with those words."""
        for key in self._phrases_with.get(meaning, ()):
            if len(telling := _telling(key)) > 1 and telling[0] == meaning:
                yield key, telling

    def cues(self, meaning: str) -> dict[str, float]:
        """By a need's key, how surely a word of this sense points to it. The more needs share it, the less."""
        credits: dict[str, float] = defaultdict(float)
        whole = set(self._hinted.get(meaning, ()))
        for key in self._phrases_with.get(meaning, ()):
            for need in self.needs[key]:
                credits[need.key] = min(credits[need.key] + PART_OF_PHRASE / len(key), PART_OF_PHRASE)
                if len(key) == 1:
                    whole.add(need.key)
        credits.update(dict.fromkeys(sorted(whole), 1.0))
        total = max(sum(credits.values()), 1)
        return {
            key: credit / total**SHARING for key, credit in credits.items() if self.by_key[key].role != NeedRole.GROUP
        }

    def other_groups(self, needs: Sequence[Need]) -> list[str]:
        """Words for the groups of people that these needs are not about."""
        own = {
            sense(word) for need in needs for word in fold(" ".join((need.name, *need.wording, *need.related))).split()
        }
        return [word for words in self._group_words if own.isdisjoint(map(sense, words)) for word in words]

    # What follows is worked out when first wanted, so that a process's first search need not wait for it all.

    @cached_property
    def _phrases_with(self) -> dict[str, list[Key]]:
        keys = defaultdict(list)
        for key in self.needs:
            if key not in self.urgent:
                for meaning in key if len(key) > 1 else map(sense, key):
                    keys[meaning].append(key)
        return keys

    @cached_property
    def _group_words(self) -> list[list[str]]:
        groups = (need for need in self.by_key.values() if need.role == NeedRole.GROUP and need.key not in _ANYONE)
        return [[words[0] for words in _folded(need.wording[:4]) if len(words) == 1] for need in groups]

    @cached_property
    def _hinted(self) -> dict[str, list[str]]:
        needs = defaultdict(list)
        for need in self.by_key.values():
            for word in fold(" ".join(need.hints)).split():
                needs[sense(word)].append(need.key)
        return needs

    @cached_property
    def spellings(self) -> dict[str, str]:
        """Each word as it is properly written, by its folded form."""
        phrases = (phrase for need in self.by_key.values() for name in LISTS for phrase in getattr(need, name))
        spellings = {}
        for written in dict.fromkeys(" ".join(phrases).split()):
            words = [written] if written.isascii() and written.isalnum() else fold(written).split()
            spellings.update({word: written if len(words) == 1 else word for word in words})
        return spellings

    @cached_property
    def added_phrases(self) -> list[str]:
        """Those that staff have given for visitors to type."""
        edited = (
            (need, shipped_need(key)) for key, need in self.by_key.items() if need is not shipped_needs().get(key)
        )
        return [
            phrase
            for need, shipped in edited
            for name in ("said", "urgent", "hints", "wording")
            for phrase in getattr(need, name)
            if phrase not in getattr(shipped, name)
        ]

    @cached_property
    def run_together(self) -> dict[str, str]:
        """Such as "foodbank"."""
        phrases = [phrase for need in self.by_key.values() for phrase in need.said + need.urgent + need.wording]
        return {
            "".join(words): phrase
            for phrase, words in zip(phrases, _folded(phrases), strict=True)
            if len(words) == 2 and UNSAID.isdisjoint(words)
        }

    @cached_property
    def pairs(self) -> set[tuple[str, str]]:
        return {pair for key in self.needs for pair in pairwise(key)}


def _folded(phrases: Iterable[str]) -> Iterator[list[str]]:
    return map(split_words, phrases)


def _telling(key: Key) -> list[str]:
    return [meaning for meaning in dict.fromkeys(key) if meaning not in FILLER_SENSES]


@once_per_request
def current_thesaurus() -> Thesaurus:
    """One small query, so that an edit reaches every process at once."""
    return _thesaurus(
        fetch_value("SELECT jsonb_object_agg(key, changes)::text FROM core_thesaurusentry WHERE changes <> '{}'")
    )


@lru_cache(maxsize=1)
def _thesaurus(edits: str | None) -> Thesaurus:
    edited = {key: shipped_need(key).changed(changes) for key, changes in orjson.loads(edits or "{}").items()}
    return Thesaurus(need for need in (shipped_needs() | edited).values() if need.is_used)
