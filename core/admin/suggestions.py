"""The queue of suggestions, and the page on which one is decided."""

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
from core.admin.pages import action_url, attempt, never, page_url, render_page
from core.admin.suggestion_changes import ProposalValueLabels, shown_rows
from core.admin.value_labels import table_label
from core.curation.review import applying, decisions
from core.curation.review.decisions import may_review, open_suggestions, visible_suggestions
from core.curation.review.models import Suggestion
from core.curation.review.proposals import CREATE, DELETE
from core.identity import as_uuid
from core.mail import no_server_notice
from core.publishing.models import Published
from core.schema import tables
from core.users import needs_review

COLOURS = {"open": "warning", "accepted": "success", "amended": "success", "declined": "danger"}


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
