"""What a visitor's text asks for."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from core.publishing.index_text import LONGEST_WORD, STOP_WORDS, fold, split_words, words_of
from core.reading.phones_in_text import split_off_number
from core.search.words.audiences import Seeker, seeker_of
from core.search.words.circumstances import (
    HOUSEHOLD_NEEDS,
    INCIDENTAL,
    KEPT,
    Aside,
    children_along,
    children_at_home,
    circumstances_in,
    refusals_in,
)
from core.search.words.common_words import FILLER
from core.search.words.danger import Dangers, dangers_in, read_danger
from core.search.words.guessing import Story, guessed_danger, is_in_doubt, with_guess
from core.search.words.mentions import BACKGROUND, Mention, mentions_in
from core.search.words.phrases import PhraseMatch, age_at, is_spanish_filler, phrases_in, readings
from core.search.words.spanish import Gloss, glosses
from core.search.words.spelling import Spelling, check_spelling, in_full
from core.search.words.thesaurus import Need, NeedRole, Thesaurus, current_thesaurus
from core.search.words.translation import Translation, translate

# Signs of danger are looked for in all of a text, and the rest in this much of it.
MOST_WORDS = 80
_GROWN = 18
_FOR_MINORS_ALONE = frozenset({"runaways"})
_MINORS = frozenset({"babies", "children", "teens"})
_BEDS = frozenset({"shelter", "motel-vouchers", "transitional-housing", "weather-shelter"})
_WORD = re.compile(r"(?:[^\W_]|['’\u0300-\u036f])+")


@dataclass(frozen=True)
class Understanding:
    text: str
    # What was searched for instead of a misspelling, or "".
    corrected: str = ""
    is_crisis: bool = False
    # Folded and corrected, without stop words.
    words: tuple[str, ...] = ()
    mentions: tuple[Mention, ...] = ()
    # Spanish words, each with its English.
    translations: tuple[tuple[str, str], ...] = ()
    # Words for groups of people that the text and its needs are not about.
    other_groups: tuple[str, ...] = ()
    seeker: Seeker = field(default_factory=Seeker)
    # Conditions of a listing that the visitor does not want or cannot meet, such as "faith" and "id".
    avoided: tuple[str, ...] = ()
    # Phrases for what the text says that it does not want.
    unwanted: tuple[str, ...] = ()
    # The national digits of a phone number in the text. They are not among the `words`.
    phone: str = ""
    # If the `words` are a translation: the code of the text's language, and the words as they were typed.
    language: str = ""
    original: tuple[str, ...] = ()
    # No phrase told of a need, and much of the text is in no language that Waypost knows. It may tell of danger.
    is_unread: bool = False
    # Why it `is_crisis`.
    dangers: Dangers = field(default_factory=Dangers)

    @property
    def needs(self) -> tuple[Need, ...]:
        """The kinds of help asked for; failing any, the groups of people named."""
        wanted = [mention for mention in self.mentions if mention.is_wanted] or self.mentions
        return tuple(mention.need for mention in wanted)

    @property
    def guessed(self) -> Need | None:
        """The main need, if the sentence encoder chose it."""
        return next((mention.need for mention in self.mentions if mention.is_guessed), None)


def understand(text: str, *, correct: bool = True, language: str = "", guess: bool = True) -> Understanding:
    """With `correct=False` the words are searched for as they were typed. Danger is recognised either way.

    `guess=False` goes without the sentence encoder, as suits a name or a search of datasets.

    Give the `language` of a text that was cut from a longer one, since what is left may no longer show it.
    """
    phone, rest = split_off_number(text)
    typed = [word[:LONGEST_WORD] for word in in_full(split_words(rest))]
    if not typed:
        return Understanding(text, phone=phone)
    thesaurus = current_thesaurus()
    capitalised = {fold(word) for word in _WORD.findall(text[:2000]) if word.istitle()}
    translation = translate(rest, thesaurus, language)
    spelling = Spelling({}, {}) if translation else check_spelling(typed[:MOST_WORDS], capitalised, thesaurus)
    meant = corrected = _replaced(typed, spelling.corrections | spelling.guesses)
    is_strange = _is_strange(typed[:MOST_WORDS], spelling)
    if not correct or is_strange:
        spelling, meant = Spelling({}, {}), typed
    if translation:
        typed = meant = list(translation.english)
    # A translation has English words in another language's order, as glossed Spanish has.
    spanish = {word: Gloss(word, word) for word in meant} if translation else glosses(meant[:MOST_WORDS])
    refused, case, mentions = _request(meant, spanish, thesaurus)
    dangers = dangers_in(text, corrected, thesaurus, translation, is_wary=not any(map(_is_ordinary, mentions)))
    if dangers.is_doubtful and any(map(_is_ordinary, (calm := _request(meant, spanish, thesaurus, dangers.keys))[2])):
        refused, case, mentions = calm
    mentions = _with_danger(mentions, dangers, thesaurus)
    is_for_a_need = any(mention.is_wanted for mention in mentions)
    told = _without(meant, refused.places | case.places)
    aside = set(meant).difference(told)
    whole = _corrected(rest, spelling.corrections, thesaurus) or rest
    story = Story(whole, told[:MOST_WORDS], spanish, translation)
    if guess and not is_strange and not dangers.keys and is_in_doubt(mentions, story, thesaurus):
        dangers = guessed_danger(mentions, story, thesaurus)
        mentions = _with_danger(mentions, dangers, thesaurus)
        # To the encoder, "not a shelter" is about shelters. Only untranslated words can be taken out of the text.
        if correct and not dangers.unseen and not (translation and refused.unwanted):
            story = story._replace(text=_WORD.sub(lambda word: "" if fold(word[0]) in aside else word[0], whole))
            mentions = with_guess(mentions, story, thesaurus, refused.unwanted_needs)
    aside -= KEPT
    if mentions and spanish:
        read = readings(meant[:MOST_WORDS], spanish)
        aside.update(word for place, word in enumerate(meant[:MOST_WORDS]) if is_spanish_filler(place, read))
    family = frozenset[int]()
    if mentions and mentions[0].need.key in HOUSEHOLD_NEEDS and (family := children_at_home(meant[:MOST_WORDS])):
        mentions = tuple(each for each in mentions if each.need.key not in _MINORS)
        aside.update(set(meant).difference(_without(meant, family)))
    needs = [mention.need for mention in mentions]
    seeker = seeker_of(_without(meant, refused.places | family)[:MOST_WORDS], needs, case.audiences)
    words = _replaced(typed, spelling.corrections)[:MOST_WORDS]
    asked = Understanding(
        text,
        _corrected(text, spelling.corrections, thesaurus),
        bool(dangers.keys),
        tuple(word for word in words if word not in STOP_WORDS and word not in aside),
        mentions,
        tuple((word, gloss.english) for word, gloss in spanish.items() if FILLER.isdisjoint((word, gloss.english))),
        tuple(word for word in thesaurus.other_groups(needs) if not seeker.may_be(word)) if mentions else (),
        seeker,
        tuple(sorted({*refused.avoided, *case.avoided})),
        refused.unwanted,
        phone,
        is_unread=not is_for_a_need and (bool(translation.unread) if translation else is_strange),
        dangers=dangers,
    )
    return _with_original(asked, translation, rest) if translation else asked


def _is_ordinary(mention: Mention) -> bool:
    return mention.is_wanted and mention.need.role == NeedRole.NEED and not mention.need.urgent


def _is_asked(mention: Mention) -> bool:
    """Not the grief in "my aunt died and now I'm homeless"."""
    is_plain = mention.is_requested or mention.plainness > 0 or mention.is_opening
    return mention.is_wanted and (is_plain or mention.need.key not in INCIDENTAL)


def _with_danger(mentions: tuple[Mention, ...], dangers: Dangers, thesaurus: Thesaurus) -> tuple[Mention, ...]:
    """A danger that is told of is the main need, even where no phrase of the thesaurus says so."""
    if not dangers.unseen or any(mention.need.key in dangers.keys for mention in mentions[:1]):
        return mentions
    need = thesaurus.by_key[dangers.unseen[0]]
    own = next((mention for mention in mentions if mention.need == need), Mention(need, (), True, ()))
    return own._replace(weight=1), *(each._replace(weight=BACKGROUND) for each in mentions if each is not own)


def _is_strange(words: Sequence[str], spelling: Spelling) -> bool:
    """Whether it is mostly in an unknown language, whose words must not be corrected to English ones."""
    unknown = [word for word in words if word in spelling.unknown]
    return 2 * len(unknown) >= len(words) and (len(unknown) > 1 or not "".join(unknown).isascii())


def _with_original(asked: Understanding, translation: Translation, typed: str) -> Understanding:
    """With no need found, the words that could not be translated may be a name, so they are searched for too."""
    is_for_a_need = any(mention.is_wanted for mention in asked.mentions)
    unread = () if asked.mentions else translation.unread
    words = (*(word for word in asked.words if not unread or word not in FILLER), *unread)
    original = tuple(words_of(typed)[:MOST_WORDS])
    return replace(
        asked,
        words=words[:MOST_WORDS] or original,
        translations=(),
        language=translation.language,
        original=original,
        is_unread=asked.is_unread or not (is_for_a_need or words),
    )


def _request(
    words: Sequence[str], spanish: Mapping[str, Gloss], thesaurus: Thesaurus, doubtful: Collection[str] = ()
) -> tuple[Aside, Aside, tuple[Mention, ...]]:
    """What is not asked for, what is only the case, and the needs in the rest. "No papers" alone is a request."""
    first = words[:MOST_WORDS]
    refused, case = refusals_in(first, thesaurus), circumstances_in(first)
    ages = [age for place in range(len(first)) if (age := age_at(first, place)) is not None]
    if ages and min(ages) >= _GROWN:
        refused = refused._replace(unwanted_needs=refused.unwanted_needs | _FOR_MINORS_ALONE)

    def without(places: Collection[int]) -> tuple[Mention, ...]:
        return _mentions(_without(words, places), spanish, thesaurus, refused.unwanted_needs, doubtful)

    if children := children_along(first):
        mentions = without(refused.places | case.places | children)
        if mentions and mentions[0].need.key in _BEDS:
            family = (Mention(need, (), False, ()) for need in [thesaurus.by_key.get("families")] if need)
            refused = refused._replace(
                places=refused.places | children, unwanted_needs=refused.unwanted_needs | _FOR_MINORS_ALONE
            )
            return refused, case, (*mentions, *family)
    if case.places:
        mentions = without(refused.places | case.places)
        if any(_is_asked(mention) and mention.need.key not in case.own_needs for mention in mentions):
            return refused, case, mentions
    if FILLER.issuperset(_without(words, refused.places)):
        return Aside(), Aside(), _mentions(words, spanish, thesaurus)
    return refused, case._replace(places=frozenset()), without(refused.places)


def _mentions(
    words: Sequence[str],
    spanish: Mapping[str, Gloss],
    thesaurus: Thesaurus,
    unwanted: Collection[str] = (),
    doubtful: Collection[str] = (),
) -> tuple[Mention, ...]:
    """The signs of `doubtful` dangers tell of no need, and an `unwanted` need gives way to another in its words."""
    if not words:
        return ()
    signs, seeming = read_danger(words, thesaurus)
    words = words[:MOST_WORDS]
    read = readings(words, spanish)
    phrases = [phrase for phrase in phrases_in(read, thesaurus) if phrase not in seeming]
    # The thesaurus's own phrases say better than a pattern which need it is.
    phrases += [sign for sign in signs if not sign.key and sign.places[-1] < MOST_WORDS]
    unsaid = {place for sign in signs if _is_of(sign, doubtful) for place in sign.places}
    phrases = [phrase for phrase in phrases if unsaid.isdisjoint(phrase.places)]
    for phrase in [each for each in phrases if _is_of(each, unwanted) and each not in signs]:
        within = (each for each in phrases if set(each.places) < set(phrase.places))
        if any(not _is_of(each, unwanted) and not each.has(NeedRole.GROUP) for each in within):
            phrases.remove(phrase)
    phrases.sort(key=lambda phrase: phrase not in signs)
    return mentions_in(words, read, phrases, thesaurus)


def _is_of(phrase: PhraseMatch, keys: Collection[str]) -> bool:
    return all(need.key in keys for need in phrase.needs)


def _without(words: Sequence[str], places: Collection[int]) -> list[str]:
    return [word for place, word in enumerate(words) if place not in places]


def as_typed(text: str) -> Understanding:
    """No corrections and no thesaurus."""
    return Understanding(text, words=tuple(words_of(text)[:MOST_WORDS]))


def _replaced(words: Sequence[str], replacements: Mapping[str, str]) -> list[str]:
    return [part for word in words for part in (split_words(replacements[word]) if word in replacements else [word])]


def _corrected(text: str, corrections: Mapping[str, str], thesaurus: Thesaurus) -> str:
    def written(match: re.Match[str]) -> str:
        meant = corrections.get(fold(match[0]))
        if not meant:
            return match[0]
        meant = thesaurus.spellings.get(meant, meant)
        return meant.capitalize() if match[0].istitle() else meant

    return _WORD.sub(written, text) if corrections else ""
