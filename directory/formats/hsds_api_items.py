"""Fetches each item of another site's HSDS list, where the list gives them only in brief."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from core.exchange.fetching.addresses import with_query, with_segment
from core.exchange.fetching.client import Client, Declined, OverLimit
from core.exchange.fetching.paging import WrongAnswer, read_document
from core.reading.errors import Refused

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
