"""A service's places, and the parts that can hold at just one of them."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from core.admin.part_sets import FormContext
from core.admin.parts import Part
from core.records import Publication, Record
from directory.models import HolidayClosure, Location, Schedule, Service, ServiceAtLocation


def address_of(location: Location) -> str:
    """From prefetched addresses, one to visit before one for mail."""
    addresses = sorted(location.addresses.all(), key=lambda each: (each.address_type != "physical", each.position))
    return ", ".join(filter(None, [addresses[0].address_1, addresses[0].city])) if addresses else ""


def location_label(location: Location) -> str:
    label = " — ".join(filter(None, [location.name, address_of(location)])) or str(location)
    marks = ["confidential"] if location.confidential else []
    if location.publication != Publication.PUBLISHED:
        marks.append(location.publication)
    return f"{label} ({', '.join(marks)})" if marks else label


class Places(Part):
    slug, title, add_label = "places", "Locations", "Add a location"
    hint = (
        "Where people get this service. Search by name or street; “New location” makes one without leaving this "
        "form. Removing one here also removes the hours that hold only there. The location is not deleted."
    )
    main = ("location",)
    starts_open = True

    class Meta:
        model = ServiceAtLocation
        fields = ("location", "description")

    @classmethod
    def rows_of(cls, parents: list[Record], page: FormContext) -> QuerySet[Any]:
        return super().rows_of(parents, page).select_related("location").prefetch_related("location__addresses")

    def clean_location(self) -> Location:
        location = self.cleaned_data["location"]
        others = [row for row in self.page.sets[self.slug].rows if row is not self and not row.is_removed]
        if "location" in self.changed_data and any(str(row["location"].value()) == str(location.pk) for row in others):
            raise forms.ValidationError("This location is in the list already.")
        return location

    def label(self) -> str:
        picker: Any = self.fields["location"].widget
        location = picker.find(self["location"].value())
        return picker.label(location) if location else ""

    def discard(self) -> None:
        super().discard()
        pair = {"service": self.parent, "location": self.instance.location_id}
        if not ServiceAtLocation.objects.filter(**pair).exists():
            for model in (Schedule, HolidayClosure):
                model.objects.filter(**pair).delete()


class Placed(Part):
    """On a service's page, it holds everywhere or at one place. `where` is the key of that place's row."""

    where = forms.CharField(required=False, widget=forms.Select)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not isinstance(self.parent, Service):
            del self.fields["where"]
            return
        self.places: dict[str, Any] = {row.key: row for row in self.page.sets[Places.slug].rows}
        self.initial["where"] = self.stored_place()
        choices = {"": "Everywhere", **{key: label for key, row in self.places.items() if (label := row.label())}}
        choices.setdefault(self.initial["where"], "Somewhere that is not in its list of locations")
        self.fields["where"].widget.choices = list(choices.items())

    @classmethod
    def rows_of(cls, parents: list[Record], page: FormContext) -> QuerySet[Any]:
        rows = super().rows_of(parents, page)
        if isinstance(service := parents[0], Service):
            places = [place.pk for place in page.rows(Places, service)]
            rows = cls._meta.model.objects.filter(Q(service=service) | Q(service_at_location__in=places))
        return rows.select_related(
            *cls._meta.model.owners, "service_at_location__location", "service_at_location__service"
        )

    def stored_place(self) -> str:
        key = str(self.instance.service_at_location_id)
        return key if key in self.places else ""

    def own_links(self) -> set[str]:
        if "where" not in self.fields:
            return super().own_links()
        links = {"service"} if self.instance.service_id == self.parent.pk else set()
        return links | ({"service_at_location"} if str(self.instance.service_at_location_id) in self.places else set())

    def clean_where(self) -> str:
        key = self.cleaned_data["where"]
        place = self.places.get(key)
        if key and "where" in self.changed_data and (not place or place.is_removed or not place["location"].value()):
            raise forms.ValidationError("That location is no longer in the list. Choose another.")
        return key

    def attach(self) -> None:
        if "where" not in self.fields:
            super().attach()
        elif self.is_new or "where" in self.changed_data:
            self.move_to(self.places.get(self.cleaned_data["where"]))

    def move_to(self, place: Places | None) -> None:
        for name in self.own_links():
            setattr(self.instance, name, None)
        if place:
            self.instance.service_at_location = place.instance
        else:
            self.instance.service = self.parent


class Timed(Placed):
    """Hours that name a service and a location hold for that pair alone: they are never shared."""

    def stored_place(self) -> str:
        if (key := super().stored_place()) or not self.instance.location_id:
            return key
        at = (key for key, row in self.places.items() if row.initial.get("location") == self.instance.location_id)
        return next(at, "elsewhere")

    def move_to(self, place: Places | None) -> None:
        self.instance.location = self.instance.service_at_location = None
        super().move_to(place)

    def note(self) -> str:
        place = self.instance.service_at_location
        if isinstance(self.parent, Location) and (service := self.instance.service or (place and place.service)):
            return f"Only for the service “{self.name_of(service)}”."
        return ""

    def discard(self) -> None:
        type(self.instance).objects.filter(pk=self.instance.pk).delete()
