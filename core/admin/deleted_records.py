"""The list of deleted records, from which one can be restored."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from unfold.admin import ModelAdmin

from core.admin.history_page import report_outcome
from core.admin.pages import action_url, attempt, never, page_url, render_page
from core.admin.value_labels import table_label
from core.curation.restoring import deletions, restore
from core.history.models import Tombstone
from core.publishing.changing import changing
from core.schema import tables
from core.users import needs_review

ON_A_PAGE = 50


def restorable_tables(user: Any) -> list[str]:
    """A deleted record belongs to no organization any more, so this is for those who may delete any."""
    return [
        name
        for name, table in tables().items()
        if not needs_review(user)
        and admin.site.is_registered(table.model)
        and user.has_perms([f"{table.model._meta.app_label}.{verb}_{table.model._meta.model_name}"
                            for verb in ("add", "change", "delete")])
    ]  # fmt: skip


def may_restore(user: Any) -> bool:
    return bool(restorable_tables(user))


def restore_for(request: HttpRequest, table: str, record_id: Any) -> bool:
    if table not in restorable_tables(request.user):
        raise PermissionDenied

    def run() -> None:
        with changing(user=request.user, reason="Restored"):
            report = restore(table, record_id)
        report_outcome(request, report, f"The {tables()[table].label} was restored, with all that belonged to it.")

    return attempt(request, run)


@admin.register(Tombstone)
class DeletedAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_tombstone_changelist"),
            action_url("<str:table>/<uuid:record_id>/restore/", self.restore_view, "core_tombstone_restore"),
        ]

    has_module_permission = never

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not (names := restorable_tables(request.user)):
            raise PermissionDenied
        kind, words = request.GET.get("kind", ""), request.GET.get("q", "").replace("\0", "").strip()
        found = deletions([kind] if kind in names else names)
        if words:
            found = found.filter(Q(before__name__icontains=words) | Q(before__title__icontains=words))
        page = Paginator(found.select_related("change_set").order_by("-pk"), ON_A_PAGE).get_page(
            request.GET.get("page")
        )
        return render_page(
            request,
            "history/deleted",
            "Deleted records",
            page=page,
            rows=[(each, table_label(each.table), tables()[each.table].describe(each.before or {})) for each in page],
            kinds=sorted((table_label(name), name) for name in names),
            chosen={"kind": kind, "q": words},
        )

    def restore_view(self, request: HttpRequest, table: str, record_id: Any) -> HttpResponse:
        if table not in tables():
            raise Http404
        if not restore_for(request, table, record_id):
            return redirect("admin:core_tombstone_changelist")
        meta = tables()[table].model._meta
        return redirect(reverse(f"admin:{meta.app_label}_{meta.model_name}_change", args=[record_id]))
