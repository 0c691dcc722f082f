"""The queue of suggestions, and the page on which one is decided."""

from dataclasses import dataclass
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.text import Truncator, capfirst
from unfold.admin import ModelAdmin
from unfold.decorators import display

from core.admin.held_changes import amend_url
from core.admin.history_entries import ScopedValueLabels
from core.admin.pages import action_url, attempt, never, page_url, render_page
from core.admin.value_labels import Named, field_label, is_shown, table_label
from core.curation.review import applying, decisions
from core.curation.review.applying import Checked
from core.curation.review.decisions import may_review, open_suggestions, visible_suggestions
from core.curation.review.models import Suggestion
from core.curation.review.proposals import CREATE, DELETE, UPDATE, RowChange, Values, current_row
from core.curation.roles.scope import hidden_fields, is_visible_to
from core.exchange.loading.three_way_merge import flatten, is_blank
from core.identity import as_uuid
from core.mail import no_server_notice
from core.publishing.models import Published
from core.schema import Table, tables
from core.users import needs_review

VERBS = {CREATE: "Add", UPDATE: "Change", DELETE: "Remove"}
COLOURS = {"open": "warning", "accepted": "success", "amended": "success", "declined": "danger"}


@dataclass(frozen=True)
class ShownField:
    label: str
    before: str
    after: str
    # Someone else's change since, if there is one.
    now: str | None


@dataclass(frozen=True)
class ShownRow:
    action: str
    record: Named
    # The listings that it belongs to, where those are not just the suggestion's own.
    owners: list[Named]
    fields: list[ShownField]
    obstacle: str

    @property
    def verb(self) -> str:
        return VERBS[self.action]


class ProposalValueLabels(ScopedValueLabels):
    """Also names the records that the proposal would create."""

    def __init__(self, user: Any, changes: list[RowChange]) -> None:
        super().__init__(user)
        self.planned = {(each["table"], each["id"]): each["after"] for each in changes if each["action"] == CREATE}

    def named(self, table: str, record_id: Any, otherwise: str) -> Named:
        row = self.planned.get((table, str(record_id)))
        return super().named(table, record_id, self.describe(tables()[table], row) if row else otherwise)

    def describe(self, table: Table, row: Values) -> str:
        name = self.hours(table, row) or table.describe(row)
        return "" if name == table.label else name


def shown_rows(user: Any, checked: list[Checked], subject_id: Any) -> list[ShownRow]:
    """A provider's deletion may reach others' rows, which only the reviewer is shown."""
    words = ProposalValueLabels(user, [each.change for each in checked])
    allowed = [
        each
        for each in checked
        if each.change["table"] in tables()
        if each.change["action"] == CREATE or is_visible_to(user, each.change["table"], each.change["id"])
    ]
    allowed.sort(key=lambda each: each.change["id"] != str(subject_id))
    return [_row(words, each, str(subject_id)) for each in allowed]


def _row(words: ProposalValueLabels, checked: Checked, subject_id: str) -> ShownRow:
    change, table = checked.change, tables()[checked.change["table"]]
    before, after, moved = flatten(change["before"]), flatten(change["after"]), flatten(checked.moved)
    left_out = set(hidden_fields(words.user, table.name))
    if change["action"] != UPDATE:
        left_out |= {link.column for link in table.owners} | {n for n, f in table.fields.items() if not f.editable}
    fields = [
        ShownField(
            field_label(table, column),
            words.value(table, column, before.get(column)),
            words.value(table, column, after.get(column)),
            words.value(table, column, moved[column])
            if moved.get(column, before.get(column)) != before.get(column)
            else None,
        )
        for column in dict.fromkeys([*table.fields, *before, *after, *moved])
        if is_shown(table, column) and column not in left_out
        if column in moved or _is_news(change["action"], before.get(column), after.get(column))
    ]
    row = (current_row(table.name, change["id"]) or {}) | change["before"] or change["after"]
    owners = [(name, pk) for name, pk in table.owners_of(row) if pk != subject_id]
    return ShownRow(
        change["action"],
        words.named(table.name, change["id"], words.describe(table, row)),
        [named for name, pk in owners if (named := words.named(name, pk, "")).name],
        fields,
        checked.obstacle,
    )


def _is_news(action: str, before: Any, after: Any) -> bool:
    if action == UPDATE:
        return before != after
    return not all(is_blank(value) or value is False for value in (before, after))


def has_suggestions(user: Any) -> bool:
    return may_review(user) or needs_review(user)


class StateFilter(admin.SimpleListFilter):
    """The list opens on what is waiting."""

    title, parameter_name = "status", "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("decided", "Decided")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        waiting = {"state": Suggestion.State.OPEN}
        return queryset.exclude(**waiting) if self.value() else queryset.filter(**waiting)

    def choices(self, changelist: Any) -> Any:
        waiting, *others = super().choices(changelist)
        return [{**waiting, "display": "Waiting"}, *others]


@admin.register(Suggestion)
class SuggestionAdmin(ModelAdmin):
    list_display = ["label", "what", "said", "sent_by", "created_at", "status"]
    list_filter = [StateFilter, "origin"]
    search_fields = ["label", "message", "author_name"]
    actions = ["decline"]
    list_per_page = 50
    show_full_result_count = False
    has_add_permission = has_delete_permission = never

    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_suggestion_changelist"),
            page_url("<str:key>/change/", self.suggestion_page, "core_suggestion_change"),
            action_url("<str:key>/decide/", self.decide, "core_suggestion_decide"),
        ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Suggestion]:
        return visible_suggestions(request.user)

    def get_ordering(self, request: HttpRequest) -> list[str]:
        return ["-decided_at"] if request.GET.get("status") else ["created_at"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = "Suggestions" if may_review(request.user) else "Your changes"
        return super().changelist_view(request, {"title": title, **(extra_context or {})})

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_suggestions(request.user)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return may_review(request.user)

    def suggestion_page(self, request: HttpRequest, key: str) -> HttpResponse:
        suggestion, user = self._find(request, key), request.user
        may_decide = suggestion.is_open and may_review(user)
        # Only a reviewer is shown what others have changed since.
        checked = applying.check(suggestion.changes) if may_decide else list(map(applying.Checked, suggestion.changes))
        entry = Published.objects.of(suggestion.table).filter(record_id=suggestion.record_id)
        words = ProposalValueLabels(user, [])
        is_kept = suggestion.table in tables()
        exists = is_kept and words.record(suggestion.table, suggestion.record_id) is not None
        # The site writes some entries itself, which have no record.
        exists = exists or entry.exists()
        return render_page(
            request,
            "review/suggestion",
            f"{self.what(suggestion)}: {Truncator(suggestion.label).chars(80)}",
            suggestion=suggestion,
            subject=words.named(suggestion.table, suggestion.record_id, suggestion.label) if is_kept else None,
            rows=shown_rows(user, checked, suggestion.record_id),
            may_decide=may_decide,
            is_stale=any(each.is_stale for each in checked),
            is_gone=may_decide and not exists and suggestion.action != CREATE,
            has_moved_on=may_decide and entry.filter(modified__gt=suggestion.created_at).exists(),
            seen=applying.fingerprint(checked),
            amend_url=amend_url(suggestion),
            mail_notice=no_server_notice(),
        )

    def decide(self, request: HttpRequest, key: str) -> HttpResponse:
        suggestion, user = self._find(request, key), request.user
        decision, reply = request.POST.get("decision"), request.POST.get("reply", "").replace("\0", "").strip()
        if decision == "take back" and suggestion.author_id == user.pk:
            if Suggestion.objects.filter(pk=suggestion.pk, state=Suggestion.State.OPEN).delete()[0]:
                messages.success(request, f"“{suggestion}” was taken back.")
            return redirect("admin:core_suggestion_changelist")
        if not may_review(user):
            raise PermissionDenied
        actions = {
            "accept": lambda: decisions.accept(suggestion, user, seen=request.POST.get("seen"), reply=reply),
            "decline": lambda: decisions.decline(suggestion, user, reply=reply),
        }
        if decision not in actions or not attempt(request, actions[decision]):
            return redirect(suggestion)
        messages.success(request, f"{'Accepted' if decision == 'accept' else 'Declined'}: {suggestion}.")
        return redirect("admin:core_suggestion_changelist")

    @admin.action(description="Decline", permissions=["change"])
    def decline(self, request: HttpRequest, queryset: QuerySet[Suggestion]) -> None:
        waiting = queryset & open_suggestions(request.user)
        count = sum(attempt(request, lambda each=each: decisions.decline(each, request.user)) for each in waiting)  # type: ignore[misc]
        messages.success(request, f"{count:,} declined.")

    @display(description="what")
    def what(self, suggestion: Suggestion) -> str:
        kind = table_label(suggestion.table).lower()
        if not suggestion.changes:
            return "Report"
        return {CREATE: f"New {kind}", DELETE: "Deletion"}.get(suggestion.action, "Change")

    @display(description="message")
    def said(self, suggestion: Suggestion) -> str | None:
        return Truncator(suggestion.message).chars(80) or None

    @display(description="from")
    def sent_by(self, suggestion: Suggestion) -> str:
        return capfirst(suggestion.sender)

    @display(description="status", label=COLOURS)
    def status(self, suggestion: Suggestion) -> tuple[str, str]:
        return suggestion.state, suggestion.get_state_display()

    def _find(self, request: HttpRequest, key: str) -> Suggestion:
        if not as_uuid(key):
            raise Http404
        return get_object_or_404(self.get_queryset(request), pk=as_uuid(key))
