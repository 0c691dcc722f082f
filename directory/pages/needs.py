"""What the home page's needs search for, and which of them a typed search means."""

from functools import lru_cache
from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext

from core.publishing.index_text import fold
from core.publishing.models import Published
from core.publishing.refresh import view_version
from core.search.forms import Search
from core.search.results import find
from core.search.words import Understanding, understand
from core.search.words.common_words import FILLER
from core.search.words.inflections import singular
from core.search.words.thesaurus import NeedRole, Thesaurus, current_thesaurus
from core.site.list_pages import page_asked
from core.translations.showing import Translated, is_translated, shown_text
from directory.models import HomeNeed
from directory.models.standard_needs import NeedWording
from directory.pages.sections import home_categories
from directory.pages.wording import ServicePage

# More would push the results off a phone's screen.
MOST_PINS = 2


class Meaning(NamedTuple):
    # The thesaurus's keys for what is asked for, and for whom.
    keys: frozenset[str]
    # The words that the thesaurus does not know.
    other_words: frozenset[str]

    @classmethod
    def of(cls, asked: Understanding) -> "Meaning":
        main = (m for m in asked.mentions if (m.is_wanted and m.weight == 1) or m.need.role == NeedRole.GROUP)
        known = FILLER.union(*(mention.all_words for mention in asked.mentions))
        others = (singular(word) for word in asked.words if word not in known)
        return cls(frozenset(mention.need.key for mention in main), frozenset(others))

    def is_part_of(self, other: "Meaning") -> bool:
        return any(self) and self.keys <= other.keys and self.other_words <= other.other_words


class Pin(NamedTuple):
    about: ServicePage | None
    note: str


def shown_needs() -> list[HomeNeed]:
    return [need for need in HomeNeed.in_order() if need.wording.is_shown]


def staff_wording() -> list[str]:
    wordings = [need.wording for need in shown_needs() if need.changes]
    return [text for each in wordings for text in (each.name, each.question, *(label for label, _ in each.answers))]


def needs_section(request: HttpRequest) -> dict[str, Any] | None:
    """A site that lists no services, such as a catalog of data, offers no needs."""
    needs = shown_needs() if home_categories(request) else []
    return {"needs": needs} if needs else None


def search_words(words: str) -> str:
    """In the visitor's language, but only if search takes them to mean the same."""
    if (translated := gettext(words)) == words:
        return words
    thesaurus = current_thesaurus()
    keys = _meaning(words, thesaurus).keys
    return translated if keys and _meaning(translated, thesaurus).keys == keys else words


def fruitless(searches: list[str]) -> list[str]:
    """Those that find no service anywhere."""
    version, thesaurus = view_version(), current_thesaurus()
    return [words for words in searches if not _finds_any(words, version, thesaurus)]


def pin_of(need: HomeNeed) -> Pin | None:
    """A note may speak of the pinned service, so it goes when that does."""
    note = shown_text(need, "note")
    if not is_translated(note) and note and gettext(note) != note:
        note = Translated(gettext(note))
    if not need.service_id:
        return Pin(None, note) if note else None
    entry = Published.objects.of("service").offered().defer("words").filter(record_id=need.service_id).first()
    return Pin(about, note) if entry and (about := ServicePage(entry)).is_running else None


def pins_section(request: HttpRequest, search: Search) -> dict[str, Any] | None:
    """For the first page of a search for help."""
    is_for_help = "service" in search.kinds and search.kind in ("", "service")
    if not (is_for_help and search.has_words and page_asked(request)[0] == 1):
        return None
    pinned = (need for need in HomeNeed.in_order() if (need.service_id or need.note) and need.wording.is_shown)
    pins = [pin for need in pinned if _is_meant(need.wording, search.words) and (pin := pin_of(need))]
    distinct = {pin.about.entry.record_id if pin.about else pin.note: pin for pin in pins}
    return {"pins": list(distinct.values())[:MOST_PINS]} if pins else None


def _is_meant(need: NeedWording, asked: Understanding) -> bool:
    if fold(asked.text) in {fold(gettext(each)) for each in (need.name, *need.searches)}:
        return True
    meaning, thesaurus = Meaning.of(asked), current_thesaurus()
    if not meaning.keys.isdisjoint(need.also_means.split()):
        return True
    return any(_meaning(each, thesaurus).is_part_of(meaning) for each in need.searches)


# These two take the thesaurus so that the cache hides no edit to it.
@lru_cache(maxsize=512)
def _finds_any(words: str, version: str, thesaurus: Thesaurus) -> bool:
    return bool(find(Search(kinds=("service",), words=understand(words), version=version), limit=0).total)


@lru_cache(maxsize=512)
def _meaning(words: str, thesaurus: Thesaurus) -> Meaning:
    return Meaning.of(understand(words, correct=False))
