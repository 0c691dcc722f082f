"""Parameters that the two APIs share. None filters by itself: together they make a `Search`."""

from typing import Any

from django import forms
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from core.api.filters import Option, WordsField
from feeds.search import OpportunitySearchPlace, locate

LONGEST_PLACE = 200


class PlaceField(WordsField):
    def to_python(self, value: Any) -> Any:
        text = " ".join((super().to_python(value) or "").split())[:LONGEST_PLACE]
        return self.find(text) if text else None

    def find(self, text: str) -> OpportunitySearchPlace | str:
        if not (where := locate(text)):
            raise forms.ValidationError("This place is not known. Use a ZIP code, a town and state, or lat,lon.")
        return where


@extend_schema_field(OpenApiTypes.STR)
class PlaceOption(Option):
    field_class: Any = PlaceField


@extend_schema_field(OpenApiTypes.DATE)
class Day(Option):
    field_class = forms.DateField


@extend_schema_field(OpenApiTypes.NUMBER)
class Number(Option):
    field_class = forms.FloatField


@extend_schema_field(OpenApiTypes.INT)
class WholeNumber(Option):
    field_class = forms.IntegerField


@extend_schema_field(OpenApiTypes.STR)
class OneOf(Option):
    field_class = forms.ChoiceField

    def __init__(self, values: Any, help_text: str = "") -> None:
        super().__init__(
            choices=[(each, each) for each in values],
            help_text=f"{help_text} One of {', '.join(values)}.".strip(),
            error_messages={"invalid_choice": f"Use one of {', '.join(values)}."},
        )
