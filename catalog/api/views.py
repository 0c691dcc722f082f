from collections.abc import Sequence
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view

from catalog.api.filters import DatasetFilters
from catalog.pages.markup import page_address
from catalog.publishing.documents import KIND, Document
from catalog.publishing.own_entries import with_addresses
from core.api.views import DetailView, ErrorSerializer, SearchListView, list_responses
from core.publishing.models import Published
from core.publishing.view import timestamp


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
