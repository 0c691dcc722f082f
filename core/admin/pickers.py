"""Autocomplete fields that name records as their own admin does, and need no query to show a stored choice."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.contrib.admin.widgets import AutocompleteSelect
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from core.curation.roles.scope import name_for


class ChoicesView(AutocompleteJsonView):
    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, Any]:
        label = getattr(self.model_admin, "choice_label", str)
        return {**super().serialize_result(obj, to_field_name), "text": label(obj)}


class Picker(AutocompleteSelect):
    template_name = "admin/listings/picker.html"
    # The stored choice, which its form has already loaded.
    stored: Any = None

    def __init__(self, link: Any, request: HttpRequest, *, can_edit: bool = True) -> None:
        super().__init__(link, admin.site, {"data-width": "100%"})
        self.target: Any = admin.site.get_model_admin(link.related_model)
        self.request, self.can_edit = request, can_edit

    @staticmethod
    def script_media() -> forms.Media:
        """What a page needs for fields that its own form does not declare."""
        return AutocompleteSelect(None, admin.site).media + forms.Media(
            js=["admin/js/jquery.init.js", "listings/pickers.js"]
        )

    def build_attrs(self, base_attrs: Any, extra_attrs: Any = None) -> dict[str, Any]:
        return {**super().build_attrs(base_attrs, extra_attrs), "data-placeholder": "Type to search"}

    def find(self, value: Any) -> Any:
        if not value:
            return None
        if self.stored and str(self.stored.pk) == str(value):
            return self.stored
        try:
            return self.target.get_queryset(self.request).filter(pk=value).first()
        except ValidationError:
            return None

    def label(self, record: Any) -> str:
        return name_for(self.request.user, record, self.target.choice_label)

    def optgroups(self, name: str, value: Any, attr: Any = None) -> Any:
        options = [self.create_option(name, "", "", False, 0)]
        if record := self.find(value[0] if value else None):
            options.append(self.create_option(name, record.pk, self.label(record), True, 1))
        return [(None, options, 0)]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context, opts = super().get_context(name, value, attrs), self.target.opts
        route = f"admin:{opts.app_label}_{opts.model_name}"
        if self.can_edit and self.target.has_add_permission(self.request):
            context["add_url"] = reverse(f"{route}_add")
        if self.can_edit and self.target.has_view_or_change_permission(self.request):
            context["change_url"] = reverse(f"{route}_change", args=["__fk__"])
        return {**context, "kind": opts.verbose_name}


class PickerFilter(admin.SimpleListFilter):
    """A list filter on a table that is too large to show."""

    template = "admin/listings/picker_filter.html"
    # A model and the name of its link to that table.
    link: tuple[Any, str]

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        model, name = self.link
        self.picker = Picker(model._meta.get_field(name), request, can_edit=False)
        return []

    def has_output(self) -> bool:
        return True

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not self.value():
            return queryset
        self.picker.stored = self.picker.find(self.value())
        if self.picker.stored is None:
            raise IncorrectLookupParameters
        return self.narrow(queryset, self.picker.stored)

    def narrow(self, queryset: QuerySet[Any], record: Any) -> QuerySet[Any]:
        return queryset.filter(**{self.link[1]: record})

    def choices(self, changelist: Any) -> Any:
        name = str(self.parameter_name)
        yield {"widget": self.picker.render(f"pick-{name}", self.value(), {"id": f"pick-{name}", "data-filter": name})}
