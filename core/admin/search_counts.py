"""What visitors searched for. Staff can only read it."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.admin import ModelAdmin

from core.admin.base import TypedTextMixin
from core.admin.pages import never
from core.search.models import SearchCount


class Outcome(admin.SimpleListFilter):
    title = "outcome"
    parameter_name = "found"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("nothing", "Found nothing")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[SearchCount]) -> QuerySet[SearchCount]:
        return queryset.filter(found_nothing__gt=0) if self.value() else queryset


@admin.register(SearchCount)
class SearchCountAdmin(TypedTextMixin, ModelAdmin):
    list_display = ["searched_for", "day", "searches", "found_nothing"]
    list_display_links = None
    list_filter = [Outcome, "day"]
    search_fields = ["words"]
    ordering = ["-day", "-searches"]
    show_full_result_count = False
    has_add_permission = has_change_permission = has_delete_permission = never

    @admin.display(ordering="words")
    def searched_for(self, count: SearchCount) -> str:
        return count.words or "(no words, or words that are not kept)"
