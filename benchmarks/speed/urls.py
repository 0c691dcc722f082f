"""The site, and its services as nested DRF serializers with prefetching would give them."""

from collections import defaultdict
from typing import Any

from django.urls import path
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.renderers import JSONRenderer

from core.schema import tables
from directory.models import Attribute, Service
from directory.publishing.nesting import LISTS, OBJECTS
from waypost.urls import urlpatterns as site_patterns

# Lists that the generated data leaves empty below the top are left out, which spares the baseline their queries.
_INNER_LISTS = {"organization": ("phones", "locations"), "location": ("addresses", "phones")}


def _nested(name: str, prefix: str, lookups: list[str]) -> type[serializers.ModelSerializer[Any]]:
    """A table's serializer. Adds what it must prefetch to `lookups`."""
    table, inner = tables()[name], dict[str, Any]()
    lists = LISTS[name] if name == "service" else {key: LISTS[name][key] for key in _INNER_LISTS.get(name, ())}
    for key, nested in (OBJECTS.get(name, {}) | lists).items():
        source = key if key in lists else table.fields[nested.column].name
        lookups.append(prefix + source)
        serializer = _nested(nested.table, f"{prefix}{source}__", lookups)
        inner[key] = serializer(many=key in lists, **({} if source == key else {"source": source}))
    if name == "service":
        inner["attributes"] = _nested("attribute", "", [])(many=True)
    own = [column for column in table.standard_names if column not in table.model.withheld]
    meta = type("Meta", (), {"model": table.model, "fields": ["id", *own, *inner]})
    return type(name, (serializers.ModelSerializer,), {"Meta": meta, **inner})


class Fifty(PageNumberPagination):
    page_size = 50


_lookups: list[str] = []


class NestedServices(ListAPIView[Service]):
    serializer_class = _nested("service", "", _lookups)
    queryset = Service.objects.order_by("id").prefetch_related(*_lookups)
    pagination_class = Fifty
    renderer_classes = [JSONRenderer]

    def paginate_queryset(self, queryset: Any) -> list[Any]:
        services: list[Any] = list(super().paginate_queryset(queryset) or ())
        attributes = defaultdict(list)
        found = Attribute.objects.filter(link_id__in=[service.pk for service in services])
        for attribute in found.select_related("taxonomy_term__taxonomy"):
            attributes[attribute.link_id].append(attribute)
        for service in services:
            service.attributes = attributes[service.pk]
        return services


urlpatterns = [path("baseline/services", NestedServices.as_view()), *site_patterns]
