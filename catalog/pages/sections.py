from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from catalog.pages.facets import NEWEST_FIRST, newest_first
from catalog.publishing.documents import KIND
from core.publishing.kinds import Kind, register_kind
from core.publishing.models import Published, PublishedQuerySet
from core.search.forms import Search
from core.search.results import find
from core.site import registry


def register_pages() -> None:
    registry.register_navigation(_("Data"), "datasets", order=40)
    register_kind(Kind(name=KIND, label=_("Datasets"), url_name="dataset", card_template="catalog/card.html", order=40))
    registry.register_home_section("catalog/home_section.html", _on_home_page, order=40)
    registry.register_organization_section("catalog/organization_section.html", _of_organization, order=40)


def _on_home_page(request: HttpRequest) -> registry.Context | None:
    """As a search, which is remembered, so that a visit does not sort them all."""
    found = find(Search(kinds=(KIND,), among=Published.objects.of(KIND), order=NEWEST_FIRST), limit=3)
    return {"count": found.total, "entries": found.entries} if found.entries else None


def _of_organization(request: HttpRequest, organization: Published) -> registry.Context | None:
    return _some(Published.objects.of(KIND).with_facet("organization", organization.record_id), 10)


def _some(entries: PublishedQuerySet, most: int) -> registry.Context | None:
    count = entries.count()
    return {"count": count, "entries": newest_first(entries).defer("words")[:most]} if count else None
