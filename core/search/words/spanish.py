"""Reads Spanish word by word as English, so that every English phrase of the thesaurus serves both languages."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from core.publishing.index_text import fold
from core.search.words.common_words import DATA, is_plain_english

_PRONOUNS = ("", "me", "te", "se", "nos", "lo", "la", "le", "los", "las", "les")
_AR_FORMS = "o a as amos an e es emos en aste aron aba abas abamos aban ado ada ados adas are ara aran aria"
_ER_FORMS = "o e es emos imos en a as amos an i iste io ieron ia iamos ian ido ida idos idas era ira eria iria iera"
_ENDINGS = {
    infinitive: frozenset(forms.split()) | {form + pronoun for form in (infinitive, gerund) for pronoun in _PRONOUNS}
    for infinitive, gerund, forms in (("ar", "ando", _AR_FORMS), ("er", "iendo", _ER_FORMS), ("ir", "iendo", _ER_FORMS))
}
_LAST_VOWEL = re.compile(r"[eou](?=[^aeiou]+$)")
_STRESSED = {"e": ("ie", "i"), "o": ("ue", "u"), "u": ("ue",)}
_BEFORE_E = {"g": "gu", "c": "qu", "z": "c"}


class Gloss(NamedTuple):
    # The infinitive, or the masculine singular.
    headword: str
    english: str


def glosses(words: Sequence[str]) -> dict[str, Gloss]:
    """Nothing unless the text is Spanish, since "come", "son" and "pan" are words of both languages."""
    english = sum(map(is_plain_english, words))
    if 2 * english > len(words):
        return {}
    found = {word: gloss for word in words if (gloss := gloss_of(word))}
    spanish = sum(word in found and found[word].english != word and not is_plain_english(word) for word in words)
    return found if spanish > english else {}


def gloss_of(word: str) -> Gloss | None:
    fixed, words, verbs = _glossary()
    if word in fixed:
        return Gloss(word, fixed[word])
    for number in (word, word.removesuffix("s"), word.removesuffix("es")):
        if number in words:
            return Gloss(number, words[number])
    for length in range(len(word) - 1, 2, -1):
        for verb in verbs.get(word[:length], ()):
            if word[length:] in _ENDINGS[verb.headword[-2:]]:
                return verb
    if (feminine := word.removesuffix("s")).endswith("a"):
        for masculine in (feminine[:-1] + "o", feminine[:-1]):
            if masculine in words:
                return Gloss(masculine, words[masculine])
    return None


def spanish_words() -> list[str]:
    _, words, verbs = _glossary()
    return [*words, *{verb.headword for each in verbs.values() for verb in each}]


@cache
def _glossary() -> tuple[dict[str, str], dict[str, str], dict[str, list[Gloss]]]:
    lists = tomllib.loads((DATA / "spanish.toml").read_text("utf-8"))
    verbs: dict[str, list[Gloss]] = {}
    for infinitive, english in _entries(lists["verbs"]):
        for stem in _stems(infinitive):
            verbs.setdefault(stem, []).append(Gloss(infinitive, english))
    return dict(_entries(lists["fixed"])), dict(_entries(lists["words"])), verbs


def _entries(text: str) -> Iterator[tuple[str, str]]:
    for entry in re.split(r"[;\n]", text.strip()):
        english, *spanish = fold(entry).split()
        yield from ((word, english) for word in spanish)


def _stems(infinitive: str) -> set[str]:
    """Those of "almorzar" include "almuerz" and "almuerc". Most verbs use only the first, and the rest do no harm."""
    stem = infinitive[:-2]
    stems = {stem}
    if vowel := _LAST_VOWEL.search(stem):
        stems.update(stem[: vowel.start()] + changed + stem[vowel.end() :] for changed in _STRESSED[vowel[0]])
    return stems | {each[:-1] + _BEFORE_E[each[-1]] for each in stems if each[-1] in _BEFORE_E}
