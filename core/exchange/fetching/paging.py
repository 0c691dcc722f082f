"""Follows a JSON list from page to page, and knows whether it saw them all."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from core.exchange.fetching.addresses import follow_link, query_of, with_query
from core.exchange.fetching.client import Client, Declined, Fetched
from core.reading.bundle import open_bundle
from core.reading.errors import Refused
from core.reading.headers import normalise_header
from core.reading.json_stream import load_json

MOST_PAGES = 100_000
# Some APIs link to a next page for ever, and others have an empty page in the middle.
_MOST_EMPTY_PAGES = 3

_TOTALS = (
    "total_items", "total_elements", "total_count", "number_matched", "total_features", "nhits", "odata_count",
    "total", "count",
)  # fmt: skip
_PAGE_COUNTS = ("total_pages", "page_count", "last_page")
_PAGE_NUMBERS = ("page_number", "number", "current_page", "page")
_NEXT_LINKS = ("next", "next_url", "next_page_url", "next_page", "next_link", "odata_next_link")
_HOLDERS = ("meta", "metadata", "pagination", "paging", "page", "links", "properties")
_OF_A_PAGE = {
    *_TOTALS, *_PAGE_COUNTS, *_PAGE_NUMBERS, *_NEXT_LINKS, *_HOLDERS,
    "previous", "first", "first_page", "last", "offset", "has_more", "exceeded_transfer_limit",
}  # fmt: skip


class WrongAnswer(Refused):
    """The server answered, but not with what was asked for."""


def read_document(path: Path) -> Any:
    try:
        with open_bundle(path, "The answer") as bundle:
            return load_json(bundle.members[0])
    except Refused as error:
        raise WrongAnswer(str(error)) from error


@dataclass
class Page:
    fetched: Fetched
    document: Any
    # Those that lead to the list.
    keys: tuple[str, ...]

    @cached_property
    def items(self) -> list[Any]:
        value = self.document
        for key in self.keys:
            value = value.get(key) if isinstance(value, dict) else None
        if isinstance(value, list):
            return value
        if self.fields.get("empty") is True:
            return []
        raise WrongAnswer("The answer is not a page of results.")

    @cached_property
    def fields(self) -> dict[str, Any]:
        """What the objects around the list say of it."""
        found: dict[str, Any] = {}
        value = self.document
        for key in self.keys:
            if isinstance(value, dict):
                found |= _fields_of(value)
                value = value.get(key)
        return found

    @property
    def link(self) -> str:
        links = [self.fields.get(name) for name in _NEXT_LINKS]
        if isinstance(listed := self.fields.get("links"), list):
            links += [each for each in listed if isinstance(each, dict) and each.get("rel") == "next"]
        texts = (each.get("href") if isinstance(each, dict) else each for each in links)
        # A bare token is no address.
        usable = (text for text in texts if isinstance(text, str) and ("?" in text or text.startswith(("/", "http"))))
        return self.fetched.next_link or next(usable, "")

    @property
    def has_more(self) -> bool | None:
        """None if the page does not say."""
        fields = self.fields
        if self.link or fields.get("exceeded_transfer_limit") is True or self.token:
            return True
        if isinstance(is_last := fields.get("last_page", fields.get("last")), bool):
            return not is_last
        if isinstance(has_more := fields.get("has_more"), bool):
            return has_more
        return True if any(fields.get(name) for name in _NEXT_LINKS) else None

    @property
    def token(self) -> str:
        """Airtable's, for the next page."""
        return offset if (offset := str(self.fields.get("offset"))).startswith("itr") else ""

    @property
    def page_count(self) -> int:
        return self.number(*_PAGE_COUNTS) or 0

    def number(self, *names: str) -> int | None:
        texts = (str(self.fields.get(name)) for name in names)
        return next((int(text) for text in texts if text.isdecimal() and len(text) < 12), None)


def _fields_of(wrapper: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    fields = {normalise_header(key): value for key, value in wrapper.items()}
    for name in _HOLDERS if depth < 2 else ():
        if isinstance(holder := fields.get(name), dict):
            fields = _fields_of(holder, depth + 1) | fields
    return fields


def fetch_page(client: Client, url: str, path: Path, keys: tuple[str, ...]) -> Page:
    return Page(client.fetch(url, path), read_document(path), keys)


class Pages:
    """Iterate for the items of every page. `shortfall` then says why some may be missing, or is empty.

    With `is_hsds`, an id names one item, and pages are asked for by number until one says that it is the last.
    """

    def __init__(self, client: Client, first: Page, scratch: Path, *, is_hsds: bool = False) -> None:
        self._client, self._first, self._scratch, self._is_hsds = client, first, scratch, is_hsds
        self._seen: set[int] = set()
        self._totals: set[int] = set()
        self._count = self._filled_pages = self._empty_pages = 0
        self._has_repeats = False
        self.shortfall = ""

    def __iter__(self) -> Iterator[Any]:
        page, asked = self._first, {self._first.fetched.url}
        for turn in range(MOST_PAGES):
            new = self._take(page)
            yield from new
            # Asking for page 1 is how a list that counts from 0 is told from one that counts from 1.
            is_first_again = turn == 1 and not new and query_of(page.fetched.url).get("page") == "1"
            self._has_repeats |= len(new) < len(page.items) and not is_first_again
            if self._is_last(page):
                break
            url = self._next_url(page)
            if url in asked or (page.items and not new and not is_first_again):
                self.shortfall = "The server gave the same page again when asked for the next."
                break
            asked.add(url)
            try:
                following = fetch_page(self._client, url, self._scratch, page.keys)
                following.items  # noqa: B018 - raises if it is no page
            except (Declined, WrongAnswer) as error:
                is_past_the_end = isinstance(error, Declined) and error.status == 404 and not page.has_more
                self.shortfall = "" if is_past_the_end else f"A page of the list could not be read. {error}"
                break
            page = following
        else:
            self.shortfall = f"The list has more than {MOST_PAGES:,} pages."
        self.shortfall = self._judge(page)

    def _take(self, page: Page) -> list[Any]:
        marks = [self._mark(item) for item in page.items]
        new = [item for item, mark in zip(page.items, marks, strict=True) if mark not in self._seen]
        self._seen.update(marks)
        self._count += len(new)
        self._filled_pages += bool(new)
        self._empty_pages = 0 if page.items else self._empty_pages + 1
        # Some APIs count only the page's own items.
        if (total := page.number(*_TOTALS) or 0) > len(page.items):
            self._totals.add(total)
        return new

    def _mark(self, item: Any) -> int:
        has_id = self._is_hsds and isinstance(item, dict) and item.get("id")
        return hash(str(item["id"]) if has_id else json.dumps(item))

    def _is_last(self, page: Page) -> bool:
        has_all = bool(self._totals) and self._count >= max(self._totals)
        if not page.items:
            return not page.link or has_all or self._empty_pages >= _MOST_EMPTY_PAGES
        if page.has_more is not None:
            return not page.has_more
        if page.page_count:
            return self._filled_pages >= page.page_count
        return has_all or not self._is_hsds or bool(self._first.link) or page.number("total_items") == self._count

    def _next_url(self, page: Page) -> str:
        url, query = page.fetched.url, query_of(page.fetched.url)
        if page.link:
            # A link need not repeat what was asked of the first page.
            asked = query_of(self._first.fetched.url) if self._is_hsds else {}
            url = follow_link(url, page.link)
            return with_query(url, **{name: asked[name] for name in ("full", "full_service") if name in asked})
        if page.token:
            return with_query(url, offset=page.token)
        if page.fields.get("exceeded_transfer_limit"):
            return with_query(url, resultOffset=_whole(query.get("resultOffset")) + len(page.items))
        number = _whole(query["page"]) if "page" in query else page.number(*_PAGE_NUMBERS) or 0
        return with_query(url, page=number + 1)

    def _judge(self, last: Page) -> str:
        if self._totals == {self._count}:
            return ""
        if self.shortfall:
            return self.shortfall
        if self._totals and self._count < max(self._totals):
            return f"The server counts {max(self._totals):,} records, but gave {self._count:,}."
        # Records shift between pages when the other site changes meanwhile.
        if len(self._totals) > 1 or self._has_repeats:
            return "The list changed while its pages were being read."
        is_cut_off = last.fields.get("exceeded_transfer_limit") is True
        if is_cut_off or (self._first.page_count > max(self._filled_pages, 1)):
            return "The server has more pages than it gave."
        query = query_of(self._first.fetched.url)
        is_later = any(_whole(query.get(name)) for name in ("resultOffset", "offset", "startIndex", "$skip"))
        if is_later or _whole(query.get("page")) > 1 or self._first.fields.get("previous"):
            return "The address is not that of the list's first page."
        return ""


def _whole(text: str | None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 12 else 0


def write_list(path: Path, items: Iterable[Any], like: Page | None = None) -> None:
    """One JSON file. `like` lends what is around its list, such as a map's projection and the names of its fields."""
    wrapper: Any = like.document if like else None
    keys = like.keys if like else ()
    with path.open("w", encoding="ascii") as file:
        for key in keys:
            kept = {name: each for name, each in wrapper.items() if name != key and not _is_of_a_page(name)}
            file.write(json.dumps(kept | {key: None}).removesuffix("null}"))
            wrapper = wrapper[key]
        file.write("[")
        file.writelines(f"{',' if number else ''}\n{json.dumps(item)}" for number, item in enumerate(items))
        file.write("]" + "}" * len(keys))


def _is_of_a_page(name: str) -> bool:
    return normalise_header(name) in _OF_A_PAGE
