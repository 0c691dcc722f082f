"""What site/results.html shows, for /search/ and for the directory's lists."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils.translation import gettext as _

from core.search.filters import declared_filters
from core.search.forms import Search, SearchForm
from core.search.results import Results, find
from core.site.capitals import title_case_if_capitals
from core.site.categories import category_menu, top_categories
from core.site.context import settings_of
from core.site.distances import distance_in_words, radii
from core.site.filters import Choice, Filters
from core.site.list_pages import address_with, parameter, search_page
from core.site.maps import map_of

# What a new search from a results page carries over, beside the declared filters.
_KEPT = ("kind", "within_km", "open_at", "category")


def results_page(request: HttpRequest, kinds: tuple[str, ...]) -> dict[str, Any]:
    country = settings_of(request).country
    form = SearchForm(request.GET, kinds, country)
    search = form.search()
    results, page = search_page(request, search)
    filters = Filters(request, search, results, country)
    show_all = parameter(request, "more") == "category"
    menu = category_menu(results.counts["category"], search.version, search.category, show_all=show_all)
    where = search.where
    return {
        "search": search,
        "query": search.words.corrected or search.words.text,
        "words": search.words,
        "near": parameter(request, "near"),
        "is_near_point": bool(where and where.point and not any(map(str.isalpha, where.name))),
        "asks_where": True,
        "errors": {name: " ".join(map(str, messages)) for name, messages in form.errors.items()},
        "keep": [(name, form.data[name]) for name in (*_KEPT, *declared_filters()) if name not in form.errors],
        "whole_search": [(name, value) for name, value in form.data.items() if name not in form.errors],
        "page": page,
        "menu": menu,
        "kinds": filters.kinds(),
        "switches": filters.switches(),
        "groups": filters.groups(),
        "chosen": filters.chosen(),
        "filter_templates": [(name, each.template) for name, each in declared_filters().items() if each.template],
        "map": map_of(results.entries, where and where.point),
        "ways_out": [] if results.total else _wider_searches(request, search, results, country),
        "other_categories": [] if results.total else _other_categories(request, search),
    }


def _wider_searches(request: HttpRequest, search: Search, results: Results, country: str) -> list[Choice]:
    """Searches like this one that do find something."""
    removals = {
        "open_at": _("Include those that are closed, or whose hours we do not know"),
        "category": _("Look in all categories"),
        **{name: each.removal_label for name, each in declared_filters().items()},
        "kind": _("Everything"),
    }
    ways = [
        Choice(label, address_with(request, **{name: None}), total)
        for name, label in removals.items()
        if (total := results.without(name))
    ]
    if not ways and (total := sum(results.left_out_by.values())):
        ways.append(Choice(_("Remove all filters"), address_with(request, **dict.fromkeys(removals)), total))
    if search.where and (everywhere := find(replace(search, where=None), limit=0).total):
        for km in (km for km in radii(country) if km > search.km and search.where.point):
            if total := find(replace(search, km=km), limit=0).total:
                label = _("Look within %(distance)s") % {"distance": distance_in_words(km, country)}
                ways.append(Choice(label, address_with(request, within_km=f"{km:g}"), total))
                break
        ways.append(Choice(_("Look everywhere"), address_with(request, near=None, within_km=None), everywhere))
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
