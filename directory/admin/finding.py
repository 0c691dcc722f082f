"""Searching and filtering the directory's lists."""

import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from core.admin.pickers import PickerFilter
from directory.models import Address, Attribute, Location, Phone, Schedule, Service, ServiceAtLocation, TaxonomyTerm

MOST_WORDS = 12


def _either(word: str, *fields: str) -> Q:
    return Q(*((f"{field}__icontains", word) for field in fields), _connector="OR")


def locations_with(word: str) -> QuerySet[Any]:
    return Address.objects.filter(_either(word, "address_1", "city", "postal_code")).values("location")


def services_at(locations: QuerySet[Any]) -> Q:
    return Q(pk__in=ServiceAtLocation.objects.filter(location__in=locations).values("service"))


def search(
    listings: QuerySet[Any], text: str, *, by_word: Callable[[str], Q], by_phone: Callable[[QuerySet[Any]], Q]
) -> QuerySet[Any]:
    """Those with every word in a name or as `by_word` finds it, or with this phone number or id."""
    if not (text := text.replace("\0", "").strip()):
        return listings
    found = Q()
    for word in text.replace(",", " ").split()[:MOST_WORDS]:
        found &= _either(word, "name", "alternate_name") | by_word(word)
    found |= Q(source_key=text)
    with suppress(ValueError):
        found |= Q(pk=uuid.UUID(text))
    digits = re.sub(r"\D", "", text)
    if re.fullmatch(r"[0-9 ().+-]{3,30}", text) and len(digits) >= 3:
        # The last ten digits, so that a country code on one side only does not matter.
        found |= by_phone(Phone.objects.filter(number__regex=r"\D*".join(digits[-10:])))
    return listings.filter(found)


def owning(phones: QuerySet[Any], *paths: str) -> Q:
    return Q(*(("pk__in", phones.values(path)) for path in paths), _connector="OR")


def lacks(model: Any, *paths: str) -> Q:
    return Q(*(~Exists(model.objects.filter(**{path: OuterRef("pk")})) for path in paths))


class GapFilter(admin.SimpleListFilter):
    title, parameter_name = "what needs attention", "gap"

    def gaps(self) -> dict[str, tuple[str, Q]]:
        raise NotImplementedError

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in self.gaps().items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (key := self.value()):
            return queryset
        if key not in self.gaps():
            raise IncorrectLookupParameters
        return queryset.filter(self.gaps()[key][1])


def _uncategorized() -> Q:
    return Q(~Exists(Attribute.objects.filter(link_id=OuterRef("pk"), taxonomy_term__isnull=False)))


class ServiceGaps(GapFilter):
    def gaps(self) -> dict[str, tuple[str, Q]]:
        """A place's phone or hours, and its organization's phone, serve for a service that has none."""
        own, its_places = ("service", "service_at_location__service"), "location__service_at_locations__service"
        year_ago = timezone.localdate() - timedelta(days=365)
        hours_of_places = Schedule.objects.filter(
            service=None, service_at_location=None, **{its_places: OuterRef("pk")}
        )
        return {
            "phone": ("No phone", lacks(Phone, *own, its_places, "contact__service", "organization__services")),
            "hours": ("No hours", lacks(Schedule, *own) & Q(~Exists(hours_of_places))),
            "place": ("No place", lacks(ServiceAtLocation, "service")),
            "category": ("No category", _uncategorized()),
            "organization": ("Stand-in organization", Q(organization__is_stand_in=True)),
            "checked": ("Not checked for a year", Q(assured_date=None) | Q(assured_date__lt=year_ago)),
        }


class OrganizationGaps(GapFilter):
    def gaps(self) -> dict[str, tuple[str, Q]]:
        return {
            "stand-in": ("Stand-in", Q(is_stand_in=True)),
            "phone": ("No phone", lacks(Phone, "organization", "contact__organization")),
            "services": ("No services", lacks(Service, "organization")),
        }


class LocationGaps(GapFilter):
    def gaps(self) -> dict[str, tuple[str, Q]]:
        return {
            "address": ("No address", lacks(Address, "location") & ~Q(location_type="virtual")),
            "point": ("No map point", Q(latitude=None, location_type="physical")),
            "phone": ("No phone", lacks(Phone, "location", "contact__location")),
            "hours": ("No hours", lacks(Schedule, "location")),
            "services": ("No services", lacks(ServiceAtLocation, "location")),
        }


class CategoryFilter(PickerFilter):
    title = parameter_name = "category"
    link = (Attribute, "taxonomy_term")

    def narrow(self, queryset: QuerySet[Any], record: Any) -> QuerySet[Any]:
        terms = below = {record.pk}
        while below := set(TaxonomyTerm.objects.filter(parent__in=below).values_list("pk", flat=True)) - terms:
            terms = terms | below
        return queryset.filter(pk__in=Attribute.objects.filter(taxonomy_term__in=terms).values("link_id"))


class OrganizationFilter(PickerFilter):
    title = parameter_name = "organization"
    link = (Service, "organization")


class PlaceFilter(PickerFilter):
    title = parameter_name = "place"
    link = (ServiceAtLocation, "location")

    def narrow(self, queryset: QuerySet[Any], record: Any) -> QuerySet[Any]:
        return queryset.filter(services_at(Location.objects.filter(pk=record.pk)))
