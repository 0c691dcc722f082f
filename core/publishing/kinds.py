"""What each kind of published entry is to the pages and the search. An app registers its own at start-up."""

from dataclasses import dataclass
from typing import Literal
from uuid import UUID

from django.urls import reverse
from django_stubs_ext import StrOrPromise

from core.per_request import once_per_request
from core.publishing.models import Published

_NO_ID = str(UUID(int=0))


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A kind of published entry that has pages."""

    name: str
    # In the plural, such as "Services".
    label: StrOrPromise
    # Of its page, which takes the record's id.
    url_name: str
    # Renders one `<li class="card">` from `entry`, `url` and `site_settings`.
    card_template: str = "site/card.html"
    order: int = 50
    # Otherwise it has only a list of its own, and a place in the sitemap.
    is_in_search: bool = True
    # Whether an entry's details may have `stale_from`, a day from which it is ranked last.
    can_go_stale: bool = False

    def url(self, entry: Published) -> str:
        return page_address(self.url_name, entry.record_id)


def page_address(url_name: str, record_id: UUID) -> str:
    return _address_with_no_id(url_name).replace(_NO_ID, str(record_id))


@once_per_request
def _address_with_no_id(url_name: str) -> str:
    """A page of results has sixty such links, and reversing each took a twentieth of its time."""
    return reverse(url_name, args=[_NO_ID])


_kinds: dict[str, Kind] = {}
_kinds_of_help: set[str] = set()
_lookup_kinds = {"address": "", "category": ""}


def register_kind(kind: Kind) -> None:
    _kinds[kind.name] = kind


def kinds() -> dict[str, Kind]:
    """Those that /search/ finds."""
    return {name: kind for name, kind in all_kinds().items() if kind.is_in_search}


def all_kinds() -> dict[str, Kind]:
    return {kind.name: kind for kind in sorted(_kinds.values(), key=lambda kind: kind.order)}


def register_kinds_of_help(*kinds: str) -> None:
    """Entries of these kinds are searched by need. Others are searched by the words as typed."""
    _kinds_of_help.update(kinds)


def is_help(kind: str) -> bool:
    return kind in _kinds_of_help


def register_lookup_kinds(*, address: str, category: str) -> None:
    """`near` is looked up among the entries of the first kind, and `category` among those of the second.

    An address has its `address_keys` as facets, and its town, county and postcode as details.
    """
    _lookup_kinds.update(address=address, category=category)


def lookup_kind(name: Literal["address", "category"]) -> str:
    return _lookup_kinds[name]
