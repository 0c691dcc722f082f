"""The parameters of /api/v1/datasets/."""

import django_filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from catalog.models import AccessLevel
from catalog.pages.facets import facet_value, having
from catalog.publishing.own_entries import OWN_IDS, with_addresses
from catalog.values.codes import dataset_id
from core.api.filters import ChangedSince, IdFacet, SearchFilters
from core.publishing.models import PublishedQuerySet


@extend_schema_field(OpenApiTypes.STR)
class FacetFilter(django_filters.CharFilter):
    def filter(self, qs: PublishedQuerySet, value: str) -> PublishedQuerySet:
        name = str(self.field_name)
        return having(qs, [(name, facet_value(name, value))]) if value else qs


class DatasetFilters(SearchFilters):
    identifier = django_filters.CharFilter(method="by_identifier", help_text="The dataset's own identifier.")
    publisher = FacetFilter(help_text="A publisher's name.")
    theme = FacetFilter(help_text="A theme.")
    keyword = FacetFilter(help_text="A keyword, in any case.")
    format = FacetFilter(help_text="A format as the site names it, such as CSV, GeoJSON or API.")
    license = FacetFilter(help_text="A licence as the site names it, such as CC BY 4.0.")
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
