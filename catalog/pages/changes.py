"""The Atom feed of datasets that are new or have changed. It takes the list's search and facets."""

import re
from datetime import datetime
from html import escape
from typing import Any

from django.conf import settings
from django.contrib.syndication.views import Feed
from django.http import HttpRequest
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.translation import gettext

from catalog.pages.facets import chosen_in, having
from catalog.pages.markup import page_address
from catalog.publishing.documents import KIND
from catalog.values.markers import real
from core.publishing.models import Published, PublishedQuerySet
from core.search.words.ranking import matching
from core.site.list_pages import parameter
from core.site.text import excerpt
from core.site_settings.models import SiteSettings

ENTRIES = 50
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _for_xml(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


class ChangesFeed(Feed):
    feed_type = Atom1Feed

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> PublishedQuerySet:
        return matching(having(Published.objects.of(KIND), chosen_in(request)), parameter(request, "q"))

    def title(self) -> str:
        return _for_xml(gettext("%(site)s: new and changed datasets") % {"site": SiteSettings.current().name})

    def link(self) -> str:
        return settings.SITE_URL + reverse("datasets")

    def author_name(self) -> str:
        site = SiteSettings.current()
        return _for_xml(site.publisher or site.name)

    def items(self, entries: PublishedQuerySet) -> PublishedQuerySet:
        return entries.defer("words").order_by("-revision", "-details__updated", "record_id")[:ENTRIES]

    def item_title(self, item: Published) -> Any:
        return _for_xml(item.name)

    def item_description(self, item: Published) -> Any:
        # A reader takes the summary as HTML.
        return escape(_for_xml(excerpt(real(item.data.get("description", "")), 500)))

    def item_link(self, item: Published) -> str:
        return page_address(item.record_id)

    def item_guid(self, item: Published) -> str:
        return item.record_id.urn

    def item_updateddate(self, item: Published) -> datetime:
        return item.modified

    def item_categories(self, item: Published) -> list[str]:
        return [_for_xml(keyword) for keyword in item.data.get("keywords", ())]
