import logging
from typing import Any
from uuid import UUID

from celery import current_app
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Min, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from unfold.admin import ModelAdmin

from core.admin.duplicates.comparison import CHOICE, Comparison
from core.admin.pages import action_url, attempt, never, page_url, render_page
from core.admin.value_labels import ValueLabels, table_label
from core.curation.duplicates import pairs
from core.curation.duplicates.candidates import request_search
from core.curation.duplicates.links import referrers
from core.curation.duplicates.merging import merge_records
from core.curation.duplicates.models import DuplicatePair, DuplicateSearch
from core.curation.duplicates.rules import DuplicateRules, duplicate_rules
from core.curation.duplicates.unmerging import undo_merge
from core.history.models import Merge
from core.reading.errors import Refused

logger = logging.getLogger(__name__)
PER_PAGE = 25
LIST = "admin:core_duplicatepair_changelist"


@admin.register(DuplicatePair)
class DuplicateAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_duplicatepair_changelist"),
            action_url("find/", self.find, "core_duplicatepair_find"),
            page_url("merges/<int:merge_id>/", self.merge, "core_duplicatepair_merge"),
            page_url("<slug:table>/<uuid:one>/<uuid:other>/", self.compare, "core_duplicatepair_compare"),
        ]

    has_add_permission = never

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(pairs.mergeable_tables(request.user))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not (allowed := pairs.mergeable_tables(request.user)):
            raise PermissionDenied
        show, table = request.GET.get("show", ""), request.GET.get("table", "")
        waiting = pairs.open_pairs(request.user)
        lists: dict[str, QuerySet[Any]] = {
            "different": pairs.different_pairs(request.user),
            "merged": Merge.objects.select_related("change_set").order_by("-pk"),
        }
        found = lists.get(show, waiting).filter(table__in=[table] if table in allowed else allowed)
        page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
        counts = dict(waiting.order_by().values_list("table").annotate(Count("pk")))
        searches = DuplicateSearch.objects.all()
        return _render(
            request,
            "list",
            "Duplicates",
            page=page,
            show=show if show in lists else "",
            rows=[] if show == "merged" else _described(list(page)),
            tables=[(name, table_label(name, plural=True), counts.get(name, 0)) for name in allowed],
            searched_at=searches.aggregate(oldest=Min("finished_at"))["oldest"],
            is_searching=searches.filter(is_requested=True).exists(),
        )

    def find(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        request_search()
        transaction.on_commit(_wake_worker)
        return redirect(LIST)

    def compare(self, request: HttpRequest, table: str, one: UUID, other: UUID) -> HttpResponse:
        kind = _kind(request, table)
        try:
            pair = pairs.pair_of(table, one, other)
            comparison = Comparison(kind, [pair.first_id, pair.second_id], request.user, request.POST.dict())
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(LIST)
        if request.method == "POST":
            try:
                return _decide(request, pair)
            except Refused as refusal:
                messages.error(request, str(refusal))
        title = f"Compare two {kind.table.model._meta.verbose_name_plural}"
        return _render(request, "compare", title, pair=pair, comparison=comparison)

    def merge(self, request: HttpRequest, merge_id: int) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        merge = get_object_or_404(Merge, pk=merge_id)
        kind, words = _kind(request, merge.table), ValueLabels()
        if request.method == "POST":
            attempt(request, lambda: undo_merge(merge, user=request.user))
            return redirect(request.path)
        return _render(
            request,
            "merge",
            "Merge",
            merge=merge,
            survivor=words.named(kind.name, merge.survivor_id, merge.survivor_name),
            merged=words.named(kind.name, merge.merged_id, merge.merged_name),
            gained=sorted(_gained(kind, merge)),
            next_pair=pairs.open_pairs(request.user).filter(table=kind.name).first(),
        )


@admin.action(description="Compare two, to merge them", permissions=["merge"])
def compare_two(pages: Any, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse | None:
    """For a pair that no search has found."""
    if len(ids := list(queryset.values_list("pk", flat=True)[:3])) != 2:
        messages.warning(request, "Tick exactly two to compare.")
        return None
    return redirect(pairs.pair_of(queryset.model.table, *ids))


def _decide(request: HttpRequest, pair: DuplicatePair) -> HttpResponse:
    ids, decision = [str(pair.first_id), str(pair.second_id)], request.POST.get("decision")
    if decision == "reopen":
        pairs.reopen(pair.table, *ids, user=request.user)
        return redirect(pair)
    if decision == "different":
        pairs.mark_different(pair.table, *ids, user=request.user)
        messages.success(request, "Marked as not the same. They will not be offered again.")
        return redirect(f"{reverse(LIST)}?table={pair.table}")
    if decision != "merge" or (survivor := request.POST.get("survivor", "")) not in ids:
        raise Refused("Choose which record to keep.")
    merge = merge_records(
        pair.table,
        survivor,
        ids[1 - ids.index(survivor)],
        user=request.user,
        chosen={name.removeprefix(CHOICE): side for name, side in request.POST.items() if name.startswith(CHOICE)},
        may_change_visibility="confirmed" in request.POST,
        seen=request.POST.get("seen", ""),
    )
    return redirect("admin:core_duplicatepair_merge", merge.pk)


def _kind(request: HttpRequest, table: str) -> DuplicateRules:
    if table not in duplicate_rules():
        raise Http404
    if not pairs.may_merge(request.user, table):
        raise PermissionDenied
    return duplicate_rules()[table]


def _gained(kind: DuplicateRules, merge: Merge) -> set[str]:
    changes = merge.change_set.changes
    return {
        table_label(each.table.name, plural=True).lower()
        for each in referrers(kind.table)
        if changes.filter(table=each.table.name, after__contains={each.column: str(merge.survivor_id)}).exists()
    }


def _described(found: list[DuplicatePair]) -> list[tuple[DuplicatePair, str, list[tuple[str, str]]]]:
    names = {
        table: duplicate_rules()[table].describe([key for pair in found for key in (pair.first_id, pair.second_id)])
        for table in {pair.table for pair in found}
    }
    return [
        (
            pair,
            table_label(pair.table),
            [names[pair.table].get(key, ("", "")) for key in (pair.first_id, pair.second_id)],
        )
        for pair in found
    ]


def _wake_worker() -> None:
    try:
        current_app.send_task("core.tasks.find_duplicates", ignore_result=True)
    except Exception as error:
        logger.warning("The search for duplicates waits for the scheduler, as the broker did not take it: %s", error)


def _render(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render_page(request, f"duplicates/{template}", title, **context)
