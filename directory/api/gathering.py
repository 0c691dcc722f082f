"""Gathers every page of another site's HSDS API into one NDJSON file."""

import json
from itertools import count
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from core.exchange.fetching.client import Client
from core.exchange.fetching.downloading import Gathered
from core.reading.bundle import open_bundle
from core.reading.errors import Refused
from core.reading.json_stream import peek_json, read_json

PAGE_SIZE = 200
MOST_PAGES = 100_000
PAGE_FIELDS = {"total_items", "total_pages", "last_page", "page_number"}


def gather_pages(client: Client, url: str, answer: Path) -> Gathered | None:
    """The address may be the API's root or one of its lists."""
    address = urlsplit(url)
    if (kind := _kind_of(answer)) == "root":
        address = address._replace(path=address.path.rstrip("/") + "/services")
    elif kind != "page":
        return None
    # Without `full`, a list has no phones, hours or places.
    wanted = {"per_page": str(PAGE_SIZE), **dict(parse_qsl(address.query)), "full": "true"}
    if address.path.rstrip("/").endswith("organizations"):
        wanted["full_service"] = "true"
    wanted.pop("minimal", None)
    gathered, page = answer.with_name("pages.ndjson"), answer.with_name("page")
    seen: set[Any] = set()
    totals = set()
    with gathered.open("wb") as lines:
        for number in count(1):
            client.fetch(address._replace(query=urlencode(wanted | {"page": str(number)})).geturl(), page)
            before = len(seen)
            fields, size = _copy_items(page, number, lines, seen)
            totals.add(_number(fields.get("total_items")))
            pages = _number(fields.get("total_pages")) or MOST_PAGES
            is_last = not size or fields.get("last_page") is True or number >= pages
            # A server that ignores `page` would repeat itself for ever.
            if is_last or len(seen) == before:
                break
        if not seen:
            lines.write(b"[]")
    # Records shift between pages when the other site changes meanwhile; the count then disagrees.
    is_whole = totals == {len(seen)} or (totals == {None} and is_last)
    return Gathered(gathered, is_whole and "modified_after" not in wanted)


def _kind_of(answer: Path) -> str:
    try:
        with open_bundle(answer) as bundle:
            if bundle.is_package or bundle.members[0].kind != "json":
                return ""
            start = peek_json(bundle.members[0])
            if start.key == "contents":
                # A page's own fields may come after its contents.
                items = read_json(bundle.members[0])
                for _ in items:
                    pass
                return "page" if items.envelope.keys() & PAGE_FIELDS else ""
    except Refused:
        return ""
    is_root = start.shape == "object" and "version" in start.first and start.first.keys() & {"openapi_url", "profile"}
    return "root" if is_root else ""


def _copy_items(page: Path, number: int, lines: IO[bytes], seen: set[Any]) -> tuple[dict[str, Any], int]:
    """Returns the page's own fields, and how many items it had."""
    size = 0
    with open_bundle(page, f"Page {number} of the API") as bundle:
        items = read_json(bundle.members[0], keys=("contents",))
        for item in items:
            size += 1
            line = json.dumps(item, default=str).encode() + b"\n"
            key = str(item["id"]) if isinstance(item, dict) and item.get("id") else hash(line)
            if key not in seen:
                seen.add(key)
                lines.write(line)
    if not items.key:
        raise Refused(f"Page {number} of the API is not a page of results.")
    return items.envelope, size


def _number(value: Any) -> int | None:
    return int(value) if str(value).isdecimal() and len(str(value)) < 12 else None
