"""/api/v1/search/."""

from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.utils.text import get_text_list
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.api.filters import PagedFilters
from core.api.views import BadParameter, list_responses, search_response
from core.publishing.kinds import kinds
from core.publishing.models import Published
from core.search.forms import OpenFilter, Search, SearchForm
from core.search.place_lookup import zone_at
from core.site_settings.models import SiteSettings


class SearchResultSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    id = serializers.UUIDField()
    name = serializers.CharField()
    url = serializers.URLField()
    distance_km = serializers.FloatField(
        allow_null=True,
        help_text="Null without a place, for a post office box, and for one that serves the place from afar.",
    )
    call_to_check = serializers.BooleanField(
        required=False,
        help_text="Only with a time in `q`, or `with_unknown_hours`. True if it is not known to be open then.",
    )


class UnderstoodSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(help_text="The words without their place and time.")
    near = serializers.CharField(required=False, help_text="The place that was searched from.")
    open_at = serializers.DateTimeField(required=False)
    open_until = serializers.DateTimeField(required=False, help_text="Being open at any moment until then counts.")
    open_later = serializers.ListField(
        child=serializers.ListField(child=serializers.DateTimeField(allow_null=True)),
        required=False,
        help_text="The start and end of each later stretch that counts too, as for “after 5pm”.",
    )
    needs_place = serializers.BooleanField(required=False, help_text="It says “near me”, so ask the visitor where.")
    outside_area = serializers.CharField(required=False, help_text="A far place in `q`. Give it as `near` to use it.")


class _SearchSchema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        types: dict[type, type] = {forms.FloatField: float, forms.IntegerField: int}
        fields = SearchForm.all_fields() | {name: each.field for name, each in PagedFilters.base_filters.items()}
        descriptions = {name: str(field.help_text) for name, field in fields.items()}
        descriptions["kind"] = f"{get_text_list(list(kinds()), 'or')}."
        return [
            OpenApiParameter(name, types.get(type(field), str), description=descriptions[name])
            for name, field in fields.items()
        ]


class SearchView(APIView):
    schema = _SearchSchema()

    @extend_schema(
        operation_id="search",
        summary="Search every kind of listing",
        tags=["Search"],
        responses=list_responses(
            "SearchPage",
            SearchResultSerializer(),
            is_search=True,
            understood=UnderstoodSerializer(required=False, help_text="Only if `q` has a place or a time."),
        ),
    )
    def get(self, request: Request) -> Response:
        form = SearchForm(request.query_params, tuple(kinds()), SiteSettings.current().country)
        paging = PagedFilters(request.query_params, Published.objects.none()).form
        for name, messages in (*form.errors.items(), *paging.errors.items()):
            raise BadParameter(name, " ".join(messages))
        search = form.search()
        represent = partial(_result, says_if_open=search.open_filter != OpenFilter.ONLY_OPEN)
        response = search_response(search, paging.cleaned_data, lambda entries: list(map(represent, entries)))
        if form.question.place or form.question.time or form.question.says_near_me:
            response.data["understood"] = _understood(form, search)
        return response


def _understood(form: SearchForm, search: Search) -> dict[str, Any]:
    zone = zone_at(search.where)
    found = {
        "near": search.where and search.where.name,
        "open_at": search.open_at and search.open_at.astimezone(zone).isoformat(timespec="seconds"),
        "open_until": search.open_until and search.open_until.isoformat(),
        "open_later": [[each and each.isoformat() for each in stretch] for stretch in search.open_later],
        "needs_place": form.question.says_near_me and not search.where,
        "outside_area": form.far_place and form.far_place.name,
    }
    return {"q": form.question.without_either} | {name: value for name, value in found.items() if value}


def _result(entry: Any, *, says_if_open: bool) -> dict[str, Any]:
    return {
        "kind": entry.kind,
        "id": str(entry.record_id),
        "name": entry.name,
        "url": settings.SITE_URL + kinds()[entry.kind].url(entry),
        "distance_km": None if entry.distance_km is None else round(entry.distance_km, 2),
    } | ({"call_to_check": not entry.is_open} if says_if_open else {})
