"""What every list page does with its query string. Nothing in one is an error."""

import uuid
from functools import partial
from typing import Any
from urllib.parse import parse_qs, urlencode

from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest

from core.curation.duplicates.redirects import redirect_if_merged
from core.publishing.models import Published
from core.search.forms import Search, one_line
from core.search.need_counts import search_counter
from core.search.results import Results, find
from core.search.words import Understanding, understand
from core.site.page_cache import on_every_request

PER_PAGE = 20
MOST_PER_PAGE = 100
_COLUMNS = ", ".join(each.attname for each in Published._meta.concrete_fields if each.name != "words")


def parameter(request: HttpRequest, name: str) -> str:
    """On one line, of a bounded length, and without the characters that PostgreSQL refuses."""
    return one_line(request.GET.get(name, ""))


def words_asked(request: HttpRequest, *, correct: bool = True) -> Understanding:
    """For site/crisis.html and site/searched_instead.html, which take it as `words`."""
    return understand(parameter(request, "q"), correct=correct and parameter(request, "exact") != "true", guess=False)


def search_page(
    request: HttpRequest, search: Search, counted_as: str | None = None, *, stop_early: bool = False
) -> tuple[Results, Page[Any]]:
    """The page of a search that was asked for, or else the last. A new search is counted, by `q` or as given."""
    number, size = page_asked(request)
    find_page = partial(find, search, limit=size, with_counts=True, by_programs=True, stop_early=stop_early)
    results = find_page(offset=(number - 1) * size)
    paginator = Paginator(range(results.total), size)
    # A program's further places are counted, but take no room of their own.
    paginator.num_pages = Paginator(range(results.total - results.further_places), size).num_pages
    if number > paginator.num_pages:
        number = paginator.num_pages
        results = find_page(offset=(number - 1) * size)
    count = search_counter(parameter(request, "q") if counted_as is None else counted_as, search, results)
    on_every_request(request, lambda each: count() if _is_new_search(each) else None)
    return results, Page(results.entries, number, paginator)


def page_of(request: HttpRequest, entries: Any, per_page: int = PER_PAGE) -> Page[Any]:
    """The page that `page` and `per_page` ask for, or the nearest that exists."""
    number, size = page_asked(request, per_page)
    return Paginator(entries, size).get_page(number)


def page_asked(request: HttpRequest, per_page: int = PER_PAGE) -> tuple[int, int]:
    """Its number and size."""
    return min(_number(request, "page") or 1, 2**31), min(_number(request, "per_page") or per_page, MOST_PER_PAGE)


def address_with(request: HttpRequest, **changes: Any) -> str:
    """The first page of this list, with these parameters changed or, if None, removed."""
    parameters = {name: parameter(request, name) for name in request.GET if name not in ("page", "lang")} | changes
    kept = {name: value for name, value in parameters.items() if value not in (None, "")}
    # With no `near` at all, the place that is remembered would come back.
    query = urlencode(kept | ({"near": ""} if "near" in changes and "near" not in kept else {}))
    return f"{request.path}?{query}" if query else request.path


def published_or_404(kind: str, record_id: uuid.UUID) -> Published:
    # The ORM takes longer to write this query than PostgreSQL does to answer it.
    query = f"SELECT {_COLUMNS} FROM core_published WHERE kind = %s AND record_id = %s"
    for entry in Published.objects.raw(query, [kind, record_id]):
        return entry
    redirect_if_merged(kind, record_id)
    raise Http404


def _is_new_search(request: HttpRequest) -> bool:
    """Turning a page, choosing a filter or saving a result is the same search."""
    before = parse_qs(request.headers.get("Referer", "").partition("?")[2])
    asked = [parameter(request, name) for name in ("q", "near")]
    words, place = (one_line(before.get(name, [""])[-1]) for name in ("q", "near"))
    # A page's links have the place that was typed among the words, or was remembered, as `near`.
    is_moved = bool(asked[0] and asked[1]) and asked[0] in words and (asked[1] in words or "near" not in before)
    is_same = asked == [words, place] or is_moved
    return request.method == "GET" and any(asked) and not is_same and "page" not in request.GET


def _number(request: HttpRequest, name: str) -> int:
    text = parameter(request, name)
    return int(text) if text.isdecimal() else 0
