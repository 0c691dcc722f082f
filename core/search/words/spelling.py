"""Corrects words against the thesaurus and the published view's own words."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from core.search.words.common_words import FILLER, UNSAID, is_everyday, is_plain_english, sense
from core.search.words.dictionary import is_real
from core.search.words.inflections import numbers_of, singular
from core.search.words.misspellings import is_misspelling, is_mistyped, is_spelt_by_ear, sound
from core.search.words.spanish import spanish_words
from core.search.words.thesaurus import Thesaurus
from core.search.words.vocabulary import forms_of, words_like

MOST_CHECKED = 10
# Directories have slips of their own. A word in this few entries may be one.
FEW_ENTRIES = 2
# With a capital, a word shorter than this is taken for a name unless it resembles one of the thesaurus's.
SHORTEST_NAME_CORRECTED = 8
SHORTEST_CORRECTED_TO_RARE = 9


class Spelling(NamedTuple):
    # What to search for instead of words that no entry has.
    corrections: dict[str, str]
    # What real words, and those that an entry or two do have, may also mean.
    guesses: dict[str, str]


def check_spelling(words: Sequence[str], capitalised: Collection[str], thesaurus: Thesaurus) -> Spelling:
    said = [word for word in words if word not in UNSAID]
    doubtful = [word for word in dict.fromkeys(said) if _is_doubtful(word, thesaurus)]
    known = forms_of(doubtful, with_kin=doubtful) if doubtful else {}
    entries = {word: sum(form.entries for form in forms if not form.is_kin) for word, forms in known.items()}
    spelling = Spelling({}, {})
    may_be_spanish = 3 * sum(map(is_plain_english, words)) < len(words)
    for word in [word for word in doubtful if entries.get(word, 0) <= FEW_ENTRIES][:MOST_CHECKED]:
        if is_real(word, may_be_spanish=may_be_spanish):
            # It is still searched for, but "hart attack" must be understood.
            if word not in known and (meant := _in_urgent_phrase(word, said, thesaurus)):
                spelling.guesses[word] = meant
            continue
        meant = _in_phrase(word, said, thesaurus) or _in_thesaurus(word, word in capitalised, may_be_spanish, thesaurus)
        if word in known:
            if meant and len(word) > 5:
                spelling.guesses[word] = meant
        elif meant := meant or _in_index(word, word in capitalised):
            spelling.corrections[word] = meant
            said = [meant if each == word else each for each in said]
    return spelling


def _is_doubtful(word: str, thesaurus: Thesaurus) -> bool:
    if not (3 <= len(word) <= 25 and word.isascii() and word.isalpha()) or is_everyday(word):
        return False
    return not any(number in FILLER or number in thesaurus.spellings for number in numbers_of(word))


def _in_phrase(word: str, said: Sequence[str], thesaurus: Thesaurus) -> str:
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

    return next(filter(fits, _nearest(word, thesaurus.spellings)), "")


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


def _in_thesaurus(word: str, is_capitalised: bool, may_be_spanish: bool, thesaurus: Thesaurus) -> str:
    if word in thesaurus.run_together:
        return thesaurus.run_together[word]
    known = [*thesaurus.spellings, *(each for each in FILLER if len(each) > 5)]
    near = _nearest(word, known + spanish_words() if may_be_spanish else known)
    needs = [meant for meant in near if (singular(meant),) in thesaurus.needs]
    # A short word that is only part of a phrase, such as "spring" or "cost", is no likelier than any other.
    slips = [meant for meant in near if is_misspelling(word, meant, is_likely=len(meant) > 7 or meant in needs)]
    if not slips and not is_capitalised:
        slips = [meant for meant in needs if is_spelt_by_ear(word, meant)]
    return min(
        slips,
        key=lambda meant: (OSA.distance(word, meant), sound(word) != sound(meant), meant not in needs),
        default="",
    )


def _in_index(word: str, is_capitalised: bool) -> str:
    if len(word) < (SHORTEST_NAME_CORRECTED if is_capitalised else 6):
        return ""
    slips = [meant for meant in _nearest(word, words_like(word, 2)) if is_misspelling(word, meant, is_likely=False)]
    if not slips:
        return ""
    entries = {meant: sum(form.entries for form in forms) for meant, forms in forms_of(slips).items()}
    # What few entries have is often a name, or a slip of their own: "hoarding" is not "Harding".
    if len(word) < SHORTEST_CORRECTED_TO_RARE:
        slips = [meant for meant in slips if entries.get(meant, 0) > FEW_ENTRIES or is_mistyped(word, meant)]
    return min(slips, key=lambda meant: (OSA.distance(word, meant), -entries.get(meant, 0)), default="")


def _nearest(word: str, words: Iterable[str]) -> list[str]:
    found = process.extract(word, list(words), scorer=OSA.distance, score_cutoff=3 if len(word) > 6 else 2, limit=None)
    return [meant for meant, _, _ in sorted(found, key=lambda each: (each[1], each[0]))]
