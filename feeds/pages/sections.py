"""What volunteering adds to the site's other pages."""

from typing import Any

from django.db.models import F
from django.http import HttpRequest

from core.publishing.models import Published, PublishedQuerySet
from core.search.forms import Search
from core.search.results import find
from feeds.models import Opportunity
from feeds.search import current
from feeds.search.results import SOONEST_OVER

ON_HOME_PAGE = 3
ON_ORGANIZATION_PAGE = 5


def of_organization(record_id: Any) -> PublishedQuerySet:
    """By a directory or feed organization's id. Repeats count when theirs is the copy that names it."""
    theirs = current(with_repeats=True).with_facet("organization", record_id)
    repeats = theirs.filter(is_listed=False).exclude(
        details__same__in=theirs.filter(is_listed=True).values("details__same")
    )
    one_of_each = repeats.order_by(F("details__same"), "record_id").distinct("details__same").values("pk")
    return theirs.filter(is_listed=True) | theirs.filter(pk__in=one_of_each)


def on_home_page(request: HttpRequest) -> dict[str, Any] | None:
    """As a search, which is remembered, so that a visit does not sort them all."""
    found = find(Search(kinds=(Opportunity.table,), order=SOONEST_OVER), limit=ON_HOME_PAGE)
    return {"entries": found.entries, "count": found.total} if found.entries else None


def on_organization_page(request: HttpRequest, organization: Published) -> dict[str, Any] | None:
    entries = of_organization(organization.record_id)
    shown = list(entries.order_by(SOONEST_OVER, "sort_name", "record_id")[:ON_ORGANIZATION_PAGE])
    return {"entries": shown, "count": entries.count(), "id": organization.record_id} if shown else None
