"""What site/results.html shows: a search's results, and its filters as links with counts."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest, JsonResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.publishing.kinds import all_kinds
from core.search.filters import Filter, FilterOption, SwitchFilter, declared_filters
from core.search.forms import OpenFilter, Search, SearchForm
from core.search.questions import has_places
from core.search.results import Results, find
from core.search.words.terms import index_sizes
from core.site.capitals import title_case_if_capitals
from core.site.categories import category_menu, top_categories
from core.site.context import settings_of
from core.site.distances import distance_in_words, radii
from core.site.list_pages import address_with, parameter, search_page
from core.site.maps import map_of, whole_map
from core.site.search_downloads import result_links
from core.site.understood import by_hours, is_a_point, place_questions, settle_place, time_label
from core.site.visitor_place import remembered_place

# What a new search from a results page carries over, beside the declared filters.
_KEPT = ("kind", "within_km", "open_at", "category", "sort")
_ANYWHERE = dict.fromkeys(("near", "within_km", "sort"))
FEW_OPTIONS, MOST_OPTIONS = 5, 100


class Choice(NamedTuple):
    label: Any
    url: str
    total: int | None = None
    is_chosen: bool = False


class Filters:
    def __init__(
        self, request: HttpRequest, search: Search, results: Results, country: str, form: SearchForm | None = None
    ) -> None:
        self._form = form or SearchForm(request.GET, search.kinds, country)
        self._request, self._search, self._results, self._country = request, search, results, country

    def kinds(self) -> list[Choice]:
        counts, chosen = self._results.counts["kind"], self._search.kind
        placeless = self._kinds_without_places()
        if self._results.more_than:
            # A sample may miss a whole kind.
            counts = {name: counts.get(name, 0) for name in self._search.kinds if name in index_sizes()}
        if len(self._search.kinds) == 1 or (len(counts) < 2 and not chosen and not placeless):
            return []
        everything = Choice(_("Everything"), self._address(kind=None), sum(counts.values()), not chosen)
        return (
            [everything]
            + [
                Choice(all_kinds()[name].label, self._address(kind=name), counts.get(name, 0), name == chosen)
                for name in self._search.kinds
                if name in counts or name == chosen
            ]
            + placeless
        )

    def _kinds_without_places(self) -> list[Choice]:
        """A place that came from the words, or from an earlier search, must not hide that there are datasets."""
        search, typed = self._search, self._form.cleaned_data["q"]
        if not (search.where and typed) or search.kind or search.chosen or search.category:
            return []
        return [
            Choice(all_kinds()[kind].label, f"{self._request.path}?{urlencode({'q': typed, 'kind': kind})}", total)
            for kind in search.kinds[1:]
            if not has_places(kind, search.version)
            and (total := find(Search(kinds=(kind,), words=search.words, version=search.version), limit=0).total)
        ]

    def switches(self) -> list[Choice]:
        """Those that are worth a place above the results."""
        search, label = self._search, time_label(self._form, self._search)
        total = self._results.counts["open_at"].get("yes", 0)
        # At night, a sample may miss the few that are open.
        may_be_open = total or (self._results.more_than and self._form.is_about_places)
        times = [Choice(label, self._address(open_at="now"), total)] if may_be_open else []
        if search.open_at:
            times = [Choice(label, self._address(**_any_time(self._form)), total, is_chosen=True)]
        switches = (each for each in declared_filters().values() if isinstance(each, SwitchFilter))
        return times + [choice for each in switches for choice in self._choices(each)]

    def place(self) -> list[Choice]:
        if not (where := self._search.where):
            return []
        label = _("Your location") if is_a_point(where) else where.name
        return [Choice(label, self._address(**_anywhere(self._form)), is_chosen=True)]

    def other_order(self) -> Choice | None:
        """With no words, the nearest are first already."""
        search = self._search
        if not (search.where and search.where.point and search.has_words and self._results.total > 1):
            return None
        if search.by_distance:
            return Choice(_("Sort by best match"), self._address(sort=None))
        return Choice(_("Sort by distance"), self._address(sort="distance"))

    def groups(self) -> list[tuple[str, Any, list[Choice]]]:
        """Each with its parameter and its heading."""
        groups = [("within_km", _("Distance"), self._distances()), *self._declared_groups]
        return [group for group in groups if group[2]]

    def chosen(self) -> list[Choice]:
        """Those made in the groups, each leading to the search without it."""
        return [choice for _name, _heading, choices in self._declared_groups for choice in choices if choice.is_chosen]

    @cached_property
    def _declared_groups(self) -> list[tuple[str, Any, list[Choice]]]:
        lists = (each for each in declared_filters().values() if not isinstance(each, SwitchFilter))
        return [(each.name, each.label, self._choices(each)) for each in lists]

    def _distances(self) -> list[Choice]:
        if not (self._search.where and self._search.where.point):
            return []
        return [
            Choice(
                distance_in_words(km, self._country), self._address(within_km=f"{km:g}"), None, km == self._search.km
            )
            for km in sorted({*radii(self._country), self._search.km})
        ]

    def _choices(self, declared: Filter) -> list[Choice]:
        name, results = declared.name, self._results
        options = declared.options(results.counts[name], results.without(name), getattr(self._search, name))
        options = [option for option in options if option.total or option.is_chosen]
        most = FEW_OPTIONS if declared.more_label and parameter(self._request, "more") != name else MOST_OPTIONS
        choices = self._links(name, options[:most] + [option for option in options[most:] if option.is_chosen])
        if most == FEW_OPTIONS and any(option.total for option in options[most:]):
            choices.append(Choice(declared.more_label, self._address(more=name)))
        return choices

    def _links(self, name: str, options: list[FilterOption]) -> list[Choice]:
        """A chosen one's link takes it back."""
        return [
            Choice(label, self._address(**{name: None if is_chosen else value}), total, is_chosen)
            for label, value, total, is_chosen in options
        ]

    def _address(self, **changes: Any) -> str:
        return address_with(self._request, **{"more": None} | changes)


def results_page(request: HttpRequest, kinds: tuple[str, ...]) -> dict[str, Any]:
    country = settings_of(request).country
    form = SearchForm(request.GET, kinds, country, remembered=remembered_place(request))
    search = form.search()
    # Whoever asks for more choices gets every one, with its count.
    stop_early = not parameter(request, "more")
    results, page = search_page(request, search, counted_as=form.without_any_place, stop_early=stop_early)
    settle_place(request, form, search)
    filters = Filters(request, search, results, country, form)
    show_all = parameter(request, "more") == "category"
    menu = category_menu(results.counts["category"], search.version, search.category, show_all=show_all)
    where, typed = search.where, form.cleaned_data["q"]
    if plan := map_of(results.entries, where and where.point):
        asked = {name: value for name, value in form.data.items() if value} | {"kinds": ",".join(kinds)}
        plan["whole"] = f"{reverse('search-map')}?{urlencode(asked)}"
    is_loose = bool(search.words.needs and page.number == 1 and results.entries and not results.close)
    # Near a place, the line that refers for any need is found even when nothing else is.
    is_dead_end = not results.total or (is_loose and results.total == 1)
    ways_out = _wider_searches(request, form, search, results, country) if is_dead_end else []
    return place_questions(request, form, search) | {
        "search": search,
        "query": search.words.corrected or search.words.text,
        "words": search.words,
        "typed": form.question.without_place,
        "near": form.place_text,
        "is_near_point": is_a_point(where),
        "as_words": typed != form.question.without_either
        and {"text": typed, "url": address_with(request, q=typed, words_only="true", **_ANYWHERE)},
        "has_closed": search.open_filter == OpenFilter.PREFER_OPEN,
        "runs": by_hours(results.entries, search),
        "closed": (n := results.left_out_by.get("open_at"))
        and Choice(_("Include those that are closed"), address_with(request, **_any_time(form)), results.total + n),
        "other_order": filters.other_order(),
        "asks_where": True,
        "errors": {
            name: " ".join(map(str, messages))
            for name, messages in form.errors.items()
            if not form.has_error(name, "outside")
        },
        "keep": [(name, form.data[name]) for name in (*_KEPT, *declared_filters()) if name not in form.errors],
        "whole_search": [(name, value) for name, value in form.data.items() if name not in form.errors],
        "page": page,
        "more_than": results.more_than,
        "downloads": result_links(search, results, form),
        "menu": menu,
        "kinds": filters.kinds(),
        "switches": filters.place() + filters.switches(),
        "groups": filters.groups(),
        "chosen": filters.chosen(),
        "filter_templates": [(name, each.template) for name, each in declared_filters().items() if each.template],
        "map": plan,
        "ways_out": ways_out,
        "is_loose": is_loose,
        # Nothing was understood, and nothing found.
        "is_fruitless": bool(search.words.words) and not (search.words.needs or results.total or ways_out),
        "other_categories": [] if results.total else _other_categories(request, search),
    }


@require_safe
@never_cache
def results_map(request: HttpRequest) -> JsonResponse:
    """Takes a search's parameters, and the `kinds` of its list."""
    kinds = tuple(kind for kind in all_kinds() if kind in parameter(request, "kinds").split(","))
    form = SearchForm(request.GET, kinds or tuple(all_kinds()), settings_of(request).country, remembered="")
    return JsonResponse(whole_map(form.search()), headers={"X-Robots-Tag": "noindex"})


def _anywhere(form: SearchForm) -> dict[str, Any]:
    """The changes to the address that take the place out of a search."""
    place = form.question.place
    return _ANYWHERE | ({"words_only": "true"} if place and not place.span else {})


def _any_time(form: SearchForm) -> dict[str, Any]:
    """The changes to the address that take the time out of a search."""
    return {"open_at": None} | ({"q": form.question.without_either} if form.question.time else {})


def _wider_searches(
    request: HttpRequest, form: SearchForm, search: Search, results: Results, country: str
) -> list[Choice]:
    """Searches like this one that do find something."""
    removals = {
        "open_at": _("Include those that are closed"),
        "category": _("Look in all categories"),
        **{name: each.removal_label for name, each in declared_filters().items()},
        "kind": _("Everything"),
    }
    ways = [
        Choice(label, address_with(request, **(_any_time(form) if name == "open_at" else {name: None})), total)
        for name, label in removals.items()
        if (total := results.without(name)) > results.total
    ]
    if not ways and (total := results.total + sum(results.left_out_by.values())) > results.total:
        ways.append(
            Choice(_("Remove all filters"), address_with(request, **dict.fromkeys(removals) | _any_time(form)), total)
        )
    if search.where and (everywhere := find(replace(search, where=None), limit=0).total):
        for km in (km for km in radii(country) if km > search.km and search.where.point):
            if (total := find(replace(search, km=km), limit=0).total) > results.total:
                label = _("Look within %(distance)s") % {"distance": distance_in_words(km, country)}
                ways.append(Choice(label, address_with(request, within_km=f"{km:g}"), total))
                break
        ways.append(Choice(_("Look everywhere"), address_with(request, **_anywhere(form)), everywhere))
    return ways


def _other_categories(request: HttpRequest, search: Search) -> list[Choice]:
    """Those that have something, in the same area."""
    browsing = Search(kinds=search.kinds, where=search.where, km=search.km, version=search.version)
    counts = find(browsing, limit=0, with_counts=True).counts["category"]
    area = {name: value for name in ("near", "within_km") if search.where and (value := parameter(request, name))}
    return [
        Choice(
            title_case_if_capitals(each.name), f"{request.path}?{urlencode(area | {'category': each.id})}", each.count
        )
        for each in top_categories(counts, search.version)
    ]
