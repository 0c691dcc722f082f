"""How an app adds itself to the public pages. Call these from its `ready`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.http import HttpRequest
from django.urls import get_script_prefix, reverse
from django_stubs_ext import StrOrPromise

from core.publishing.models import Published

Context = dict[str, Any]

_ANY_ID = str(UUID(int=0))


class NavigationEntry(NamedTuple):
    order: int
    label: StrOrPromise
    url_name: str
    is_in_header: bool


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

    def url(self, entry: Published) -> str:
        return page_address(self.url_name, entry.record_id)


def page_address(url_name: str, record_id: UUID) -> str:
    """As `reverse`, which is slow for the forty links of a results page."""
    return _page_pattern(url_name, get_script_prefix()).replace(_ANY_ID, str(record_id))


@lru_cache(maxsize=64)
def _page_pattern(url_name: str, script_prefix: str) -> str:
    return reverse(url_name, args=[_ANY_ID])


class Section(NamedTuple):
    order: int
    template: str
    context: Callable[..., Context | None]


_navigation: dict[str, NavigationEntry] = {}
_kinds: dict[str, Kind] = {}
_sections: dict[str, dict[str, Section]] = {}


def register_navigation(label: StrOrPromise, url_name: str, *, order: int = 50, in_header: bool = True) -> None:
    """Every entry is in the footer. A phone's header has room for about four."""
    _navigation[url_name] = NavigationEntry(order, label, url_name, in_header)


def navigation() -> list[NavigationEntry]:
    return sorted(_navigation.values(), key=lambda entry: entry.order)


def register_kind(kind: Kind) -> None:
    _kinds[kind.name] = kind


def kinds() -> dict[str, Kind]:
    """Those that /search/ finds."""
    return {name: kind for name, kind in all_kinds().items() if kind.is_in_search}


def all_kinds() -> dict[str, Kind]:
    return {kind.name: kind for kind in sorted(_kinds.values(), key=lambda kind: kind.order)}


def register_home_section(template: str, context: Callable[[HttpRequest], Context | None], *, order: int = 50) -> None:
    """The template sees what `context(request)` returns as `section`. If that is empty, the section is left out."""
    _sections.setdefault("home", {})[template] = Section(order, template, context)


def register_organization_section(
    template: str, context: Callable[[HttpRequest, Published], Context | None], *, order: int = 50
) -> None:
    """As `register_home_section`; `context` is also given the organization's published entry."""
    _sections.setdefault("organization", {})[template] = Section(order, template, context)


def sections(page: str, *arguments: Any) -> list[tuple[str, Context]]:
    """The template and context of each section of a page that has something to show."""
    ordered = sorted(_sections.get(page, {}).values(), key=lambda section: section.order)
    return [(section.template, found) for section in ordered if (found := section.context(*arguments))]
