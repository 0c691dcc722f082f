"""/api/v1/search/."""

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
from core.search.forms import SearchForm
from core.site_settings.models import SiteSettings


class SearchResultSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    id = serializers.UUIDField()
    name = serializers.CharField()
    url = serializers.URLField()
    distance_km = serializers.FloatField(
        allow_null=True, help_text="Null without `near`, and for one that serves the place but is not within reach."
    )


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
        responses=list_responses("SearchPage", SearchResultSerializer(), is_search=True),
    )
    def get(self, request: Request) -> Response:
        form = SearchForm(request.query_params, tuple(kinds()), SiteSettings.current().country)
        paging = PagedFilters(request.query_params, Published.objects.none()).form
        for name, messages in (*form.errors.items(), *paging.errors.items()):
            raise BadParameter(name, " ".join(messages))
        return search_response(form.search(), paging.cleaned_data, lambda entries: list(map(_result, entries)))


def _result(entry: Any) -> dict[str, Any]:
    return {
        "kind": entry.kind,
        "id": str(entry.record_id),
        "name": entry.name,
        "url": settings.SITE_URL + kinds()[entry.kind].url(entry),
        "distance_km": None if entry.distance_km is None else round(entry.distance_km, 2),
    }
