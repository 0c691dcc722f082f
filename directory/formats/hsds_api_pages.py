"""Gathers every page of another site's HSDS API or other JSON list into one file, with brief items fetched in full."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from core.exchange.fetching.addresses import query_of, with_query, with_segment
from core.exchange.fetching.client import Client, Declined, Fetched, OverLimit
from core.exchange.fetching.downloading import Gathered
from core.exchange.fetching.paging import Page, Pages, WrongAnswer, fetch_page, read_document, write_list
from core.reading.bundle import open_bundle
from core.reading.errors import Refused
from directory.formats.record_lists.json_lists import find_list

PAGE_SIZE = 200
PAGE_FIELDS = {"total_items", "total_elements", "total_pages", "last_page", "last", "page_number", "empty"}
# HSDS 3 has the first, and Open Referral UK the second.
_LIST_KEYS = ("contents", "content")
# A larger answer is a whole file, unless it shows otherwise, and is too costly to parse twice.
_LARGEST_PAGE = 2**25
_LISTS = {"services", "organizations", "organisations", "locations", "service_at_locations"}
_DETAILS = (re.compile("phone|contacts", re.I), re.compile("locations?$|address", re.I))
# This many items show whether the API has more to say of an item than its list does.
_TRIED_FIRST = 10
_MOST_FAILURES_IN_A_ROW = 10


def list_name(url: str) -> str:
    return urlsplit(url).path.rstrip("/").rpartition("/")[2].lower()


class FullItems:
    """`look_at` every item of the list, then `complete` them."""

    def __init__(self, client: Client, url: str, scratch: Path) -> None:
        self._client, self._scratch = client, scratch
        self._url = with_query(url, page=None, per_page=None, full=None)
        self._filled_keys: set[str] = set()
        self._failures_in_a_row = 0
        self._stopped_by: Refused | None = None
        self.warnings: list[tuple[str, str]] = []
        self.is_partial = False

    def look_at(self, item: Any) -> None:
        if isinstance(item, dict):
            self._filled_keys.update(key for key, value in item.items() if value)

    def complete(self, items: Iterator[Any]) -> Iterator[Any]:
        details = [any(map(pattern.search, self._filled_keys)) for pattern in _DETAILS]
        if all(details) or list_name(self._url) not in _LISTS or "id" not in self._filled_keys:
            yield from items
            return
        tried = [(item, self._fetch(item)) for item in islice(items, _TRIED_FIRST)]
        if any(details) and all(full == item for item, full in tried):
            yield from chain((item for item, _ in tried), items)
        elif all(_is_absent(full) for _, full in tried):
            self.warnings.append(("The list lacks phones or places, and the API has no page for each item.", ""))
            # An empty list here may only mean "not looked up", and would clear what is stored.
            yield from map(self._without_blanks, chain((item for item, _ in tried), items))
        else:
            yield from self._successes(chain(tried, ((item, self._fetch(item)) for item in items)))

    def _successes(self, answers: Iterator[tuple[Any, Any]]) -> Iterator[Any]:
        """A brief item would clear the stored fields that it lacks, so one that failed is left out."""
        has_any, failure = False, None
        for item, full in answers:
            if isinstance(full, Refused):
                failure, self.is_partial = full, True
                message = f"An item of the list could not be fetched, so it was neither added nor changed. {full}"
                self.warnings.append((message, str(item.get("name") or item["id"])[:200]))
            else:
                has_any = True
                yield full
        if failure and not has_any:
            raise failure

    def _fetch(self, item: Any) -> Any:
        """The whole item, or the error that kept it back."""
        if not isinstance(item, dict) or not item.get("id"):
            return item
        if self._stopped_by:
            return self._stopped_by
        try:
            self._client.pause()
            self._client.fetch(with_segment(self._url, str(item["id"])), self._scratch)
            full = _record_in(read_document(self._scratch), str(item["id"]))
        except Refused as error:
            self._failures_in_a_row += not _is_absent(error)
            if isinstance(error, OverLimit) or self._failures_in_a_row >= _MOST_FAILURES_IN_A_ROW:
                self._stopped_by = error
            return error
        self._failures_in_a_row = 0
        return item if full == item else self._without_blanks(item) | full

    def _without_blanks(self, item: Any) -> Any:
        if not isinstance(item, dict):
            return item
        return {key: value for key, value in item.items() if value != [] or key in self._filled_keys}


def _record_in(document: Any, key: str) -> dict[str, Any]:
    """Some APIs wrap the record in a list or under a key."""
    inner = document.values() if isinstance(document, dict) else document if isinstance(document, list) else ()
    for each in (document, *inner):
        if isinstance(each, dict) and str(each.get("id")).lower() == key.lower():
            return each
    raise WrongAnswer("The answer is not that record.")


def _is_absent(answer: Any) -> bool:
    return isinstance(answer, WrongAnswer) or (isinstance(answer, Declined) and answer.status in (404, 405, 410, 501))


def gather_pages(client: Client, url: str, answer: Path) -> Gathered | None:
    """The address may be the API's root or one of its lists."""
    fetched, scratch = client.latest or Fetched(url), answer.with_name("page")
    document = _document(answer, fetched)
    if is_root := _is_root(document):
        fetched = client.fetch(with_segment(url, "services"), scratch)
        document = read_document(scratch)
    first = _as_page(fetched, document)
    is_hsds = bool(first and first.keys and first.keys[0].lower() in _LIST_KEYS and first.fields.keys() & PAGE_FIELDS)
    if is_root and not first:
        raise Refused("The API's list of services is not a page of results.")
    if not first or not (is_root or is_hsds or first.has_more or first.page_count > 1):
        return None
    if is_root or is_hsds:
        first = _fullest_page(client, first, scratch)
    pages = Pages(client, first, scratch, is_hsds=is_hsds)
    listed, gathered = answer.with_name("listed.ndjson"), answer.with_name("pages.json")
    items = FullItems(client, first.fetched.url, scratch)
    with listed.open("w", encoding="ascii") as lines:
        for item in pages:
            items.look_at(item)
            lines.write(json.dumps(item) + "\n")
    with listed.open(encoding="ascii") as lines:
        write_list(gathered, items.complete(map(json.loads, lines)), None if is_hsds else first)
    is_whole = not (pages.shortfall or items.is_partial or "modified_after" in query_of(url))
    return Gathered(gathered, is_whole, (*([(pages.shortfall, "")] if pages.shortfall else ()), *items.warnings))


def _document(answer: Path, fetched: Fetched) -> Any:
    """None for what cannot be a page."""
    with suppress(Refused):
        with open_bundle(answer) as bundle:
            member = bundle.members[0]
            if bundle.is_package or member.kind != "json":
                return None
            head = member.head(4096)
            is_small = member.size <= _LARGEST_PAGE or any(f'"{key}"' in head for key in _LIST_KEYS)
        if fetched.next_link or (is_small and not head.lstrip().startswith("[")):
            return read_document(answer)
    return None


def _is_root(document: Any) -> bool:
    if not isinstance(document, dict) or "contents" in document:
        return False
    return "version" in document and not document.keys().isdisjoint({"openapi_url", "profile"})


def _as_page(fetched: Fetched, document: Any) -> Page | None:
    if isinstance(document, list):
        return Page(fetched, document, ())
    if not isinstance(document, dict):
        return None
    for key, value in document.items():
        if key.lower() in _LIST_KEYS and isinstance(value, list):
            return Page(fetched, document, (key,))
    found = find_list([document])
    path = (found.main_path or found.path) if found else ()
    keys = tuple(step for step in path if isinstance(step, str))
    return Page(fetched, document, keys) if path == (*keys, None) else None


def _fullest_page(client: Client, plain: Page, scratch: Path) -> Page:
    """The first page, with as many as the server accepts of the parameters that make it long and complete."""
    url = with_query(plain.fetched.url, page=None, minimal=None)
    size = {} if "per_page" in query_of(url) else {"per_page": PAGE_SIZE}
    # Without `full`, a list has no phones, hours or places.
    full = {"full": "true"} | ({"full_service": "true"} if list_name(url) == "organizations" else {})
    for wanted in dict.fromkeys(with_query(url, **each) for each in (size | full, full, size)):
        # Mostly with status 400, but a signed address answers any change with 403.
        with suppress(Declined):
            return fetch_page(client, wanted, scratch, plain.keys)
    return plain if url == plain.fetched.url else fetch_page(client, url, scratch, plain.keys)
