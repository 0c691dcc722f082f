"""A results page's filters, as links with counts. The address holds the whole search."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.publishing.kinds import all_kinds
from core.search.facets import ACCESSIBILITY, OLDEST, language_label
from core.search.forms import Search
from core.search.results import Results
from core.site.distances import distance_in_words, radii
from core.site.list_pages import address_with, parameter

FEW_LANGUAGES = 5
AGE_BANDS = {
    (0, 12): gettext_lazy("Children, up to 12"),
    (13, 17): gettext_lazy("Teens, 13 to 17"),
    (18, 59): gettext_lazy("Adults, 18 to 59"),
    (60, OLDEST): gettext_lazy("60 and older"),
}


class Choice(NamedTuple):
    label: Any
    url: str
    total: int | None = None
    is_chosen: bool = False


class Filters:
    def __init__(self, request: HttpRequest, search: Search, results: Results, country: str) -> None:
        self._request, self._search, self._results, self._country = request, search, results, country

    def kinds(self) -> list[Choice]:
        counts, chosen = self._results.counts["kind"], self._search.kind
        if len(self._search.kinds) == 1 or (len(counts) < 2 and not chosen):
            return []
        everything = Choice(_("Everything"), self._address(kind=None), sum(counts.values()), not chosen)
        return [everything] + [
            Choice(all_kinds()[name].label, self._address(kind=name), counts.get(name, 0), name == chosen)
            for name in self._search.kinds
            if name in counts or name == chosen
        ]

    def switches(self) -> list[Choice]:
        """The two that are worth a place above the results."""
        search, counts = self._search, self._results.counts
        is_now = parameter(self._request, "open_at").lower() == "now" or not search.open_at
        label = _("Open now") if is_now else _("Open at %(time)s") % {"time": parameter(self._request, "open_at")}
        choices = [
            self._choice(label, "open_at", "now", counts["open_at"].get("yes", 0), bool(search.open_at)),
            self._choice(_("Free"), "free", "true", counts["free"].get("yes", 0), search.free),
        ]
        return _useful(choices)

    def groups(self) -> list[tuple[str, str, list[Choice]]]:
        """Each with its parameter and its heading."""
        groups = [
            ("within_km", _("Distance"), self._distances()),
            ("language", _("Language"), self._languages()),
            ("age", _("Age"), self._ages()),
            ("accessibility", _("Accessibility"), self._accessibility()),
        ]
        return [group for group in groups if group[2]]

    def chosen(self) -> list[Choice]:
        """Those made in the groups, each leading to the search without it."""
        groups = (self._languages(), self._ages(), self._accessibility())
        return [choice for choices in groups for choice in choices if choice.is_chosen]

    def _distances(self) -> list[Choice]:
        if not (self._search.where and self._search.where.point):
            return []
        return [
            Choice(
                distance_in_words(km, self._country), self._address(within_km=f"{km:g}"), None, km == self._search.km
            )
            for km in sorted({*radii(self._country), self._search.km})
        ]

    def _languages(self) -> list[Choice]:
        counts, chosen = self._results.counts["language"], self._search.language
        values = list(counts)[: 100 if parameter(self._request, "more") == "language" else FEW_LANGUAGES]
        choices = [
            self._choice(language_label(value), "language", value, counts.get(value, 0), value == chosen)
            for value in dict.fromkeys(filter(None, [*values, chosen]))
        ]
        if len(values) == FEW_LANGUAGES < len(counts):
            choices.append(Choice(_("More languages"), self._address(more="language")))
        return choices

    def _ages(self) -> list[Choice]:
        limits = {tuple(map(int, ages.split("-"))): n for ages, n in self._results.counts["age"].items()}
        chosen, bands = self._search.age, dict[tuple[int, int], Any](AGE_BANDS if limits else {})
        if chosen:
            ages = "–".join(map(str, dict.fromkeys(chosen)))
            bands[chosen] = AGE_BANDS.get(chosen) or _("Age %(age)s") % {"age": ages}
        choices = []
        for (first, last), label in bands.items():
            left_out = sum(n for (youngest, oldest), n in limits.items() if youngest > last or oldest < first)
            total = self._results.without("age") - left_out
            choices.append(self._choice(label, "age", f"{first}-{last}", total, (first, last) == chosen))
        return _useful(choices)

    def _accessibility(self) -> list[Choice]:
        counts, chosen = self._results.counts["accessibility"], self._search.accessibility
        # "Any" is offered only where it finds more than a single feature does.
        adds_nothing = list(counts.values()).count(counts.get("any", 0)) > 1 and chosen != "any"
        return _useful(
            [
                self._choice(label, "accessibility", value, counts.get(value, 0), value == chosen)
                for value, label in ACCESSIBILITY.items()
                if not (value == "any" and adds_nothing)
            ]
        )

    def _choice(self, label: Any, name: str, value: str, total: int, is_chosen: bool) -> Choice:
        """A chosen one's link takes it back."""
        return Choice(label, self._address(**{name: None if is_chosen else value}), total, is_chosen)

    def _address(self, **changes: Any) -> str:
        return address_with(self._request, **{"more": None} | changes)


def _useful(choices: list[Choice]) -> list[Choice]:
    return [choice for choice in choices if choice.total or choice.is_chosen]
