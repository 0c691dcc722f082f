"""Which needs a text speaks of, and which of them it asks for."""

import tomllib
from collections import defaultdict
from collections.abc import Sequence
from itertools import dropwhile
from typing import NamedTuple

from core.search.words.common_words import (
    DATA,
    FILLER,
    FORMS_OF_HELP,
    GENERIC,
    JOINING,
    NEGATIONS,
    POSSESSIVES,
    REQUESTING,
    UNSAID,
    is_everyday,
    is_telling,
    sense,
)
from core.search.words.phrases import Fit, PhraseMatch, TextReading, without_overlaps
from core.search.words.thesaurus import Need, NeedRole, Thesaurus, split_phrases

MOST_NEEDS = 5
# What a need counts for when it is only the story behind the main one.
BACKGROUND = 0.3
# What cues must be worth to count beside a need that is named.
CUES_BESIDE = {NeedRole.BROAD.value: 0.9, NeedRole.NEED.value: 1.2}
# A text of fewer words is all request.
SHORTEST_STORY = 6
_HAVING = frozenset({"has", "have", "had"})
_ASKING = frozenset({"need", "needs", "want", "wants", "looking", "find", "help", "where", "how", "apply", "afford"})
_EXPLAINING = frozenset({"because", "cause", "since", "after", "due", "like"})
_CLAUSE_STARTS = JOINING | {"but", "so", "now"}
_SURENESS = {Fit.KNIT: 1.1, Fit.LOOSE: 0.9, Fit.SCATTERED: 0.85, Fit.WORD: 0.7, Fit.CUES: 1.1}
NARROWER = {
    key: frozenset(split_phrases(keys))
    for key, keys in tomllib.loads((DATA / "narrower.toml").read_text("utf-8")).items()
}
# These may come between "need" and what is needed, as in "need to find someone who can".
_ON_THE_WAY = UNSAID | {"get", "find", "see", "talk", "someone", "somebody", "who", "can", "help", "good", "new"}
_ON_THE_WAY |= {"little", "better", "another", "more", "real", "quick", "emergency", "somewhere", "just"}
# After the need that opens a search, these begin what only says more of it: "shelter that takes pets".
_QUALIFYING = frozenset({"for", "that", "who", "which", "where", "open", "after", "before", "near", "in", "because"})
_BEFORE_A_REQUEST = GENERIC | _ASKING | UNSAID | {"i", "can", "do", "get", "there", "pay", "paying"}
_NARRATING = POSSESSIVES | {"lost", "got", "was", "had", "left", "just", "im", "broke"}
_FORMS = GENERIC.union(*FORMS_OF_HELP)
# A word that belongs to one need alone is worth 1.
ENOUGH = 0.55
# A lone keyword is better searched for as it is.
FEWEST_WORDS = 3


class Mention(NamedTuple):
    need: Need
    # The words that told of it.
    words: tuple[str, ...]
    # Whether it is what is asked for, or only says more about that.
    is_wanted: bool
    # Those, and the words of other phrases for the same need.
    all_words: tuple[str, ...]
    # 1, or less for a need that is wanted but is not the point of the text.
    weight: float = 1.0
    # One point each: it is said in several words, and its clause asks for it.
    plainness: int = 0
    # The sentence encoder chose it.
    is_guessed: bool = False
    # The text asks for it outright, so the rest can only make it more exact.
    is_requested: bool = False
    # The text begins with it.
    is_opening: bool = False
    # It is joined to another need, as in "food and diapers".
    is_listed: bool = False
    # Only single words point to it.
    is_hinted: bool = False


class Cues(NamedTuple):
    """What single words say about a need, where no phrase says it."""

    need: Need
    # What the word at each place in the sentence is worth.
    worth: dict[int, float]

    @property
    def total(self) -> float:
        return sum(self.worth.values())


def mentions_in(
    words: Sequence[str], readings: Sequence[TextReading], phrases: Sequence[PhraseMatch], thesaurus: Thesaurus
) -> tuple[Mention, ...]:
    """The main need first."""
    english = readings[-1].words
    phrases = [phrase for phrase in without_overlaps(phrases) if not _is_in_passing(phrase, english)]
    exact = [phrase for phrase in phrases if phrase.has(NeedRole.NEED)]
    is_settled = len(exact) == 1 and (exact[0].fit != Fit.WORD or len(words) < SHORTEST_STORY)
    people = {place for phrase in phrases if phrase.has(NeedRole.GROUP) for place in phrase.places}
    cues = {} if is_settled or len(words) == 1 else cues_in(readings, people, thesaurus)
    if all(phrase.fit == Fit.WORD for phrase in exact) and (guess := _guess(cues, readings[-1], phrases)):
        phrases, exact = [*phrases, guess], [*exact, guess]
    requested = _requested(phrases, english)
    if exact:
        exact += [phrase for phrase in requested if phrase not in exact]
    main = _main(exact, requested, english, cues, thesaurus)
    has_field = any(need.key in NARROWER for phrase in phrases if not _is_only_who(phrase) for need in phrase.needs)
    named = [phrase for phrase in phrases if phrase.fit != Fit.CUES and not _is_only_who(phrase)]
    only_who = {place for phrase in phrases if _is_only_who(phrase) for place in phrase.places}
    mentions: dict[str, Mention] = {}
    for phrase in sorted(phrases, key=lambda phrase: phrase in exact and phrase not in main):
        own = tuple(words[place] for place in phrase.places)
        weight = BACKGROUND if phrase in exact and phrase not in main else 1
        is_opening = phrase in named and _comes_first(phrase, only_who, english)
        is_listed = phrase in named and any(_are_listed(phrase, each, english) for each in named)
        for need in phrase.needs:
            # "No insurance" asks for a doctor, but not beside "therapy".
            is_broad = need.role == NeedRole.BROAD and not (has_field and _is_only_who(phrase))
            stands_alone = is_broad and (not (exact or requested) or _is_listed(phrase, english))
            is_requested = need.role != NeedRole.GROUP and phrase in requested and (phrase in main or not exact)
            is_wanted = need.role == NeedRole.NEED or phrase.fit == Fit.CUES or stands_alone or is_requested
            earlier = mentions.get(need.key) or Mention(need, own, is_wanted, (), weight)
            mentions[need.key] = earlier._replace(
                is_wanted=is_wanted or earlier.is_wanted,
                all_words=tuple(dict.fromkeys(earlier.all_words + own)),
                plainness=max(_plainness(phrase, english), earlier.plainness),
                is_requested=is_requested or earlier.is_requested,
                is_opening=is_opening or earlier.is_opening,
                is_listed=is_listed or earlier.is_listed,
                is_hinted=phrase.fit == Fit.CUES,
            )
    return tuple(sorted(mentions.values(), key=lambda mention: (not mention.is_wanted, -mention.weight))[:MOST_NEEDS])


def _requested(phrases: Sequence[PhraseMatch], words: Sequence[str]) -> list[PhraseMatch]:
    """Those that follow "need" or "want", or else the one that opens a terse search. Each at its most exact."""
    people = {place for phrase in phrases if _is_only_who(phrase) for place in phrase.places}
    named = [phrase for phrase in phrases if not _is_only_who(phrase) and phrase.fit != Fit.CUES]
    asked = [phrase for phrase in named if _follows_a_request(phrase, words, people)]
    if not asked and named and _opens(named[0], words, people):
        asked = named[:1]
    found = []
    for phrase in asked:
        if phrase.has(NeedRole.NEED) or any(need.key in NARROWER for need in phrase.needs):
            found += _narrower(phrase, phrases) or [phrase]
    return found


def _is_only_who(phrase: PhraseMatch) -> bool:
    return phrase.has(NeedRole.GROUP) and not phrase.has(NeedRole.NEED)


def _narrower(phrase: PhraseMatch, phrases: Sequence[PhraseMatch]) -> list[PhraseMatch]:
    keys = {key for need in phrase.needs for key in NARROWER.get(need.key, ())}
    return [each for each in phrases if any(need.key in keys for need in each.needs)]


def _follows_a_request(phrase: PhraseMatch, words: Sequence[str], people: set[int]) -> bool:
    first, last = phrase.places[0], phrase.places[-1]
    # "Need work done on the roof" asks for no job.
    if first == last and is_everyday(words[first]) and not FILLER.issuperset(words[last + 1 : last + 2]):
        return False
    for place in range(first, -1, -1):
        # "Busco" reads as "find".
        if words[place] in REQUESTING or (words[place] == "find" and "cant" not in words[:place][-1:]):
            return NEGATIONS.isdisjoint(words[:place][-1:])
        if place < first and (words[place] in JOINING or not (words[place] in _ON_THE_WAY or place in people)):
            break
    return False


def _opens(phrase: PhraseMatch, words: Sequence[str], people: set[int]) -> bool:
    """A verb, as in "evicted for no reason", opens a story instead."""
    first, last = phrase.places[0], phrase.places[-1]
    if not people.issuperset(range(first)) or words[first] in FILLER or words[first].endswith("ed"):
        return False
    following, *rest = list(dropwhile(_FORMS.__contains__, words[last + 1 :])) or [""]
    if following == "where" and rest[:1] in (["can"], ["do"]):
        return False
    return phrase.fit != Fit.SCATTERED and following in _QUALIFYING and _ASKING.isdisjoint(rest)


def _plainness(phrase: PhraseMatch, words: Sequence[str]) -> int:
    if phrase.fit == Fit.CUES:
        return 0
    return (sum(is_telling(words[place]) for place in phrase.places) > 1) + (_framing(phrase, words) > 0)


def _comes_first(phrase: PhraseMatch, people: set[int], words: Sequence[str]) -> bool:
    """And is no part of a story, as "lost my job" is."""
    before = (word for place, word in enumerate(words[: phrase.places[0]]) if place not in people)
    own = (word for word in phrase.span(words) if word not in REQUESTING)
    return _BEFORE_A_REQUEST.issuperset(before) and not any(word.endswith("ed") or word in _NARRATING for word in own)


def _are_listed(one: PhraseMatch, other: PhraseMatch, words: Sequence[str]) -> bool:
    first, second = sorted((one.places, other.places))
    return _are_together(one, other, words) and not JOINING.isdisjoint(words[first[-1] + 1 : second[0]])


def _is_in_passing(phrase: PhraseMatch, words: Sequence[str]) -> bool:
    """A lone word that only sets the scene: "while I work", "at my job"."""
    if phrase.fit != Fit.WORD or not phrase.has(NeedRole.NEED) or len(words) < SHORTEST_STORY:
        return False
    [place] = phrase.places
    before = [word for word in words[:place] if word not in POSSESSIVES][-2:]
    return before[-1:] == ["at"] or (is_everyday(words[place]) and _ASKING.isdisjoint(before))


def _guess(cues: dict[str, Cues], reading: TextReading, phrases: Sequence[PhraseMatch]) -> PhraseMatch | None:
    """The need that the cues point to, if they are strong enough to set beside what the text names."""
    named = [need for phrase in phrases for need in phrase.needs if need.role != NeedRole.GROUP]
    best = likeliest(list(cues.values()), reading, {place for phrase in phrases for place in phrase.places})
    if not best or best.need in named or best.total < max((CUES_BESIDE[need.role] for need in named), default=0):
        return None
    return PhraseMatch((), (best.need,), tuple(sorted(best.worth)), Fit.CUES)


def _main(
    phrases: Sequence[PhraseMatch],
    requested: Sequence[PhraseMatch],
    words: Sequence[str],
    cues: dict[str, Cues],
    thesaurus: Thesaurus,
) -> list[PhraseMatch]:
    """Those that are the point. In "I lost my job and can't pay the rent", it is the rent."""
    urgent = [phrase for phrase in phrases if phrase.fit == Fit.DANGER or phrase.key in thesaurus.urgent]
    if urgent or len(phrases) < 2:
        return urgent or list(phrases)

    def claim(phrase: PhraseMatch) -> float:
        support = max(
            sum(worth for place, worth in cues[need.key].worth.items() if place not in phrase.places)
            if need.key in cues
            else 0
            for need in phrase.needs
        )
        # People tell their story first.
        lateness = 0.3 * phrase.places[-1] / len(words)
        is_slight = sum(is_telling(words[place]) for place in phrase.places) < 2
        return (
            _SURENESS[Fit.WORD if is_slight else phrase.fit] + _framing(phrase, words) + min(support, 1) / 2 + lateness
        )

    best = max(requested or phrases, key=claim)
    best = max(_narrower(best, phrases), key=claim, default=best)
    main = [best]
    for phrase in sorted(phrases, key=lambda each: abs(each.places[0] - best.places[0])):
        is_asked = _framing(phrase, words) > 0
        if requested and phrase not in requested:
            # In "need a ride to the dentist" only the ride is asked for, and in "need a ride and a dentist" both are.
            is_asked = is_asked and any(_is_asked_anew(phrase, each, words) for each in main)
        if phrase is not best and (is_asked or any(_are_together(phrase, each, words) for each in main)):
            main.append(phrase)
    return sorted(main, key=lambda phrase: phrase.places)


def _is_asked_anew(phrase: PhraseMatch, earlier: PhraseMatch, words: Sequence[str]) -> bool:
    return not _ASKING.isdisjoint(words[earlier.places[-1] + 1 : phrase.places[0] + 1])


def _framing(phrase: PhraseMatch, words: Sequence[str]) -> float:
    """Above 0 if its clause asks for it, and below if it gives a reason or an example."""
    for word in reversed(words[: phrase.places[0] + 1]):
        if word in _ASKING:
            return 0.7
        if word in _EXPLAINING:
            return -0.5
        if word in _CLAUSE_STARTS:
            break
    return 0


def _are_together(one: PhraseMatch, other: PhraseMatch, words: Sequence[str]) -> bool:
    """As in "food, diapers and clothes"."""
    first, second = sorted((one.places, other.places))
    between = words[first[-1] + 1 : second[0]]
    # Phrases with filler of their own are clauses: "lost my job and my health insurance".
    is_bare = sum(word in FILLER for word in words[first[0] : second[-1] + 1]) <= len(between)
    is_qualified = JOINING.isdisjoint(between) and not {"for", "to", "that"}.isdisjoint(between)
    return is_bare and not is_qualified and all(word in JOINING or word in UNSAID for word in between)


def _is_listed(phrase: PhraseMatch, words: Sequence[str]) -> bool:
    """A search for "food and housing" asks for both, where "housing lawyer" asks for one thing."""
    first, last = phrase.places[0], phrase.places[-1]
    *_, earlier, before = ["", "", *words[:first]]
    after, then, *_ = [*words[last + 1 : last + 3], "", ""]
    # After "my wife with" or "he has" comes what is the case. After "help with" comes what is wanted.
    is_circumstance = before in _HAVING or (before == "with" and earlier not in FILLER and bool(earlier))
    return not is_circumstance and (before in JOINING or (after in JOINING and then not in FILLER))


def cues_in(readings: Sequence[TextReading], left_out: set[int], thesaurus: Thesaurus) -> dict[str, Cues]:
    """By the need's key. A word counts once, however often it is repeated and however it is read."""
    worth: dict[str, dict[int, float]] = defaultdict(dict)
    telling = [place for place, word in enumerate(readings[-1].words) if word not in FILLER and place not in left_out]
    for reading in readings:
        places = {sense(reading.words[place]): place for place in telling if reading.words[place] not in FILLER}
        for meaning, place in places.items():
            for key, share in thesaurus.cues(meaning).items():
                worth[key][place] = max(share, worth[key].get(place, 0))
    return {key: Cues(thesaurus.by_key[key], places) for key, places in worth.items()}


def likeliest(cues: Sequence[Cues], reading: TextReading, explained: set[int]) -> Cues | None:
    """None if the cues are weak, or if the text is mostly about something else, as a name would be."""
    best = max(cues, key=lambda each: each.total, default=None)
    if not best or best.total < ENOUGH or (len(reading.words) < FEWEST_WORDS and not reading.is_translated):
        return None
    strange = sum(
        word not in FILLER and not is_everyday(word) and place not in best.worth and place not in explained
        for place, word in enumerate(reading.words)
    )
    is_sentence = sum(word in FILLER for word in reading.words) > 1
    return best if strange <= (2 * best.total if is_sentence else best.total - ENOUGH) else None
