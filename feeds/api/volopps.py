"""The All for Good search API, for the clients and widgets that were written against it."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from typing import Any

import django_filters
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from core.api.errors import BadParameter, ErrorSerializer
from core.api.filters import Count, Text
from core.api.views import PublishedView
from core.publishing.models import Published
from core.search.results import find
from feeds.api.filters import Day, Number, OneOf, PlaceField, PlaceOption
from feeds.api.views import TAGS
from feeds.api.volopps_items import Item, as_rss, envelope, items_of
from feeds.models import Opportunity
from feeds.publishing.listing import PublishedOpportunity
from feeds.publishing.places import Scope
from feeds.search import KM_PER_MILE, PERIODS, OpportunitySearchPlace, Search, period_days

USUAL_NUMBER, LARGEST_NUMBER, LAST_START = 10, 100, 1000
USUAL_DAYS_AHEAD = timedelta(days=1000)


class CentreField(PlaceField):
    def find(self, text: str) -> OpportunitySearchPlace | str:
        return text.lower() if text.lower() in ("virtual", "anywhere", "usa") else super().find(text)


class Centre(PlaceOption):
    field_class = CentreField


class VolOppsFilters(django_filters.FilterSet):
    q = Text(help_text='Words that must all match. "A phrase", -word and (this OR that) work.')
    num = Count(help_text="How many items: 10 unless given, and 100 at most.")
    start = Count(help_text="The first item's number, from 1 to 1,000.")
    output = OneOf(["json", "rss", "html"], "Unless given, html for a browser and otherwise json.")
    vol_loc = Centre(help_text="An address, a town and state, a ZIP code or lat,long.")
    vol_dist = Number(min_value=1, max_value=12_500, help_text="Miles from vol_loc: 25 unless given.")
    vol_startdate = Day(help_text="The earliest day: tomorrow unless given.")
    vol_enddate = Day(help_text="The latest day: 1,000 days ahead unless given.")
    timeperiod = OneOf(list(PERIODS), "Overrides both dates.")
    type = OneOf(["all", *Scope.values[1:]], "all gives only what is within vol_dist of vol_loc.")
    merge = OneOf(["0", "1"], "1 gives one item for all of a listing's sites and providers.")


class VolOpps(PublishedView):
    """Searches volunteer opportunities as All for Good did. No key is needed, and one that is given is ignored."""

    kind = Opportunity.table
    filterset_class = VolOppsFilters

    @extend_schema(
        operation_id="volopps",
        summary="The All for Good search",
        tags=TAGS,
        filters=True,
        responses={200: OpenApiTypes.OBJECT, 400: ErrorSerializer},
    )
    def get(self, request: Request) -> HttpResponse:
        self.filtered()
        given = self.parameters
        start, number = given["start"] or 1, min(given["num"] or USUAL_NUMBER, LARGEST_NUMBER)
        if start > LAST_START:
            raise BadParameter("start", f"It may be {LAST_START:,} at most. Download the feed to get everything.")
        search, is_merged = self._search(), given["merge"] == "1"
        among = search.among(None if is_merged else self.get_queryset())
        results = find(among, limit=start - 1 + number)
        items = list(islice(_items(results.entries, search, is_merged), start - 1, start - 1 + number))
        head = envelope(request.build_absolute_uri(), results.total)
        output = given["output"] or ("html" if "text/html" in request.headers.get("Accept", "") else "json")
        if output == "rss":
            return HttpResponse(as_rss(head, items), content_type="application/rss+xml; charset=utf-8")
        if output == "html":
            return render(request._request, "feeds/volopps.html", {"items": items})
        return Response(head | {"items": items})

    def _search(self) -> Search:
        given, today = self.parameters, timezone.localdate()
        if given["vol_dist"] and not given["vol_loc"]:
            raise BadParameter("vol_dist", "Give vol_loc as well.")
        last = given["vol_enddate"]
        first = given["vol_startdate"] or min(today + timedelta(days=1), last or today.max)
        if given["timeperiod"]:
            first, last = period_days(given["timeperiod"], today)
        if last and last < first:
            raise BadParameter("vol_enddate", "It is before vol_startdate.")
        centre: Any = given["vol_loc"]
        scope = Scope.VIRTUAL.value if centre == "virtual" else given["type"]
        if scope == "all":
            scope = Scope.LOCAL.value if isinstance(centre, OpportunitySearchPlace) else ""
        return Search(
            words=given["q"] or "",
            where=centre if isinstance(centre, OpportunitySearchPlace) else None,
            km=given["vol_dist"] and given["vol_dist"] * KM_PER_MILE,
            scope=scope,
            first=first,
            last=last or max(today + USUAL_DAYS_AHEAD, first),
        )


def _items(entries: list[Published], search: Search, is_merged: bool) -> Iterator[Item]:
    for entry in entries:
        yield from islice(items_of(PublishedOpportunity(entry, search)), 1 if is_merged else None)
