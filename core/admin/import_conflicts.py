"""Our version and a source's side by side, to settle one at a time or together."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import URLPattern, reverse
from unfold.admin import ModelAdmin

from core.admin.pages import action_url, never, page_url, render_page
from core.admin.value_labels import FieldComparison, Named, ValueLabels, is_shown, table_label
from core.exchange.conflicts import keep_ours, stored_row, take_theirs, would_reveal
from core.exchange.loading.three_way_merge import flatten, is_blank
from core.exchange.models import Conflict, Source
from core.exchange.permissions import may_change, may_view
from core.identity import as_uuid
from core.reading.errors import Refused
from core.schema import tables

PER_PAGE = 25
# Each is settled by itself, and a request must not outlast the web server's patience.
MOST_AT_ONCE = 500
CHOICES = {"ours": (keep_ours, "Kept ours"), "theirs": (take_theirs, "Took theirs")}


@dataclass(frozen=True)
class ShownConflict:
    conflict: Conflict
    record: Named
    listings: list[Named]
    lines: list[FieldComparison]
    # What the source said before both changed it.
    earlier: str
    may_settle: bool
    would_reveal: bool

    @property
    def keep_value(self) -> str:
        return f"ours:{self.conflict.pk}"

    @property
    def take_value(self) -> str:
        return f"theirs:{self.conflict.pk}"


def visible_conflicts(user: Any) -> QuerySet[Conflict]:
    if not (user.has_perm("core.view_conflict") or user.has_perm("core.change_conflict")):
        return Conflict.objects.none()
    return Conflict.objects.filter(table__in=[name for name in tables() if may_view(user, name)])


@admin.register(Conflict)
class ConflictAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_conflict_changelist"),
            action_url("settle/", self.settle, "core_conflict_settle"),
        ]

    has_add_permission = never

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        visible, words = visible_conflicts(request.user), ValueLabels()
        found = _filtered(visible, request.GET).select_related("source", "resolved_by")
        page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
        return render_page(
            request,
            "conflicts",
            "Conflicts",
            page=page,
            items=[_shown(conflict, words, request.user) for conflict in page],
            sources=Source.objects.filter(pk__in=visible.values("source")),
            tables=sorted((table_label(name, plural=True), name) for name in _tables_of(visible)),
            newest=found.order_by("-id").values_list("id", flat=True).first(),
            may_settle=self.has_change_permission(request) and not request.GET.get("settled"),
        )

    def settle(self, request: HttpRequest) -> HttpResponse:
        """The button's value is a side and a target: one conflict's id, `ticked` or `all`."""
        if not self.has_change_permission(request):
            raise PermissionDenied
        side, _, target = request.POST.get("settle", "").partition(":")
        found = _filtered(visible_conflicts(request.user), request.GET).filter(state=Conflict.State.OPEN)
        if target == "all":
            # Not those that an import has added since the page was shown.
            found = found.filter(pk__lte=max(_numbers(request.POST.getlist("newest")), default=0))
        else:
            found = found.filter(pk__in=_numbers(request.POST.getlist("ticked") if target == "ticked" else [target]))
        if side in CHOICES and (chosen := list(found.select_related("source")[: MOST_AT_ONCE + 1])):
            _settle(request, chosen, side, is_many=target in ("all", "ticked"))
        else:
            messages.warning(request, "No open conflict was chosen.")
        return redirect(f"{reverse('admin:core_conflict_changelist')}?{request.GET.urlencode()}")


def _settle(request: HttpRequest, conflicts: list[Conflict], side: str, *, is_many: bool) -> None:
    action, done_words = CHOICES[side]
    refusals = []
    # The tick beside one conflict's warning, or the one beside the buttons for many.
    confirmed = request.POST.getlist("reveal")
    for conflict in conflicts[:MOST_AT_ONCE]:
        is_confirmed = str(conflict.pk) in confirmed or ("many" in confirmed and is_many)
        try:
            action(conflict, request.user, **({"may_reveal": is_confirmed} if side == "theirs" else {}))
        except Refused as refusal:
            refusals.append(str(refusal))
    if done := len(conflicts[:MOST_AT_ONCE]) - len(refusals):
        messages.success(request, f"{done_words} in {done:,} conflict{pluralize(done)}.")
    if refusals:
        reasons = " ".join(list(dict.fromkeys(refusals))[:5])
        messages.error(request, f"{len(refusals):,} could not be settled. {reasons}")
    if len(conflicts) > MOST_AT_ONCE:
        messages.warning(request, f"{MOST_AT_ONCE} are settled at a time. Do the same again for the rest.")


def _numbers(texts: list[str]) -> list[int]:
    return [int(text) for text in texts if text.isdecimal() and len(text) < 18]


def _tables_of(conflicts: QuerySet[Conflict]) -> set[str]:
    return set(conflicts.values_list("table", flat=True).distinct())


def _filtered(conflicts: QuerySet[Conflict], query: QueryDict) -> QuerySet[Conflict]:
    if source := _numbers(query.getlist("source")):
        conflicts = conflicts.filter(source__in=source)
    if job := as_uuid(query.get("job", "")):
        conflicts = conflicts.filter(job=UUID(job))
    if query.get("table") in tables():
        conflicts = conflicts.filter(table=query["table"])
    if query.get("settled"):
        return conflicts.exclude(state=Conflict.State.OPEN).order_by("-resolved_at", "id")
    return conflicts.filter(state=Conflict.State.OPEN).order_by("label", "record_id", "id")


def _shown(conflict: Conflict, words: ValueLabels, user: Any) -> ShownConflict:
    table, is_open = tables()[conflict.table], conflict.state == Conflict.State.OPEN
    # Staff may have edited the record again, and "ours" must be what keeping it would keep.
    stored = stored_row(table, conflict.record_id) if is_open else None
    if conflict.field:
        ours = flatten(stored).get(conflict.field) if stored else conflict.ours
        lines = [words.line(table, conflict.field, ours, conflict.theirs, is_conflict=True)]
        earlier, planned = words.value(table, conflict.field, conflict.base), None
    else:
        ours, theirs = flatten(stored or conflict.ours or {}), flatten(conflict.theirs or {})
        owners = {link.column for link in table.owners}
        lines = [
            words.line(table, column, *sides, is_conflict=sides[0] != sides[1])
            for column in dict.fromkeys([*table.fields, *ours, *theirs])
            if is_shown(table, column) and column not in owners
            if not all(map(is_blank, sides := (ours.get(column), theirs.get(column))))
        ]
        earlier, planned = "", ours or theirs
    return ShownConflict(
        conflict,
        words.named(table.name, conflict.record_id, conflict.label),
        words.listings_of(table, conflict.record_id, planned),
        lines,
        earlier,
        is_open and user.has_perm("core.change_conflict") and may_change(user, table.name),
        is_open and would_reveal(conflict),
    )
