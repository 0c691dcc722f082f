"""The form field for each kind of model field, on pages that edit a listing with its parts."""

from datetime import time
from decimal import Decimal
from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest

from core.admin.base import PARSERS, TypedText
from core.admin.extensions import ExtensionsField, ExtensionsForm
from core.admin.pickers import Picker
from core.hours import clock_in_words
from core.reading.errors import Unreadable
from core.reading.values import parse_time


def clock_text(clock: time | None) -> str:
    if clock is None:
        return ""
    return f"{clock:%H:%M:%S}" if clock.second else clock_in_words(clock)


class ClockField(forms.Field):
    def prepare_value(self, value: Any) -> Any:
        return clock_text(value) if isinstance(value, time) else value

    def to_python(self, value: Any) -> time | None:
        if not (text := (value or "").strip()):
            return None
        try:
            clock = parse_time(text)
        except Unreadable as error:
            raise forms.ValidationError(f"“{text}” {error}. Write it like 9am or 17:30.") from None
        if not clock.certain:
            raise forms.ValidationError(f"Add am or pm to “{text}”, or write it like 17:30.")
        return clock.time

    def has_changed(self, initial: Any, data: Any) -> bool:
        return clock_text(initial) != (data or "").strip()


def form_field_for(field: Any, request: HttpRequest, **options: Any) -> Any:
    if field.name == "extra":
        return ExtensionsField()
    own: dict[str, Any] = {}
    if field.is_relation:
        picker = Picker(field, request)
        own = {"widget": picker, "queryset": picker.target.get_queryset(request)}
    elif isinstance(field, models.CharField | models.TextField) and not field.choices:
        own = {"form_class": TypedText, "parse": PARSERS.get(type(field))}
        if isinstance(field, models.TextField):
            own["widget"] = forms.Textarea({"rows": 2})
    elif isinstance(field, models.DateTimeField):
        own = {"widget": forms.DateTimeInput({"placeholder": "2030-01-31 14:00"})}
    elif isinstance(field, models.DateField):
        own = {"widget": forms.DateInput({"type": "date"}, format="%Y-%m-%d")}
    elif isinstance(field, models.TimeField):
        own = {"form_class": ClockField}
    return field.formfield(**{**own, **options})


class RecordForm(ExtensionsForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)
        for name, field in self.fields.items():
            value = self.initial.get(name)
            if isinstance(field.widget, Picker) and value and not self.is_new:
                field.widget.stored = getattr(self.instance, name)
            elif isinstance(value, float) and value.is_integer():
                self.initial[name] = int(value)
            elif isinstance(value, Decimal) and value == round(value, 2):
                self.initial[name] = round(value, 2)

    def bound_fields(self, names: tuple[str, ...]) -> list[forms.BoundField]:
        return [self[name] for name in names if name in self.fields]

    boxes = bound_fields  # Its released name.
