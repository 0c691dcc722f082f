"""What the pages of services, organizations and locations share."""

from typing import Any

from django import forms
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.urls import reverse

from core.admin.duplicates.pages import compare_two
from core.admin.tabbed import Group, TabbedAdmin
from core.curation.duplicates.pairs import mergeable_tables
from core.records import alphabetical
from directory.admin.finding import search

PUBLISHING = Group("Publishing", ("publication", "internal_notes"))
EXTRA_FIELDS = Group("Other facts", ("extra",), folded=True)


def count_of(model: Any, link: str) -> Coalesce:
    """Counted for the rows shown only, unlike a join."""
    rows = model.objects.filter(**{link: OuterRef("pk")}).order_by().values(link)
    return Coalesce(Subquery(rows.annotate(count=Count("pk")).values("count")), 0)


def list_url(model_name: str, **filters: Any) -> str:
    return reverse(f"admin:directory_{model_name}_changelist", query=filters)


class DirectoryAdmin(TabbedAdmin):
    ordering = alphabetical("name")
    actions = [*TabbedAdmin.actions, compare_two]
    search_fields = ("name",)
    search_help_text = "Name, phone, address or id"

    @property
    def media(self) -> forms.Media:
        return super().media + forms.Media(js=["directory/admin.js"], css={"all": ["directory/admin.css"]})

    def has_merge_permission(self, request: HttpRequest) -> bool:
        return self.model.table in mergeable_tables(request.user)

    def by_word(self, word: str) -> Q:
        raise NotImplementedError

    def by_phone(self, phones: QuerySet[Any]) -> Q:
        raise NotImplementedError

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        return search(queryset, search_term, by_word=self.by_word, by_phone=self.by_phone), False
