"""Corrects words against the thesaurus and the published view's own words. A real word is left as it is."""

import gzip
import re
import tomllib
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA, Levenshtein

from core.search.words.common_words import DATA, FILLER, UNSAID, is_everyday, is_plain_english, sense
from core.search.words.inflections import numbers_of, singular
from core.search.words.spanish import gloss_of, glosses, spanish_words
from core.search.words.terms import forms_of, words_like
from core.search.words.thesaurus import Thesaurus, split_phrases

MOST_CHECKED = 10
# Directories have misspellings of their own. A word in this few entries may be one.
FEW_ENTRIES = 2
# With a capital, a word shorter than this is taken for a name unless it resembles one of the thesaurus's.
SHORTEST_NAME_CORRECTED = 8
SHORTEST_CORRECTED_TO_RARE = 9
_VOWELS = frozenset("aeiouy")
# These make one English word from another: "sleepy", "broker", "custodial".
_ENDINGS = ("ly", "ry", "py", "ty", "er", "al", "ed", "ing", "ive", "ist")
_KEYS = {
    letter: (row, column + row / 2)
    for row, letters in enumerate(("qwertyuiop", "asdfghjkl", "zxcvbnm"))
    for column, letter in enumerate(letters)
}
_SOUNDS = [
    (re.compile(spelling), sound)
    for spelling, sound in (
        (r"^ps", "s"), (r"^kn", "n"), (r"^wr", "r"), (r"ph", "f"), (r"(?<=[aeiou])gh(?=t)", ""),
        (r"(?:ti|ci|ssi|si|sh)(?=[oae]n)", "sh"), (r"s?c(?=[eiy])|z", "s"), (r"ck|qu|c(?!h)", "k"), (r"x", "ks"),
        (r"d?g(?=[eiy])", "j"), (r"(?<![sct])h", ""), (r"(?<=\w{3}[^aeiou])e$", ""), (r"[aeiouy]+", "a"),
        (r"(.)\1+", r"\1"),
    )
]  # fmt: skip
_SHORTHAND = {
    typed: meant
    for meant, ways in tomllib.loads((DATA / "shorthand.toml").read_text("utf-8")).items()
    for typed in split_phrases(ways)
}
_AGE = re.compile(r"^(\d\d?)(?:yo|yrs?old|yearold)$")
_ACCENTED = dict(zip("aeioun", "áéíóúñ", strict=True))
# The Spanish list has only dictionary forms. Each ending is tried in place of the one before it.
_SPANISH_ENDINGS = (
    ("", ""), ("s", ""), ("es", ""), ("a", "o"), ("as", "o"),
    *((ending, "ar") for ending in ("o", "a", "an", "amos", "aron", "aba", "ando", "ado", "ada", "arme", "arse")),
    *((ending, verb) for ending in ("iendo", "ieron", "ido", "ida", "emos", "imos") for verb in ("er", "ir")),
)  # fmt: skip


class Spelling(NamedTuple):
    # What to search for instead of words that no entry has.
    corrections: dict[str, str]
    # What real words, and those that an entry or two do have, may also mean.
    guesses: dict[str, str]
    # Neither English nor Spanish, in no entry, and like no word that is.
    unknown: frozenset[str] = frozenset()


def in_full(words: Sequence[str]) -> list[str]:
    """With "because" for "bc", "nowhere" for "no where", and "8 year old" for "8yo"."""
    full, at = list[str](), 0
    while at < len(words):
        joined = _SHORTHAND.get(" ".join(words[at : at + 2])) if at + 1 < len(words) else None
        full += (joined or _SHORTHAND.get(words[at]) or _AGE.sub(r"\1 year old", words[at])).split()
        at += 2 if joined else 1
    return full


def check_spelling(words: Sequence[str], capitalised: Collection[str], thesaurus: Thesaurus) -> Spelling:
    said = [word for word in words if word not in UNSAID]
    doubtful = [word for word in dict.fromkeys(said) if _is_doubtful(word, thesaurus)]
    unknown = {word for word in said if not word.isascii() and word not in thesaurus.spellings}
    known = forms_of([*doubtful, *unknown], with_kin=doubtful) if doubtful or unknown else {}
    entries = {word: sum(form.entries for form in forms if not form.is_kin) for word, forms in known.items()}
    spelling = Spelling({}, {})
    may_be_spanish = 3 * sum(map(is_plain_english, words)) < len(words)
    is_english = bool(doubtful) and not glosses(words) and any(_is_only_english(word) for word in words)
    for word in [word for word in doubtful if entries.get(word, 0) <= FEW_ENTRIES][:MOST_CHECKED]:
        if is_real(word, may_be_spanish=may_be_spanish):
            # It is still searched for, but "hart attack" must be understood.
            if word not in known and (meant := _in_urgent_phrase(word, said, thesaurus)):
                spelling.guesses[word] = meant
            continue
        meant = _in_phrase(word, said, thesaurus, is_english=is_english) or _in_thesaurus(
            word, word in capitalised, may_be_spanish, thesaurus, is_english=is_english
        )
        if word in known:
            if meant and len(word) > 5:
                spelling.guesses[word] = meant
        elif meant := meant or _in_index(word, word in capitalised):
            spelling.corrections[word] = meant
            said = [meant if each == word else each for each in said]
        else:
            unknown.add(word)
    return spelling._replace(unknown=frozenset(unknown - known.keys()))


def looks_misspelt(word: str, thesaurus: Thesaurus) -> bool:
    """Whether it would be corrected to a word of the thesaurus."""
    return bool(_in_thesaurus(word, False, True, thesaurus))


def _is_doubtful(word: str, thesaurus: Thesaurus) -> bool:
    if not (3 <= len(word) <= 25 and word.isascii() and word.isalpha()) or is_everyday(word):
        return False
    return not any(number in FILLER or number in thesaurus.spellings for number in numbers_of(word))


def _in_phrase(word: str, said: Sequence[str], thesaurus: Thesaurus, *, is_english: bool) -> str:
    """A neighbour settles what a short or badly mangled word is: "food stmps", "kil myself"."""
    before, after = _neighbours(word, said)

    def fits(meant: str) -> bool:
        key = sense(meant)
        pairs = thesaurus.pairs & {(before, key), (key, after)}
        # Nearly anything follows "need" or "no".
        telling = any(not FILLER.issuperset(set(pair) - {key}) for pair in pairs)
        distance = OSA.distance(word, meant)
        if sound(word) == sound(meant) or (distance == 1 and word[0] == meant[0]):
            return bool(pairs)
        return telling and distance <= (1 if len(word) < 6 else 2)

    fitting = list(filter(fits, _nearest(word, thesaurus.spellings)))
    return next(iter(_english(fitting) if is_english else fitting), "")


def _is_only_english(word: str) -> bool:
    return is_plain_english(word) or (len(word) > 3 and _has("en", word) and not _has("es", word))


def _english(words: Sequence[str]) -> list[str]:
    """Without the Spanish ones. The English list lacks some words, such as "suboxone", that are no Spanish either."""
    spanish = (each for each in words if not _has("en", each) and is_real(each, may_be_spanish=True))
    return sorted(set(words).difference(spanish), key=words.index)


def _in_urgent_phrase(word: str, said: Sequence[str], thesaurus: Thesaurus) -> str:
    before, after = _neighbours(word, said)
    for meant, _, _ in process.extract_iter(word, thesaurus.spellings.keys(), scorer=OSA.distance, score_cutoff=1):
        key = sense(meant)
        if sound(word) == sound(meant) and ((before, key) in thesaurus.urgent or (key, after) in thesaurus.urgent):
            return meant
    return ""


def _neighbours(word: str, said: Sequence[str]) -> list[str]:
    at = said.index(word)
    return [sense(said[place]) if 0 <= place < len(said) else "" for place in (at - 1, at + 1)]


def _in_thesaurus(
    word: str, is_capitalised: bool, may_be_spanish: bool, thesaurus: Thesaurus, *, is_english: bool = False
) -> str:
    if word in thesaurus.run_together:
        return thesaurus.run_together[word]
    known = [*thesaurus.spellings, *(each for each in FILLER if len(each) > 5)]
    near = _nearest(word, known + spanish_words() if may_be_spanish else known)
    # The thesaurus may have only the plural.
    near += [each[:-1] for each in near if each.endswith("s") and _has("en", each[:-1])]
    needs = [meant for meant in near if (singular(meant),) in thesaurus.needs]
    # A short word that is only part of a phrase, such as "spring" or "cost", is no likelier than any other.
    likely = [meant for meant in near if is_misspelling(word, meant, is_likely=len(meant) > 7 or meant in needs)]
    if not likely and not is_capitalised:
        likely = [meant for meant in needs if is_spelt_by_ear(word, meant)]
    if is_english:
        # A Spanish word for a need is still better than nothing.
        likely = _english(likely) or [meant for meant in likely if meant in needs]
    return min(
        likely,
        key=lambda meant: (OSA.distance(word, meant), sound(word) != sound(meant), meant not in needs),
        default="",
    )


def _in_index(word: str, is_capitalised: bool) -> str:
    if len(word) < (SHORTEST_NAME_CORRECTED if is_capitalised else 6):
        return ""
    likely = [meant for meant in _nearest(word, words_like(word, 2)) if is_misspelling(word, meant, is_likely=False)]
    if not likely:
        return ""
    entries = {meant: sum(form.entries for form in forms) for meant, forms in forms_of(likely).items()}
    # What few entries have is often a name, or a misspelling of their own: "hoarding" is not "Harding".
    if len(word) < SHORTEST_CORRECTED_TO_RARE:
        likely = [meant for meant in likely if entries.get(meant, 0) > FEW_ENTRIES or is_mistyped(word, meant)]
    return min(likely, key=lambda meant: (OSA.distance(word, meant), -entries.get(meant, 0)), default="")


def _nearest(word: str, words: Iterable[str]) -> list[str]:
    found = process.extract(word, list(words), scorer=OSA.distance, score_cutoff=3 if len(word) > 6 else 2, limit=None)
    return [meant for meant, _, _ in sorted(found, key=lambda each: (each[1], each[0]))]


@lru_cache(maxsize=20_000)
def sound(word: str) -> str:
    """The same for "counceling" and "counseling", and for "sicologo" and "psicologo"."""
    for spelling, said in _SOUNDS:
        word = spelling.sub(said, word)
    return word


def is_misspelling(typed: str, meant: str, *, is_likely: bool) -> bool:
    """Not just another word that looks like it. `is_likely`: `meant` is often searched for, so less evidence will do.

    Short words have many real neighbours, so the shorter the word, the fewer kinds of mistake are believed.
    """
    length = max(len(typed), len(meant)) - (0 if is_likely else 2)
    distance = OSA.distance(typed, meant)
    if length < 4 or len(typed) < 4 or not 0 < distance <= (3 if is_likely else 1 + len(typed) // 12):
        return False
    if is_mistyped(typed, meant):
        return True
    if _has_another_ending(typed, meant, is_likely):
        return False
    if sound(typed) == sound(meant) and length >= (5, 8, 11)[distance - 1]:
        return True
    if typed[0] != meant[0] or length < (5, 9, 99)[distance - 1]:
        return False
    # Two mistakes can make nearly any word of another: "location" and "lactation".
    if distance == 2 and length < 12:
        return sorted(typed) == sorted(meant)
    return all(
        _is_natural(edit.tag, typed, meant, edit.src_pos, edit.dest_pos) for edit in Levenshtein.editops(typed, meant)
    )


def is_spelt_by_ear(typed: str, meant: str) -> bool:
    """Looser than `is_misspelling`, so only for what is no word at all: "resumay", "syciatrist"."""
    said, heard = (sound(word.replace("ch", "c")).rstrip("a") for word in (typed, meant))
    if len(typed) > 6 and typed[0] == meant[0] and OSA.distance(typed, meant) == 1:
        return True
    is_near = OSA.distance(typed, meant) <= len(meant) // 3
    return len(typed) > 4 and is_near and said[:1] == heard[:1] and OSA.distance(said, heard) <= len(heard) // 8


def _has_another_ending(typed: str, meant: str, is_likely: bool) -> bool:
    """That most often makes another word: "Maria" and "Mario", "demand" and "demanda", "violation" and "violacion"."""
    if typed.endswith("tion") and meant.endswith("cion"):
        return True
    if typed[-1] == meant[-1]:
        return False
    if meant.startswith(typed):
        return not is_likely or len(meant) > len(typed) + 1 or meant[-1] in "adors"
    is_near = OSA.distance(typed, meant) == 1 or (sound(typed) == sound(meant) and meant[-1] not in "aos")
    return not is_likely or not is_near or typed.endswith(_ENDINGS)


def is_mistyped(typed: str, meant: str) -> bool:
    """Two letters are swapped, or one is doubled or not doubled."""
    is_close = OSA.distance(typed, meant) == 1 and typed[0] == meant[0]
    return is_close and (sorted(typed) == sorted(meant) or _single(typed) == _single(meant))


def _is_natural(edit: str, typed: str, meant: str, at: int, meant_at: int) -> bool:
    if edit == "insert":
        # A missing letter, which in a short word must be a vowel: "hose" is not "house" less one.
        return len(meant) > 5 or (meant[meant_at] in _VOWELS and meant_at < len(meant) - 1 and len(typed) > 3)
    if edit == "replace":
        pair = {typed[at], meant[meant_at]}
        return len(typed) > 5 and (pair <= _VOWELS or pair <= set("mn") or pair <= set("bv") or _are_near(*pair))
    beside = typed[max(at - 1, 0) : at] + typed[at + 1 : at + 2]
    return typed[at] in _VOWELS or len(typed) > 7 or any(_are_near(typed[at], letter) for letter in beside)


def _are_near(one: str, other: str) -> bool:
    if one not in _KEYS or other not in _KEYS:
        return False
    return all(abs(a - b) <= 1 for a, b in zip(_KEYS[one], _KEYS[other], strict=True))


def _single(word: str) -> str:
    return re.sub(r"(.)\1+", r"\1", word)


@lru_cache(maxsize=5000)
def is_real(word: str, *, may_be_spanish: bool) -> bool:
    """By the English and Spanish word lists of pyspellchecker."""
    if _has("en", word):
        return True
    # "Sicólogo" is allowed, but listings and the thesaurus write "psicólogo".
    if not may_be_spanish or word.startswith(("sico", "siqu")):
        return False
    headwords = {word.removesuffix(ending) + instead for ending, instead in _SPANISH_ENDINGS if word.endswith(ending)}
    return bool(gloss_of(word)) or any(_has("es", each) for headword in headwords for each in _accentings(headword))


def _accentings(word: str) -> list[str]:
    return [
        word,
        *(word[:at] + _ACCENTED[letter] + word[at + 1 :] for at, letter in enumerate(word) if letter in _ACCENTED),
    ]


def _has(language: str, word: str) -> bool:
    """A binary search of the file's sorted lines. `SpellChecker` would parse them, at ten times the time and memory."""
    text, wanted = _text(language), word.encode()
    low, high = 2, len(text) - 2
    while low < high:
        start = text.rfind(b'\n"', 0, (low + high) // 2 + 2) + 2
        found = text[start : text.index(b'"', start)]
        if found == wanted:
            return True
        low, high = (text.index(b"\n", start) + 1, high) if found < wanted else (low, start - 2)
    return False


@cache
def _text(language: str) -> bytes:
    return gzip.decompress(files("spellchecker").joinpath(f"resources/{language}.json.gz").read_bytes())
