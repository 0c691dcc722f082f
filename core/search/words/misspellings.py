"""Whether one word is a likely misspelling of another, and not just a different word that looks like it."""

import re
from functools import lru_cache

from rapidfuzz.distance import OSA, Levenshtein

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


@lru_cache(maxsize=20_000)
def sound(word: str) -> str:
    """The same for "counceling" and "counseling", and for "sicologo" and "psicologo"."""
    for spelling, said in _SOUNDS:
        word = spelling.sub(said, word)
    return word


def is_misspelling(typed: str, meant: str, *, is_likely: bool) -> bool:
    """`is_likely`: people often search for `meant`, so less evidence will do.

    Short words have many real neighbours, so the shorter the word, the fewer kinds of slip are believed.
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
    # Two slips can make nearly any word of another: "location" and "lactation".
    if distance == 2 and length < 12:
        return sorted(typed) == sorted(meant)
    return all(
        _is_natural(edit.tag, typed, meant, edit.src_pos, edit.dest_pos) for edit in Levenshtein.editops(typed, meant)
    )


def is_spelt_by_ear(typed: str, meant: str) -> bool:
    """Looser than a slip, so only for what is no word at all: "resumay", "syciatrist"."""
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
