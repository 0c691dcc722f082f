from collections.abc import Sequence
from typing import Any

from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view

from core.api.errors import BadParameter, ErrorSerializer
from core.api.filters import ChangedSince, IdFacet, SearchFilters, Switch, Text
from core.api.views import DetailView, SearchListView, list_responses
from core.publishing.models import Published, PublishedQuerySet
from core.search import forms as search_forms
from feeds.api.parameters import Day, Number, OneOf, PlaceOption, WholeNumber
from feeds.links import page_address
from feeds.listing import Listed
from feeds.models import Opportunity
from feeds.places import Scope
from feeds.search import PERIODS, Search, period_days
from feeds.search.words import has_operators

NEXT_DATES = 5
TAGS = ["Volunteering"]


class OpportunityFilters(SearchFilters):
    q = Text(help_text='Words or a sentence. With "a phrase", -word or (this OR that), every word must match.')
    near = PlaceOption(help_text="A ZIP code, a town or lat,lon; or a state, for what is statewide.")
    within_km = Number(min_value=0.001, max_value=20_100, help_text="With near: 40 unless given.")
    scope = OneOf(Scope.values, "The kind of place. Statewide includes nationwide, and virtual includes micro.")
    when = OneOf(list(PERIODS), "Overrides start and end.")
    start = Day(help_text="Happens on or after this day.")
    end = Day(help_text="Happens on or before this day.")
    cause = Text(help_text="A category tag, in any case.")
    audience = Text(help_text="An audience tag, in any case.")
    age = WholeNumber(min_value=0, max_value=120, help_text="Open to a volunteer of this age.")
    organization = IdFacet(help_text="The id of a sponsor or hub, or of its organization in the directory.")
    provider = IdFacet(help_text="The id of a provider.")
    modified_after = ChangedSince(help_text="Changed here since this moment.")
    include_ended = Switch(help_text="Also those that have ended.")
    include_repeats = Switch(help_text="Also the same listing as other providers give it.")


def _represented(entry: Published, search: Search | None = None) -> dict[str, Any]:
    listed = Listed(entry, search)
    dates = [
        {
            "date": shift.start.date().isoformat(),
            "start": shift.start.isoformat() if shift.has_start_time else None,
            "end": shift.end.isoformat() if shift.has_end_time else None,
        }
        for shift in listed.shifts(NEXT_DATES)
    ]
    distance = {"distance_km": round(km, 2)} if (km := getattr(entry, "distance_km", None)) is not None else {}
    return (
        entry.data
        | {"url": page_address(entry.record_id), "has_ended": listed.has_ended, "next_dates": dates}
        | distance
    )


@extend_schema_view(
    get=extend_schema(
        operation_id="opportunities",
        summary="List opportunities",
        filters=True,
        tags=TAGS,
        responses=list_responses("Opportunities", is_search=True),
    )
)
class OpportunityList(SearchListView):
    """Current volunteer opportunities."""

    kind = Opportunity.table
    filterset_class = OpportunityFilters

    def search_among(self, entries: PublishedQuerySet) -> search_forms.Search:
        given = self.parameters
        if given["within_km"] and not given["near"]:
            raise BadParameter("within_km", "Give near as well.")
        first, last = (
            period_days(given["when"], timezone.localdate()) if given["when"] else (given["start"], given["end"])
        )
        if first and last and last < first:
            raise BadParameter("end", "It is before start.")
        text = given["q"] or ""
        self.search = Search(
            words=text if has_operators(text) else self.words(),
            where=given["near"], km=given["within_km"], scope=given["scope"],
            first=first, last=last, cause=given["cause"] or "", audience=given["audience"] or "", age=given["age"],
        )  # fmt: skip
        is_whole = given["include_repeats"] or given["provider"]
        entries = entries if is_whole else entries.filter(is_listed=True)
        return self.search.among(entries, with_ended=bool(given["include_ended"]))

    def represent(self, entries: Sequence[Published]) -> list[Any]:
        return [_represented(entry, self.search) for entry in entries]


@extend_schema_view(
    get=extend_schema(
        operation_id="opportunity",
        summary="Get one opportunity",
        tags=TAGS,
        responses={200: OpenApiTypes.OBJECT, 404: ErrorSerializer},
    )
)
class OpportunityDetail(DetailView):
    """One opportunity, even if it has ended."""

    kind = Opportunity.table

    def represent(self, entries: Sequence[Published]) -> list[Any]:
        return [_represented(entry) for entry in entries]
