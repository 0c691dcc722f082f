"""What the catalog adds to the site's other pages."""

from django.http import HttpRequest

from catalog.pages.facets import NEWEST_FIRST, newest_first
from catalog.publishing.documents import KIND
from core.publishing.models import Published
from core.search.forms import Search
from core.search.results import find
from core.site import registry


def on_home_page(request: HttpRequest) -> registry.Context | None:
    """As a search, which is remembered, so that a visit does not sort them all."""
    found = find(Search(kinds=(KIND,), among=Published.objects.of(KIND), order=NEWEST_FIRST), limit=3)
    return {"count": found.total, "entries": found.entries} if found.entries else None


def on_organization_page(request: HttpRequest, organization: Published) -> registry.Context | None:
    entries = Published.objects.of(KIND).with_facet("organization", organization.record_id)
    count = entries.count()
    return {"count": count, "entries": newest_first(entries).defer("words")[:10]} if count else None
