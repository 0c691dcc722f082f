"""What a search asks for, and how it is read from a query string."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from functools import cached_property, partial
from typing import Any

from django import forms
from django.db.models import OrderBy
from django.utils import timezone
from django.utils.functional import classproperty
from django.utils.translation import gettext_lazy as _

from core.places.name_keys import is_us
from core.publishing.index_text import fold
from core.publishing.kinds import lookup_kind
from core.publishing.models import PublishedQuerySet
from core.publishing.refresh import view_version
from core.search.areas import SearchPlace
from core.search.filters import Filter, declared_filters, is_switched_on, one_of
from core.search.nearness import USUAL_KM, reach_of
from core.search.place_in_words import PlaceInWords
from core.search.place_lookup import leaves_little_doubt, locate, zone_at
from core.search.questions import Question, has_places, only_words, read_question
from core.search.sentences import Sentence
from core.search.time_in_words import AskedTime
from core.search.words import Understanding, understand

LONGEST_PARAMETER = 300
# Parameters that are not arguments of `Search` as they stand.
_READ_HERE = ("q", "exact", "words_only", "near", "sort", "with_unknown_hours")


class OpenFilter(Enum):
    """What a search for a time does with those that are not known to be open then."""

    ONLY_OPEN = auto()
    # Those whose hours are unknown follow.
    OR_UNKNOWN = auto()
    # None is left out, and those that are closed rank lower.
    PREFER_OPEN = auto()


@dataclass(frozen=True, kw_only=True)
class _SearchFields:
    # The kinds of entry to look through. Those of the first count for more.
    kinds: tuple[str, ...]
    # A list's own choice of them, in place of all that are listed. With no `words`, it may bring its own `score`.
    among: PublishedQuerySet | None = None
    with_ended: bool = False
    words: Understanding = field(default_factory=lambda: understand(""))
    where: SearchPlace | None = None
    km: float = USUAL_KM
    # The filters.
    kind: str = ""
    open_at: datetime | None = None
    # With this, being open at any moment from `open_at` until then is enough.
    open_until: datetime | None = None
    # Later stretches that would do as well, as on each day for "after 5 pm".
    open_later: tuple[tuple[datetime, datetime | None], ...] = ()
    open_filter: OpenFilter = OpenFilter.ONLY_OPEN
    category: str = ""
    # The declared filters that are chosen, each with its value.
    chosen: tuple[tuple[str, Any], ...] = ()
    # More filters, each a facet's name and value.
    having: tuple[tuple[str, str], ...] = ()
    # The facets to count.
    facets: tuple[str, ...]
    # Breaks ties of score and distance, before the name does. Unless `is_ranked`, those two do not count.
    order: OrderBy | None = None
    is_ranked: bool = True
    # The nearest first, however well each matches.
    by_distance: bool = False
    version: str = field(default_factory=view_version)


class Search(_SearchFields):
    """Each declared filter is also an argument and an attribute, under its own name."""

    def __init__(self, **arguments: Any) -> None:
        chosen = dict(arguments.pop("chosen", ()))
        chosen |= {name: arguments.pop(name) for name in declared_filters() if name in arguments}
        arguments.setdefault("facets", Search.facets)
        super().__init__(chosen=tuple(sorted(pair for pair in chosen.items() if pair[1])), **arguments)

    def __getattr__(self, name: str) -> Any:
        if name not in declared_filters():
            raise AttributeError(f"'Search' object has no attribute {name!r}")
        return dict(self.chosen).get(name, declared_filters()[name].not_chosen)

    @classproperty
    def facets(cls) -> tuple[str, ...]:
        """Unless a search is given others."""
        return ("category", *declared_filters())

    @property
    def has_words(self) -> bool:
        return bool(fold(self.words.text))


def one_line(text: str) -> str:
    """Of a bounded length, and without the characters that PostgreSQL refuses."""
    return " ".join("".join(each if each.isprintable() else " " for each in text[:LONGEST_PARAMETER]).split())


def _text(help_text: str) -> forms.CharField:
    return forms.CharField(required=False, help_text=help_text)


class SearchForm(forms.Form):
    """The API refuses a form with errors. A page shows them, and searches by the rest."""

    q = _text("Words or a sentence, in English or Spanish. A place or a time in it counts as `near` or `open_at`.")
    words_only = _text("true to take no place or time from `q`.")
    exact = _text("true to search for the words as they were typed, without correcting their spelling.")
    kind = _text("Only results of this kind.")
    near = _text("A postcode, a neighbourhood, town or county with or without its state, or lat,lon.")
    within_km = forms.FloatField(required=False, min_value=0, help_text="How far from `near`: 40 unless given.")
    open_at = _text("Only those open then: ISO 8601 with an offset, or now.")
    with_unknown_hours = _text("true to have those whose hours are unknown follow those that are open at `open_at`.")
    sort = _text("distance for the nearest first, or relevance, which is the usual order.")
    category = forms.UUIDField(required=False, help_text="A category's id. Those under it are included.")

    def __init__(
        self, parameters: Mapping[str, Any], kinds: tuple[str, ...], country: str, *, remembered: str | None = None
    ) -> None:
        """Only a page gives `remembered`: the visitor's last place or "", which holds when there is no `near`."""
        fields = self.all_fields()
        super().__init__({name: one_line(parameters.get(name, "")) for name in fields})
        self.fields = fields | self.fields
        for name, declared in declared_filters().items():
            setattr(self, f"clean_{name}", partial(self._clean_filter, declared))
        self._kinds, self._country, self._version = kinds, country, view_version()
        self._remembered, self._is_for_a_page = remembered, remembered is not None
        self._far_place: SearchPlace | None = None
        if remembered and "near" not in parameters and self.is_about_places:
            self.data["near"] = remembered  # type: ignore[index]

    @classmethod
    def all_fields(cls) -> dict[str, forms.Field]:
        """Those above, and one for each declared filter."""
        return cls.base_fields | {
            name: _text(each.help_text or f"One of {', '.join(each.choices)}.")
            for name, each in declared_filters().items()
        }

    def search(self) -> Search:
        self.is_valid()
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        where = self._place_in_words.where if self._place_in_words else given.get("near")
        if asked := self.time_in_words:
            (given["open_at"], given["open_until"]), *later = asked.windows(timezone.now(), zone_at(where))
            given["open_later"] = tuple(later)
        if asked and not asked.says_open and self.question.cannot_wait:
            given["open_filter"] = OpenFilter.PREFER_OPEN
        elif given.get("open_at") and (asked or self._is_for_a_page or given.get("with_unknown_hours")):
            given["open_filter"] = OpenFilter.OR_UNKNOWN
        usual_km = max(reach_of(self.question.words).radius_km, math.ceil(where.reach_km if where else 0))
        return Search(
            kinds=self._kinds,
            words=self.question.words,
            where=where,
            km=min(given.pop("within_km", usual_km), 21_000),
            category=str(given.pop("category", "")),
            by_distance=bool(where) and given.get("sort") == "distance",
            version=self._version,
            **{name: value for name, value in given.items() if name not in _READ_HERE},
        )

    @cached_property
    def is_about_places(self) -> bool:
        """Whether it is a search of things that are somewhere."""
        chosen = self.data["kind"].lower()
        kinds = [chosen] if chosen in self._kinds else self._kinds
        return any(has_places(kind, self._version) for kind in kinds)

    @cached_property
    def question(self) -> Question:
        self.is_valid()
        text, correct = self.cleaned_data["q"], not self.cleaned_data.get("exact")
        # In the list of locations, a street or a town is what is searched for.
        if self.cleaned_data.get("words_only") or not self.is_about_places or self._kinds == (lookup_kind("address"),):
            return only_words(text, correct=correct, guess=self.is_about_places)
        return read_question(text, self._country, self._version, correct=correct)

    @property
    def time_in_words(self) -> AskedTime | None:
        """`open_at` outranks it."""
        return None if self.question.time and self.cleaned_data.get("open_at") else self.question.time

    @property
    def place_text(self) -> str:
        """The place that is searched from, as it was typed."""
        return self._place_in_words.text if self._place_in_words else self.data["near"]

    @property
    def far_place(self) -> SearchPlace | None:
        """One that was named but not searched from, since it is outside the area that the site serves."""
        place = self.question.place
        return self._far_place or (place.where if place and place.where.is_outside else None)

    @property
    def without_any_place(self) -> str:
        """The words without their place, even one that was not searched from."""
        place, text = self.question.place, self.cleaned_data["q"]
        return Sentence(text).without([place.span]) if place and place.where.is_outside else self.question.without_place

    @cached_property
    def _place_in_words(self) -> PlaceInWords | None:
        """`near` outranks it, unless that is only left from an earlier search."""
        place = self.question.place
        return place if place and not place.where.is_outside and self.data["near"] in ("", self._remembered) else None

    def clean_near(self) -> SearchPlace | None:
        if not (text := self.cleaned_data["near"]):
            return None
        where = locate(text, self._country, self._version)
        # A program cannot be asked.
        if where and (not where.is_outside or (not self._is_for_a_page and leaves_little_doubt(text, self._country))):
            return where
        if where:
            self._far_place = where
            message = _("We found no “%(place)s” in the area that this site serves. Did you mean %(far)s?")
            raise forms.ValidationError(message, code="outside", params={"place": text[:80], "far": where.name})
        if is_us(self._country):
            message = _("We do not know where “%(place)s” is. Try a ZIP code, or a town and its state.")
        else:
            message = _("We do not know where “%(place)s” is. Try a postcode, or a larger town nearby.")
        raise forms.ValidationError(message, params={"place": text[:80]})

    def clean_open_at(self) -> datetime | None:
        text = self.cleaned_data["open_at"].upper()
        if text in ("", "NOW"):
            return timezone.now() if text else None
        try:
            # A plus sign that was not escaped in the address arrives as a space.
            moment = datetime.fromisoformat(re.sub(r"(?<=\d)([T ]\d[\d:.]*) (\d\d(?::?\d\d)?)$", r"\1+\2", text))
        except ValueError:
            moment = None
        if not (moment and moment.tzinfo and 1 < moment.year < 9997):
            raise forms.ValidationError(_("Use now, or a time with its offset, such as 2030-03-15T10:30-05:00."))
        return moment

    def clean_kind(self) -> str:
        return one_of(self.cleaned_data["kind"], self._kinds)

    def clean_sort(self) -> str:
        return one_of(self.cleaned_data["sort"], ("relevance", "distance"))

    def clean_words_only(self) -> bool:
        return is_switched_on(self.cleaned_data["words_only"])

    def clean_with_unknown_hours(self) -> bool:
        return is_switched_on(self.cleaned_data["with_unknown_hours"])

    def clean_exact(self) -> bool:
        return is_switched_on(self.cleaned_data["exact"])

    def _clean_filter(self, declared: Filter) -> Any:
        text = self.cleaned_data[declared.name]
        return declared.clean(text) if text else declared.not_chosen
