from typing import Any

from django.contrib import admin

from catalog.admin.forms import GuidedForm, ListFieldsMixin
from catalog.models import CatalogSettings, PublisherLink
from core.admin.base import RecordAdmin, SingleRowAdmin


@admin.register(CatalogSettings)
class CatalogSettingsAdmin(ListFieldsMixin, SingleRowAdmin):
    form = GuidedForm
    fieldsets: Any = [
        ("What is published", {"fields": ["version", "lists_non_public", "lists_own_downloads"]}),
        (
            "For datasets that do not say",
            {"fields": ["publisher", ("contact_name", "contact_email"), "assumes_public"]},
        ),
        ("US federal agencies", {"fields": ["is_federal", ("bureau_codes", "program_codes")]}),
    ]


@admin.register(PublisherLink)
class PublisherLinkAdmin(RecordAdmin):
    fields = list_display = ["name", "organization"]
    autocomplete_fields = ["organization"]
    list_select_related = ["organization"]
    search_fields = ordering = ["name"]
