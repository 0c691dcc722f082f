"""What the pages of services, organizations and locations share."""

from typing import Any

from django import forms
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from core.admin.duplicates.pages import compare_two
from core.admin.tabbed_form import Group, TabbedAdmin
from core.curation.duplicates.pairs import mergeable_tables
from core.curation.id_changes import with_current_ids
from core.curation.roles.scope import is_visible_to
from core.identity import as_uuid
from core.records import alphabetical
from directory.admin.filters import search

PUBLISHING = Group("Publishing", ("publication", "internal_notes"))
EXTRA_FIELDS = Group("Extension fields", ("extra",), folded=True)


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

    def _get_obj_does_not_exist_redirect(self, request: HttpRequest, opts: Any, object_id: str) -> HttpResponse:
        """Marking a place confidential can change ids, even between a save and the page that follows it.

        The admin has no public hook for a missing record, and its change, delete and history pages all end here.
        """
        new_id = with_current_ids(as_uuid(object_id))
        if (
            new_id
            and (record := self.get_object(request, new_id))
            and is_visible_to(request.user, record.table, new_id)
        ):
            return redirect(f"admin:{opts.app_label}_{opts.model_name}_change", new_id)
        return super()._get_obj_does_not_exist_redirect(request, opts, object_id)

    def by_word(self, word: str) -> Q:
        raise NotImplementedError

    def by_phone(self, phones: QuerySet[Any]) -> Q:
        raise NotImplementedError

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        return search(queryset, search_term, by_word=self.by_word, by_phone=self.by_phone), False
