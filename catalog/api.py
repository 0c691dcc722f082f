"""/api/v1/datasets/."""

from collections.abc import Sequence
from typing import Any

import django_filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view

from catalog.identity import dataset_id
from catalog.models import AccessLevel
from catalog.pages.facets import facet_value, having
from catalog.pages.markup import page_address
from catalog.publishing.documents import KIND, Document
from catalog.publishing.own_entries import OWN_IDS, with_addresses
from core.api.errors import ErrorSerializer
from core.api.filters import ChangedSince, IdFacet, SearchFilters
from core.api.views import DetailView, SearchListView, list_responses
from core.publishing.models import Published, PublishedQuerySet
from core.publishing.view import timestamp


@extend_schema_field(OpenApiTypes.STR)
class Having(django_filters.CharFilter):
    def filter(self, qs: PublishedQuerySet, value: str) -> PublishedQuerySet:
        name = str(self.field_name)
        return having(qs, [(name, facet_value(name, value))]) if value else qs


class DatasetFilters(SearchFilters):
    identifier = django_filters.CharFilter(method="by_identifier", help_text="The dataset's own identifier.")
    publisher = Having(help_text="A publisher's name.")
    theme = Having(help_text="A theme.")
    keyword = Having(help_text="A keyword, in any case.")
    format = Having(help_text="A format as the site names it, such as CSV, GeoJSON or API.")
    license = Having(help_text="A licence as the site names it, such as CC BY 4.0.")
    access_level = django_filters.ChoiceFilter(
        choices=AccessLevel.choices, method="by_access", help_text="Who may use it."
    )
    organization = IdFacet(help_text="The id of the directory organization that publishes it.")
    parent = IdFacet(help_text="The id of the dataset that it is a part of.")
    modified_after = ChangedSince(help_text="Only those whose entries have changed here since then.")

    def by_identifier(self, entries: PublishedQuerySet, name: str, value: str) -> PublishedQuerySet:
        own = entries.filter(record_id__in=OWN_IDS)
        ids = [each.record_id for each in own if with_addresses(each.data)["identifier"] == value]
        return entries.filter(record_id__in=[dataset_id(value), *ids])

    def by_access(self, entries: PublishedQuerySet, name: str, value: str) -> PublishedQuerySet:
        return entries.with_facet(name, value)


class _Datasets:
    kind = KIND

    def represent(self, entries: Sequence[Published]) -> list[Any]:
        return [_resource(entry) for entry in entries]


@extend_schema_view(
    get=extend_schema(
        operation_id="list_datasets",
        summary="List datasets",
        tags=["Datasets"],
        responses=list_responses("DatasetPage", is_search=True),
    )
)
class DatasetList(_Datasets, SearchListView):
    filterset_class = DatasetFilters


@extend_schema_view(
    get=extend_schema(
        operation_id="get_dataset",
        summary="Get one dataset",
        tags=["Datasets"],
        responses={200: OpenApiTypes.OBJECT, 404: ErrorSerializer},
    )
)
class DatasetDetail(_Datasets, DetailView):
    pass


def _resource(entry: Published) -> Document:
    document = with_addresses(entry.data)
    resource = _without_originals(document) | {
        "distributions": [_without_originals(each) for each in document.get("distributions", ())],
        "url": page_address(entry.record_id),
        "last_modified": timestamp(entry.modified),
    }
    if parent := document.get("parent"):
        resource["parent"] = {"id": parent["id"], "title": parent["title"]}
    return resource


def _without_originals(document: Document) -> Document:
    return {key: value for key, value in document.items() if key != "as_written"}
