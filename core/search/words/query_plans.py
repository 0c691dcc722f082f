"""Turns what a text asks for into which entries answer it and what makes one better than another."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, combinations, pairwise

from core.publishing.index_text import fold, words_of
from core.search.words.audiences import says_only_who
from core.search.words.common_words import (
    AUTHORITIES,
    DATA,
    FILLER,
    FORMS_OF_HELP,
    GENERIC,
    OFFICES,
    SPECIALTIES,
    is_everyday,
)
from core.search.words.inflections import singular
from core.search.words.mentions import BACKGROUND, Mention
from core.search.words.providers import Providers, provider_words, providers_for
from core.search.words.terms import Index, Term, all_of, any_of
from core.search.words.thesaurus import Need, NeedRole, split_phrases
from core.search.words.understanding import Understanding

# A need's wording counts in the name, categories and description, and not in an address or a list of papers to bring.
TELLING_FIELDS = "ABC"
RELATED_WEIGHT = 0.4
KIN_WEIGHT = 0.6
# A need's first few wordings are its plainest.
KEY_WORDINGS = 3
# With no need recognised, a result has words that make up this share of the search's weight.
ENOUGH = 0.45
MOST_TOPICS = 6
MOST_PAIRS = 4
LONGEST_NAME = 12
# With this many entries for one word, there is no call to check that something will be found.
PLENTY = 10
# Related wording in no more entries than this always makes results.
COMMON = 100
# As `Index.relative_rarity` measures a word.
RARE = 0.7
# How much more than a group of people a broad field counts beside an exact need.
BROAD_DETAIL = 2
# An entry whose whole name was typed leads. Many are called "Food Pantry", so with such a name a nearer one can win.
WHOLE_NAME = 20
WHOLE_NAME_OF_A_NEED = 1.6
# What an entry gains whose name or categories have the form of help that was asked for.
FORM_OF_HELP = 0.5
# What an entry gains that says that it costs little, when that was asked for.
LOW_COST = 0.3
USUAL_FORMS = {
    key: form
    for form, keys in tomllib.loads((DATA / "forms.toml").read_text("utf-8")).items()
    for key in split_phrases(keys)
}


@dataclass(frozen=True)
class Topic:
    """One thing that the text speaks of, and the terms any of which show it."""

    terms: tuple[Term, ...]
    weight: float = 1.0

    @property
    def entries(self) -> float:
        return sum(term.entries * term.weight for term in self.terms)

    @cached_property
    def sufficient(self) -> list[Term]:
        """The terms to test for, the likeliest first. With "food" among them, "food bank" finds nothing more."""
        weights = {term.forms: term.weight for term in self.terms}
        terms = [term for term in self.terms if all(weights.get(part, 0) < term.weight for part in term.parts())]
        return sorted(terms, key=lambda term: (-term.weight, -term.entries))

    def query(self, fields: str = "") -> str:
        return any_of(term.query(fields) for term in self.sufficient)


@dataclass(eq=False)
class QueryPlan:
    index: Index
    is_by_need: bool = False
    is_near: bool = False
    # Which entries are results, as a `tsquery`, and which are if none of those exists.
    query: str = ""
    fallback: str = ""
    # The score is the sum over the topics, raised by a share for each detail and each bonus that an entry has.
    topics: list[Topic] = field(default_factory=list)
    details: list[Topic] = field(default_factory=list)
    bonuses: list[tuple[str, float]] = field(default_factory=list)
    bonuses_when_near: list[tuple[str, float]] = field(default_factory=list)
    providers: Providers = field(default_factory=Providers, kw_only=True)
    # What in a name shows that the entry is for something or someone else, as a `tsquery`.
    beside_the_point: str = ""
    # What the text says that it does not want, as a `tsquery`, and its own words for the main need.
    unwanted: str = ""
    asked_for: list[Term] = field(default_factory=list)
    # What shows that an entry really answers the text, as a `tsquery`.
    close: str = ""
    # The words as typed, side by side. An entry of that name leads, whatever else the words may mean.
    name: Term | None = None
    name_share: float = 1
    # What was typed of a name beside the need, as a `tsquery`.
    part_of_a_name: str = field(default="", kw_only=True)
    # Whether the text says nothing but needs and whom they are for.
    is_only_needs: bool = False
    # The whole text, folded, and what an entry with just that name has its score multiplied by.
    whole_name: tuple[str, float] = ("", 1)


def words_to_look_up(asked: Understanding) -> Iterator[str]:
    yield from asked.words + asked.original
    yield from (english for _, english in asked.translations)
    for mention in asked.mentions:
        yield from (*mention.words, *chain(*_form_words(asked, mention)))
        for phrase in mention.need.wording + mention.need.related + mention.need.unlike:
            yield from words_of(phrase)
    yield from (*asked.other_groups, *provider_words(asked))
    yield from (*OFFICES, *SPECIALTIES, *(word for kind in AUTHORITIES for word in kind)) if asked.mentions else ()
    yield from words_of(" ".join(asked.unwanted))


def plan_by_need(asked: Understanding, index: Index) -> QueryPlan:
    wanted = [(mention, topic) for mention in _wanted(asked) if (topic := _need(mention, index))]
    if not wanted:
        return plan_by_words(asked, index, groups=[each for each in asked.mentions if each.need.role == NeedRole.GROUP])
    plan = _with_phrases(asked, index)
    plan.is_by_need = True
    mentioned = {word for mention in asked.mentions for word in mention.all_words}
    plan.is_only_needs = is_all_understood = mentioned.issuperset(_telling(asked))
    if is_all_understood:
        # A passing mention of the very words must not outweigh a listing that is about the need.
        plan.bonuses.clear()
    plan.topics = [replace(topic, weight=each.weight * (index.rarity(topic.entries) + 1)) for each, topic in wanted]
    for mention in asked.mentions:
        if not mention.is_wanted and (topic := _need(mention, index)):
            # That a listing is for children says less than that it is for veterans.
            weight = 0.2 + 0.4 * min(index.relative_rarity(topic.entries), 1)
            # Whoever asks for a custody lawyer wants a lawyer, and not a counselor who mentions custody.
            plan.details.append(
                replace(topic, weight=weight * (BROAD_DETAIL if mention.need.role == NeedRole.BROAD else 1))
            )
    plan.providers = providers_for(asked, [mention.need for mention, _ in wanted if mention.weight == 1], index)
    for mention, topic in wanted:
        # Of the listings for baby things, those that have the very thing asked for come first.
        if len(topic.terms) > 1 and (term := index.term(mention.words)):
            is_wording = any(term.forms == each.forms for each in topic.terms)
            plan.details.append(Topic((term,), 0.4 if is_wording else 0.25))
            if len(asked.words) == 1 and not is_wording and index.relative_rarity(term.entries) >= RARE:
                # A listing that is named for bread is about bread, though it has none of a pantry's wording.
                plan.name, plan.is_only_needs, plan.providers = term, False, Providers()
        typed, usual = (_in_heading(words, index) for words in _form_words(asked, mention))
        if typed or usual:
            (plan.bonuses if typed else plan.bonuses_when_near).append((typed or usual, FORM_OF_HELP))
    rest = [word for word in _telling(asked) if word not in mentioned and word not in FILLER and not is_everyday(word)]
    others = list(_word_topics(rest, index).values())
    for topic in others:
        plan.details.append(replace(topic, weight=min(index.relative_rarity(topic.entries), 1.2)))
    plan.part_of_a_name = _part_of_a_name(asked, rest, index)
    is_broad = wanted[0][0].need.role == NeedRole.BROAD
    if (asked.is_crisis or is_broad) and len(wanted) > 1 and wanted[1][0].weight < 1:
        # Someone who is hit and has nowhere to go needs a refuge more than a counselor.
        plan.bonuses.append((all_of(_surely(topic) for _, topic in wanted[:2]), FORM_OF_HELP))
    if len(main := [topic for mention, topic in wanted if mention.weight == 1]) > 1:
        plan.bonuses.append((all_of(map(_surely, main)), 0.4))
    needs = [mention.need for mention, _ in wanted]
    if plan.providers.low_cost:
        plan.bonuses.append((plan.providers.low_cost, LOW_COST))
    plan.beside_the_point = any_of([_beside_the_point(asked, needs, index), _named_for_another_need(asked, plan)])
    own_words = (word for word in wanted[0][0].words if word not in FILLER and not is_everyday(word))
    plan.asked_for = [term for word in own_words if (term := index.term([word]))]
    plan.unwanted = any_of([_unwanted(asked, needs, index), plan.providers.ruled_out])
    every_word = _every_word(_telling(asked), index)
    if is_all_understood:
        # Apart, the words of "light bill" mean other things.
        every_word = together.query() if (together := index.term(_telling(asked))) else ""
    plan.query = any_of([*map(_surely, plan.topics), every_word, _named(asked, index)])
    if len(asked.mentions) == 1 and mentioned.issuperset(asked.words):
        plan.whole_name = plan.whole_name[0], WHOLE_NAME_OF_A_NEED
    if not any(len(term.forms) == 1 and term.weight == 1 and term.entries >= PLENTY for term in plan.topics[0].terms):
        plan.fallback = any_of([every_word, *(topic.query() for topic in plan.topics + others)])
    return plan


def plan_by_words(asked: Understanding, index: Index, groups: Sequence[Mention] = ()) -> QueryPlan:
    """The thesaurus only stands in for the `groups`, and for phrases that no entry has, such as Spanish ones."""
    plan = _with_phrases(asked, index)
    words = _telling(asked)
    for mention in (each for each in asked.mentions if not each.is_guessed):
        is_foreign = not any(index.term([word], kin=None) for word in mention.words if word not in FILLER)
        if (mention in groups or is_foreign) and (topic := _need(mention, index, related=False)):
            share = 0.5 if mention.need.role == NeedRole.GROUP else 1
            plan.topics.append(replace(topic, weight=share * index.rarity(topic.entries)))
            words = [word for word in words if word not in mention.all_words]
    plan.topics += [
        replace(topic, weight=topic.weight * _trust(word)) for word, topic in _word_topics(words, index).items()
    ]
    plan.topics = sorted(plan.topics, key=lambda topic: -topic.weight)[:MOST_TOPICS]
    generic = _word_topics([word for word in asked.words if word in GENERIC and word not in words], index)
    plan.details += [replace(topic, weight=0.15) for topic in generic.values()]
    if len(plan.topics) > 1:
        plan.bonuses.append((all_of(topic.query() for topic in plan.topics), 0.6))
    sets = _enough(plan.topics)
    plan.query = any_of([*(all_of(topic.query() for topic in topics) for topics in sets), _named(asked, index)])
    if all(len(topics) > 1 for topics in sets):
        plan.fallback = any_of(topic.query() for topic in plan.topics if topic.weight >= plan.topics[0].weight / 2)
    return plan


def plan_for_every_word(asked: Understanding, index: Index) -> QueryPlan:
    return replace(plan_by_words(asked, index), query=_every_word(asked.words, index), fallback="")


def _wanted(asked: Understanding) -> list[Mention]:
    """The main needs first. In "breakfast for homeless people", a bed is only what such people also need."""
    wanted = [mention for mention in asked.mentions if mention.is_wanted]
    of_people = [each for each in wanted if not each.need.urgent and says_only_who(each.all_words)]
    if all(each in of_people or each.weight < 1 for each in wanted):
        return wanted
    wanted = [each._replace(weight=BACKGROUND) if each in of_people else each for each in wanted]
    return sorted(wanted, key=lambda mention: -mention.weight)


def _telling(asked: Understanding) -> list[str]:
    """Filler is searched for only where there is nothing else."""
    telling = [word for word in asked.words if word not in FILLER]
    return list(dict.fromkeys(telling or [word for word in asked.words if word in GENERIC] or asked.words))


def _trust(word: str) -> float:
    return 0.6 if is_everyday(word) else 1


def _need(mention: Mention, index: Index, *, related: bool = True) -> Topic | None:
    need = mention.need
    weights = dict.fromkeys(need.related if related else (), RELATED_WEIGHT) | dict.fromkeys(need.wording, 1.0)
    terms = {
        term.forms: replace(term, is_key=phrase in need.wording[:KEY_WORDINGS])
        for phrase, weight in weights.items()
        if (term := index.term(words_of(phrase), weight))
    }
    return Topic(tuple(terms.values())) if terms else None


def _part_of_a_name(asked: Understanding, rest: Sequence[str], index: Index) -> str:
    """Two words side by side in a name, one of them rare and no part of a need, as in "heron house shelter"."""
    rare = {word for word in rest if (term := index.term([word])) and term.entries <= PLENTY}
    pairs = (pair for pair in pairwise(asked.words) if rare.intersection(pair) and FILLER.isdisjoint(pair))
    return any_of(term.query("A") for pair in pairs if (term := index.term(pair)))


def _in_heading(words: Sequence[str], index: Index) -> str:
    return any_of(term.query("AB") for word in words if (term := index.term([word])))


def _form_words(asked: Understanding, mention: Mention) -> tuple[list[str], list[str]]:
    """Of the forms of help that were typed, and of the need's usual one.

    A "domestic violence shelter" is a shelter, whatever else meets the need, but a "food line" is no help line.
    """
    forms = FORMS_OF_HELP if mention.weight == 1 else []
    said = set(map(singular, asked.words)) if len(asked.words) > 1 else set()
    if "line" not in " ".join(mention.need.wording + mention.need.related):
        said.discard("line")
    return (
        sorted(word for form in forms if said & form for word in form),
        sorted(word for form in forms if USUAL_FORMS.get(mention.need.key) in form for word in form),
    )


def _beside_the_point(asked: Understanding, needs: Sequence[Need], index: Index) -> str:
    """A children's shelter and an animal shelter are not what "shelter" most often means."""
    own = {singular(word) for need in needs for word in words_of(" ".join(need.wording))}
    own.update(map(singular, asked.words))
    own.update(word for form in FORMS_OF_HELP if not form.isdisjoint(asked.words) for word in form)
    wordings = [" ".join(words_of(phrase)) for need in needs for phrase in need.wording if " " in phrase]
    phrases = [
        *(words_of(phrase) for need in needs for phrase in need.unlike),
        *([word] for word in (*asked.other_groups, *sorted(OFFICES))),
    ]
    # "Bereaved child support" holds a whole wording, so it misleads in a category too.
    misleading = [
        (words, "AB" if any(each in " ".join(words) for each in wordings) else "A")
        for words in phrases
        if not own.issuperset(map(singular, words))
    ]
    related = own | {singular(word) for need in needs for word in words_of(" ".join(need.related))}
    misleading += [(kind, "AB") for kind in AUTHORITIES if singular(kind[-1]) not in related]
    groups = (mention.need for mention in asked.mentions if mention.need.role == NeedRole.GROUP)
    misleading += [(words_of(phrase), "AB") for group in groups for phrase in group.unlike]
    return any_of(term.query(fields) for words, fields in misleading if (term := index.term(words)))


def _unwanted(asked: Understanding, needs: Sequence[Need], index: Index) -> str:
    # Whoever wants a bed, but not in a men's shelter, still wants a shelter.
    typed = set(words_of(asked.text))
    plainest = {phrase for need in needs for phrase in need.wording[:1] if typed.intersection(words_of(phrase))}
    terms = (index.term(words_of(phrase)) for phrase in asked.unwanted if phrase not in plainest)
    return any_of(term.query() for term in terms if term)


def _named_for_another_need(asked: Understanding, plan: QueryPlan) -> str:
    """A "Karate Camp" that has a pool is not where to learn to swim, while an "After School and Camp" is both."""
    needs = (each.need for each in asked.mentions)
    own = {singular(word) for need in needs for word in words_of(" ".join((need.name, *need.wording, *need.related)))}
    others = (plan.index.term([word]) for word in sorted(SPECIALTIES - own - set(map(singular, asked.words))))
    named = any_of(term.query("A") for term in others if term)
    return f"({named}&!({any_of(topic.query('A') for topic in plan.topics)}))" if named else ""


def _surely(need: Topic) -> str:
    """What is only related must be in the name or the categories, and is no sign if it is commoner than the need."""
    most = max(sum(term.entries for term in need.terms if term.weight == 1), COMMON)
    terms = (term for term in need.sufficient if term.weight == 1 or term.entries <= most)
    return any_of(term.query(TELLING_FIELDS if term.weight == 1 else "AB") for term in terms)


def _word_topics(words: Sequence[str], index: Index) -> dict[str, Topic]:
    """The rarest of the words that some entry has."""
    topics = {}
    for word in words:
        exact = index.term([word])
        if terms := tuple(filter(None, [exact, index.term([word], KIN_WEIGHT if exact else 1, kin=True)])):
            topics[word] = Topic(terms, index.rarity(Topic(terms).entries))
    return dict(sorted(topics.items(), key=lambda item: -item[1].weight * _trust(item[0]))[:MOST_TOPICS])


def _every_word(words: Sequence[str], index: Index) -> str:
    terms = [index.term([word], kin=None) for word in words]
    return all_of(term.query() for term in terms if term) if all(terms) else ""


def _named(asked: Understanding, index: Index) -> str:
    """Entries that have all of the words side by side. A lone word must be in the name."""
    term = index.term(asked.words[:LONGEST_NAME])
    # A listing may itself be in the visitor's language.
    original = index.term(asked.original[:LONGEST_NAME])
    return any_of(each.query("" if len(each.forms) > 1 else "A") for each in (term, original) if each)


def _with_phrases(asked: Understanding, index: Index) -> QueryPlan:
    plan = QueryPlan(index, name=index.term(asked.words) if 1 < len(asked.words) <= LONGEST_NAME else None)
    if 1 < len(asked.original) <= LONGEST_NAME:
        plan.name = index.term(asked.original) or plan.name
    main = [mention.need for mention in _wanted(asked) if mention.weight == 1] or asked.needs[:1]
    wording = (index.term(words_of(phrase)) for need in main for phrase in need.wording)
    plan.close = any_of(
        [_every_word(_telling(asked), index), *(term.query(TELLING_FIELDS) for term in wording if term)]
    )
    plan.whole_name = fold(asked.corrected or asked.text), WHOLE_NAME
    pairs = [pair for pair in pairwise(asked.words) if all(word in GENERIC or word not in FILLER for word in pair)]
    terms = [term for pair in dict.fromkeys(pairs) if (term := index.term(pair))][:MOST_PAIRS]
    plan.bonuses += [(term.query(), 0.4 / len(terms)) for term in terms]
    return plan


def _enough(topics: Sequence[Topic]) -> list[tuple[Topic, ...]]:
    """The smallest sets of topics that make a result."""
    needed = ENOUGH * sum(topic.weight for topic in topics)
    found: list[tuple[Topic, ...]] = []
    for size in range(1, len(topics) + 1):
        for chosen in combinations(topics, size):
            if sum(topic.weight for topic in chosen) >= needed and not any(set(less) <= set(chosen) for less in found):
                found.append(chosen)
    return found
