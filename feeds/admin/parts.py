"""An opportunity's places and organizations, on its own page."""

from typing import Any

from django import forms
from django.db.models import Max, QuerySet

from core.admin.part_sets import FormContext
from core.admin.parts import Part
from core.records import Record
from feeds.models import Affiliation, Venue
from feeds.publishing.places import Scope, point_of, scope_of

_KINDS_OF_PLACE = {
    Scope.STATEWIDE.value: "Listed as statewide, since it has no street or town.",
    Scope.NATIONWIDE.value: "Listed as nationwide, since it has only a country.",
    "": "It does not say where, so no search by place finds it.",
}


class Ranked(Part):
    """A new row goes last. One that is made first pushes the others down."""

    is_first = forms.BooleanField(label="Make this the first", required=False)

    def siblings(self) -> QuerySet[Any]:
        return type(self.instance)._default_manager.filter(opportunity=self.parent).exclude(pk=self.instance.pk)

    def store(self) -> None:
        if self.cleaned_data["is_first"]:
            self.instance.rank = 0
            for rank, sibling in enumerate(self.siblings(), 1):
                self.siblings().filter(pk=sibling.pk).exclude(rank=rank).update(rank=rank)
        elif self.is_new:
            last = self.siblings().aggregate(last=Max("rank"))["last"]
            self.instance.rank = 0 if last is None else last + 1
        super().store()


class Places(Ranked):
    slug, title, add_label = "places", "Places", "Add a place"
    hint = "For a whole state, give only the state. With no place, that of its volunteer hub is used."
    main = ("place_name", "street_1", "city", "region", "postal_code", "virtual")
    ordering = ("rank", "position")
    starts_open = True

    class Meta:
        model = Venue
        fields = (
            "place_name", "street_1", "city", "region", "postal_code", "virtual", "street_2", "street_3", "country",
            "latitude", "longitude", "directions",
        )  # fmt: skip
        help_texts = {"region": ""}

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors and (data["latitude"] is None) != (data["longitude"] is None):
            raise forms.ValidationError({"longitude": "Give both latitude and longitude, or neither."})
        return data

    def note(self) -> str:
        location = vars(self.instance)
        if self.is_new:
            return ""
        if scope_of(location) == Scope.LOCAL and not point_of(location):
            return "Searches by distance cannot find this place. Check its ZIP code, or give coordinates under More."
        return _KINDS_OF_PLACE.get(scope_of(location), "")


class Organizations(Ranked):
    slug, title, add_label = "organizations", "Sponsors and hubs", "Add an organization"
    hint = "A sponsor runs it, and the first leads. A hub is a volunteer centre that coordinates it."
    main = ("organization", "role")
    ordering = ("-role", "rank", "position")
    starts_open = True

    class Meta:
        model = Affiliation
        fields = ("organization", "role")

    @classmethod
    def rows_of(cls, parents: list[Record], page: FormContext) -> QuerySet[Any]:
        return super().rows_of(parents, page).select_related("organization")

    def siblings(self) -> QuerySet[Any]:
        return super().siblings().filter(role=self.instance.role)

    def note(self) -> str:
        is_missing = not self.is_new and not self.instance.organization_id
        return "The feed names an organization here that it does not describe." if is_missing else ""
