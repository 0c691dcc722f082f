"""What a search asks for, and how it is read from a query string."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import OrderBy
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.places.name_keys import is_us
from core.publishing.index_text import fold
from core.publishing.models import PublishedQuerySet
from core.publishing.refresh import view_version
from core.search.areas import SearchPlace
from core.search.facets import ACCESSIBILITY, OLDEST, language_value
from core.search.place_lookup import locate
from core.search.words import Understanding, understand

USUAL_KM = 40.0
LONGEST_PARAMETER = 300
FACETS = ("category", "language", "age", "free", "accessibility")
_YES, _NO = ("1", "true", "yes", "on"), ("", "0", "false", "no")


@dataclass(frozen=True, kw_only=True)
class Search:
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
    category: str = ""
    language: str = ""
    # Open to someone of any age from the first to the second.
    age: tuple[int, int] | None = None
    free: bool = False
    accessibility: str = ""
    # More filters, each a facet's name and value.
    having: tuple[tuple[str, str], ...] = ()
    # The facets to count.
    facets: tuple[str, ...] = FACETS
    # Breaks ties of score and distance, before the name does. Unless `is_ranked`, those two do not count.
    order: OrderBy | None = None
    is_ranked: bool = True
    version: str = field(default_factory=view_version)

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

    q = _text("Words or a sentence, in English or Spanish.")
    exact = _text("true to search for the words as they were typed, without correcting their spelling.")
    kind = _text("service, dataset or opportunity.")
    near = _text("A postcode, a town with or without its state, or lat,lon.")
    within_km = forms.FloatField(required=False, min_value=0, help_text="How far from `near`: 40 unless given.")
    open_at = _text("Only those open then: ISO 8601 with an offset, or now.")
    category = forms.UUIDField(required=False, help_text="A category's id. Those under it are included.")
    language = _text("A language's code or name.")
    age = _text("An age, or a range such as 13-17. A listing that states no ages is for all.")
    free = _text("true for only those that are free of charge.")
    accessibility = _text(f"One of {', '.join(ACCESSIBILITY)}.")

    def __init__(self, parameters: Mapping[str, Any], kinds: tuple[str, ...], country: str) -> None:
        super().__init__({name: one_line(parameters.get(name, "")) for name in self.base_fields})
        self._kinds, self._country, self._version = kinds, country, view_version()

    def search(self) -> Search:
        self.is_valid()
        given = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        return Search(
            kinds=self._kinds,
            words=understand(given.pop("q", ""), correct=not given.pop("exact", False)),
            where=given.pop("near", None),
            km=min(given.pop("within_km", USUAL_KM), 21_000),
            category=str(given.pop("category", "")),
            version=self._version,
            **given,
        )

    def clean_near(self) -> SearchPlace | None:
        if not (text := self.cleaned_data["near"]):
            return None
        if where := locate(text, self._country, self._version):
            return where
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

    def clean_age(self) -> tuple[int, int] | None:
        if not (text := self.cleaned_data["age"]):
            return None
        ages = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", text)
        if not ages or not int(ages[1]) <= int(ages[2] or ages[1]) <= OLDEST:
            raise forms.ValidationError(_("Give an age in years, such as 16."))
        return int(ages[1]), int(ages[2] or ages[1])

    def clean_language(self) -> str:
        return language_value(text := self.cleaned_data["language"]) or text

    def clean_kind(self) -> str:
        return self._one_of("kind", self._kinds)

    def clean_accessibility(self) -> str:
        return self._one_of("accessibility", tuple(ACCESSIBILITY))

    def clean_free(self) -> bool:
        return self._switch("free")

    def clean_exact(self) -> bool:
        return self._switch("exact")

    def _switch(self, name: str) -> bool:
        text = self.cleaned_data[name].lower()
        return text in _YES or (text not in _NO and bool(self._one_of(name, ("true", "false"))))

    def _one_of(self, name: str, values: tuple[str, ...]) -> str:
        if (text := self.cleaned_data[name].lower()) and text not in values:
            raise forms.ValidationError(_("Use one of these: %(values)s."), params={"values": ", ".join(values)})
        return text
