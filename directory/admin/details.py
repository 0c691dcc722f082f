"""The smaller parts of services, organizations and locations."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils import timezone

from core.admin.part_sets import FormContext
from core.admin.parts import Part
from core.records import Record
from core.site_settings.models import SiteSettings
from directory import models
from directory.admin.places import Placed


class Categories(Part):
    slug, title, add_label = "categories", "Categories", "Add a category"
    hint = "People browse and filter by these."
    main = ("taxonomy_term",)

    class Meta:
        model = models.Attribute
        fields = ("taxonomy_term", "link_type", "label", "value")
        labels = {"taxonomy_term": "Category"}

    @classmethod
    def rows_of(cls, parents: list[Record], page: FormContext) -> QuerySet[Any]:
        return models.Attribute.objects.filter(link_id=parents[0].pk, link_entity=parents[0].table).select_related(
            "taxonomy_term__parent"
        )

    def attach(self) -> None:
        self.instance.link_id, self.instance.link_entity = self.parent.pk, self.parent.table

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors and not any(data[name] for name in ("taxonomy_term", "label", "value")):
            raise forms.ValidationError({"taxonomy_term": "Choose a category, or remove this row."})
        return data

    def note(self) -> str:
        return ": ".join(filter(None, [self.instance.label, self.instance.value]))


class Areas(Placed):
    slug, title, add_label = "areas", "Areas served", "Add an area"
    hint = "Where people must live to get it."
    main = ("name", "description", "where")

    class Meta:
        model = models.ServiceArea
        fields = ("name", "description", "extent", "extent_type", "uri")


class Documents(Part):
    slug, title, add_label = "documents", "Documents to bring", "Add a document"
    main = ("document", "uri")

    class Meta:
        model = models.RequiredDocument
        fields = ("document", "uri")


class Prices(Part):
    slug, title, add_label = "prices", "Prices", "Add a price"
    main = ("option", "amount", "currency", "amount_description")

    class Meta:
        model = models.CostOption
        fields = ("option", "amount", "currency", "amount_description", "valid_from", "valid_to")


class Funders(Part):
    slug, title, add_label = "funding", "Funding", "Add a funder"
    main = ("funder",)

    class Meta:
        model = models.Funding
        fields = ("funder",)


class Capacities(Part):
    slug, title, add_label = "capacities", "Capacity", "Add a count"
    hint = "How many beds, seats or the like are free."
    main = ("unit", "available", "maximum")

    class Meta:
        model = models.ServiceCapacity
        fields = ("unit", "available", "maximum", "updated", "description")
        labels = {"unit": "What is counted"}
        help_texts = {"updated": "Set to now whenever the count changes, unless you give a time."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["updated"].required = False

    @classmethod
    def rows_of(cls, parents: list[Record], page: FormContext) -> QuerySet[Any]:
        return super().rows_of(parents, page).select_related("unit")

    def clean(self) -> dict[str, Any]:
        data, changed = self.cleaned_data, self.changed_data
        if "updated" in data and (not data["updated"] or ("available" in changed and "updated" not in changed)):
            data["updated"] = timezone.now().replace(microsecond=0)
        return data


class Programs(Part):
    slug, title, add_label = "programs", "Programs", "Add a program"
    hint = "Groups of its services. Each service's page says which program it is in."
    main = ("name", "description")

    class Meta:
        model = models.Program
        fields = ("name", "description", "alternate_name")


class Registrations(Part):
    slug, title, add_label = "registrations", "Registration numbers", "Add a number"
    main = ("identifier", "identifier_type", "identifier_scheme")

    class Meta:
        model = models.OrganizationIdentifier
        fields = ("identifier", "identifier_type", "identifier_scheme")


class Addresses(Part):
    slug, title, add_label = "addresses", "Address", "Add an address"
    main = ("address_1", "address_2", "city", "state_province", "postal_code", "address_type")
    starts_open = True

    class Meta:
        model = models.Address
        fields = (
            "address_1", "address_2", "city", "state_province", "postal_code", "address_type", "country", "region",
            "attention",
        )  # fmt: skip

    def attach(self) -> None:
        super().attach()
        if self.is_new and not self.instance.country:
            self.instance.country = SiteSettings.current().country


class Access(Part):
    slug, title, add_label = "access", "Accessibility", "Add a feature"
    main = ("description", "details")

    class Meta:
        model = models.Accessibility
        fields = ("description", "details", "url")
