"""Columns that no standard knows, which stay with staff until someone makes them public."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import BooleanField, QuerySet
from django.db.models.expressions import RawSQL
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.text import Truncator
from unfold.admin import ModelAdmin
from unfold.decorators import display

from core.admin.pages import never
from core.admin.value_labels import plain_words, table_label
from core.exchange.permissions import may_change, may_view
from core.publishing.models import ExtensionField
from core.schema import tables


def sample_values(field: ExtensionField, most: int) -> list[str]:
    records = tables()[field.applies_to].model._default_manager.order_by()
    # Django's own key lookups would take a column called "2024" for a place in a list.
    having = records.alias(has=RawSQL("extra ? %s", [field.name], output_field=BooleanField())).filter(has=True)
    values = (plain_words(extra[field.name]) for extra in having.values_list("extra", flat=True)[: most * 10])
    return [Truncator(value).chars(120) for value in dict.fromkeys(values)][:most]


@admin.register(ExtensionField)
class ExtensionFieldAdmin(ModelAdmin):
    list_display = ["name", "kind", "examples", "is_public"]
    list_filter = ["is_public"]
    list_per_page = 30
    search_fields = ["name"]
    fields = ["name", "kind", "values", "is_public"]
    readonly_fields = ["name", "kind", "values"]
    list_before_template = change_form_before_template = "admin/exchange/extension_warning.html"
    # There is no action to make many public, as each deserves a look at its values.
    actions = ["keep_for_staff"]
    has_add_permission = has_delete_permission = never

    def get_queryset(self, request: HttpRequest) -> QuerySet[ExtensionField]:
        allowed = [name for name in tables() if may_view(request.user, name)]
        return super().get_queryset(request).filter(applies_to__in=allowed)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and (not obj or may_change(request.user, obj.applies_to))

    @display(description="Found on", ordering="applies_to")
    def kind(self, field: ExtensionField) -> str:
        return table_label(field.applies_to, plural=True)

    @display(description="Some values")
    def examples(self, field: ExtensionField) -> str:
        return Truncator(" · ".join(sample_values(field, 3))).chars(100)

    @display(description="Some values")
    def values(self, field: ExtensionField) -> str:
        return format_html_join("", "<div>{}</div>", zip(sample_values(field, 15))) or "No record has a value."

    @admin.action(description="Keep for staff only", permissions=["change"])
    def keep_for_staff(self, request: HttpRequest, fields: QuerySet[ExtensionField]) -> None:
        fields.update(is_public=False)
        messages.success(request, "Those fields are no longer in downloads or the API.")
