"""Which of the directory's organizations a feed's organization is."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any
from urllib.parse import urlsplit

from core.sql import fetch_all, id_array

# Many organizations have pages on these, so the host alone says nothing.
SHARED_HOSTS = {
    "facebook.com", "m.facebook.com", "instagram.com", "twitter.com", "x.com", "linkedin.com", "youtube.com",
    "sites.google.com", "docs.google.com", "google.com", "linktr.ee", "meetup.com", "eventbrite.com", "bit.ly",
    "idealist.org", "volunteermatch.org", "guidestar.org", "wordpress.com", "blogspot.com", "wix.com",
}  # fmt: skip


def ein_key(text: str) -> str:
    digits = re.sub(r"[\s-]", "", text)
    return f"ein {digits}" if re.fullmatch(r"[0-9]{9}", digits) and len(set(digits)) > 1 else ""


def site_keys(address: str) -> list[str]:
    """The page, and then the site that it is on."""
    try:
        parts = urlsplit(address.lower())
    except ValueError:
        return []
    host = (parts.hostname or "").removeprefix("www.")
    page = re.sub(r"/(?:index|default|home)\.\w+$", "", parts.path).rstrip("/") + (parts.query and f"?{parts.query}")
    keys = ([host + page] if page else []) + ([] if host in SHARED_HOSTS else [host])
    return [f"site {key}" for key in keys] if host else []


def keys_of(organization: dict[str, Any]) -> list[str]:
    """What a feed's organization could be recognised by, the surest first."""
    provider = site_keys(organization.get("provider", {}).get("url", ""))
    sites = site_keys(organization.get("website", ""))
    # A page at its provider is not its own website.
    if sites[1:] and sites[-1] in provider:
        sites = []
    return [key for key in (ein_key(organization.get("ein", "")), *sites) if key]


def directory_keys(ids: Collection[str] | None = None, *, with_hidden: bool = False) -> Iterator[tuple[str, str]]:
    """The id and key of each EIN and website of the directory's public organizations."""
    rows = fetch_all(
        """SELECT o.id::text, o.website, o.tax_id || ARRAY(
               SELECT identifier FROM directory_organizationidentifier i WHERE i.organization_id = o.id
               AND (i.identifier_scheme || ' ' || i.identifier_type) ~* '\\mF?EIN\\M|employer')
           FROM directory_organization o WHERE (%s OR o.publication = 'published')"""
        + ("" if ids is None else " AND o.id = ANY(%s::uuid[])"),
        [with_hidden] if ids is None else [with_hidden, id_array(ids)],
    )
    for record_id, website, numbers in rows:
        for key in filter(None, (*map(ein_key, numbers), *site_keys(website)[:1])):
            yield record_id, key


class Matcher:
    @cached_property
    def _by_key(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for record_id, key in directory_keys():
            found[key].add(record_id)
        return dict(found)

    @cached_property
    def _with_ein(self) -> set[str]:
        return {each for key, ids in self._by_key.items() if key.startswith("ein ") for each in ids}

    def candidates(self, keys: list[str]) -> set[str]:
        """Those that share the surest key. Only a lone candidate is a match."""
        for key in keys:
            found = self._by_key.get(key, set())
            if key != keys[0] and keys[0].startswith("ein "):
                # Two EINs are two organizations, whatever site they share.
                found = found - self._with_ein
            if found:
                return found
        return set()
