"""The site's one row of settings, as one form."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminColorInputWidget

from core.admin.base import TypedTextMixin
from core.admin.pages import page_url
from core.site.models import SITE_ID, SiteSettings

GROUPS = {
    "Name and look": ["name", "tagline", "logo", "colour"],
    "Who runs it": ["publisher", "contact_name", "contact_email", "contact_phone"],
    "The data": ["licence_name", "licence_url", "country"],
}


class LogoInput(forms.ClearableFileInput):
    """Django's own would link to the stored file, which has no address."""

    template_name = "admin/exchange/logo_input.html"

    def is_initial(self, value: Any) -> bool:
        return bool(value) and hasattr(value, "storage")


@admin.register(SiteSettings)
class SiteSettingsAdmin(TypedTextMixin, ModelAdmin):
    warn_unsaved_form = True

    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_sitesettings_changelist"),
            page_url("<path:object_id>/change/", self.change_view, "core_sitesettings_change"),
            page_url("<path:object_id>/history/", self.history_view, "core_sitesettings_history"),
        ]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        """A setting that no group names is still on the form."""
        grouped = {name for names in GROUPS.values() for name in names}
        others = [field.name for field in self.opts.fields if field.editable and field.name not in grouped]
        return [(title, {"fields": names}) for title, names in (GROUPS | {"More": others}).items() if names]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        widgets = {"colour": UnfoldAdminColorInputWidget, "logo": LogoInput(attrs={"class": "ex-file"})}
        return super().get_form(request, obj, change, widgets=widgets, **kwargs)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> SiteSettings:
        return SiteSettings.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": "Site settings", "show_save_and_continue": False, "show_history": False}
        return self.change_view(request, str(SITE_ID), extra_context=context)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect("admin:core_sitesettings_changelist")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
