"""What every admin form of listings starts from."""

from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest
from unfold import admin as unfold

from core.admin.history_page import TimelineMixin
from core.admin.inline_rows import ConcurrentInlineFormSet
from core.admin.scoped import ScopedAdmin
from core.admin.unchanged_fields import UnchangedFieldsForm, with_base
from core.fields import EmailAddressField, UriField, WebAddressField
from core.reading.errors import Unreadable
from core.reading.values import parse_email, parse_uri, parse_url

PARSERS = {WebAddressField: parse_url, UriField: parse_uri, EmailAddressField: parse_email}


class TypedText(forms.CharField):
    """Text in the form that an import would give it, so that saving an untouched form changes nothing."""

    def __init__(self, *, parse: Any = None, **options: Any) -> None:
        super().__init__(**options)
        self._parse = parse

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        if not text:
            return text
        try:
            return self._parse(text) if self._parse else text.replace("\r\n", "\n")
        except Unreadable as error:
            raise forms.ValidationError(f"“{text}” {error}.") from None


class TypedTextMixin:
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, models.CharField | models.TextField) and not db_field.choices:
            kwargs = {"form_class": TypedText, "parse": PARSERS.get(type(db_field)), **kwargs}
        field = super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
        if field and isinstance(field.widget, forms.Textarea) and "widget" not in kwargs:
            field.widget.attrs["rows"] = 2
        return field


class RecordAdmin(ScopedAdmin, TimelineMixin, TypedTextMixin, unfold.ModelAdmin):
    warn_unsaved_form = True
    # Whatever `form` a subclass names inherits from this too.
    form_base: type[UnchangedFieldsForm] = UnchangedFieldsForm

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        kwargs["form"] = with_base(kwargs.get("form") or self.form, self.form_base)
        return super().get_form(request, obj, change, **kwargs)

    def choice_label(self, record: Any) -> str:
        """How a record reads in an autocomplete field."""
        return str(record)


class _Inline(TypedTextMixin):
    extra = 0
    form: Any
    formset: Any

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        kwargs["form"] = with_base(kwargs.get("form", self.form), UnchangedFieldsForm)
        kwargs["formset"] = with_base(kwargs.get("formset", self.formset), ConcurrentInlineFormSet)
        return super().get_formset(request, obj, **kwargs)  # type: ignore[misc]


class StackedInline(_Inline, unfold.StackedInline):
    pass


class TabularInline(_Inline, unfold.TabularInline):
    pass
