"""The list of listings that are due, and the schedule's settings."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet, Subquery, Value
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import URLPattern, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from core.admin.base import SingleRowAdmin
from core.admin.pages import action_url, never, page_url, render_page
from core.admin.value_labels import table_label
from core.curation.roles.scope import visible_to
from core.curation.verification.due import Verified, mark_verified, verified_tables
from core.curation.verification.models import Verification, VerificationRequest, VerificationSettings
from core.exchange.permissions import may_change, may_view
from core.identity import as_uuid
from core.mail import no_server_notice
from core.publishing.changing import changing
from core.users import is_scoped, needs_review

PER_PAGE = 50
State = VerificationRequest.State
VIEWS = {
    "": "All for staff",
    "unanswered": "No answer, or refused",
    "no-address": "No address to write to",
    "waiting": "Waiting for the provider",
}


def may_verify(user: Any, table: str) -> bool:
    return table in verified_tables() and not needs_review(user) and may_change(user, table)


def may_see_due(user: Any) -> bool:
    return any(may_view(user, table) for table in verified_tables())


def verify(request: HttpRequest, listings: QuerySet[Any]) -> int:
    with changing(user=request.user, reason="Marked as verified"):
        return mark_verified(listings, by=str(request.user))


def say_verified(request: HttpRequest, count: int) -> None:
    messages.success(request, f"{count:,} listing{pluralize(count)} marked as verified today.")


@admin.register(Verification)
class VerificationAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_verification_changelist"),
            action_url("mark/", self.mark, "core_verification_mark"),
        ]

    has_add_permission = never

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        user, settings = request.user, VerificationSettings.current()
        if not may_see_due(user):
            raise PermissionDenied
        kinds = {name: each for name, each in verified_tables().items() if may_view(user, name)}
        view = "" if is_scoped(user) else request.GET.get("view", "")
        chosen = [kinds[kind]] if (kind := request.GET.get("kind", "")) in kinds else kinds.values()
        first, *others = [_due_rows(user, each, settings, view) for each in chosen]
        found = first.union(*others, all=True).order_by(F("verified_on").asc(nulls_first=True), "label", "pk")
        page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
        waiting = VerificationRequest.objects.filter(state=State.WAITING).exclude(problem="")
        return render_page(
            request,
            "review/due",
            "Due for verification",
            page=page,
            rows=[_shown(row, user, settings) for row in page],
            kinds=[(name, table_label(name, plural=True)) for name in kinds],
            views={} if is_scoped(user) else VIEWS,
            settings=settings,
            may_mark=any(may_verify(user, name) for name in kinds),
            mail_notice="" if needs_review(user) else no_server_notice(),
            mail_problem="" if needs_review(user) else waiting.values_list("problem", flat=True).first(),
        )

    def mark(self, request: HttpRequest) -> HttpResponse:
        """Each ticked checkbox is named for its table."""
        allowed = {name: each for name, each in verified_tables().items() if may_verify(request.user, name)}
        if not allowed:
            raise PermissionDenied
        count = 0
        for name, verified in allowed.items():
            ids = list(filter(None, map(as_uuid, request.POST.getlist(name))))
            count += verify(request, verified.model._default_manager.filter(pk__in=ids))
        say_verified(request, count)
        back = request.POST.get("next", "")
        is_safe = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
        return redirect(back if is_safe else "admin:core_verification_changelist")


def _due_rows(user: Any, verified: Verified, settings: VerificationSettings, view: str) -> QuerySet[Any]:
    waiting = Q(verified.asked(State.WAITING))
    narrowing = {
        "unanswered": Q(verified.asked(State.UNANSWERED, State.UNDELIVERABLE)),
        "no-address": Q(address=""),
        "waiting": waiting,
    }.get(view, ~waiting if settings.asks_providers and not is_scoped(user) else Q())
    due = visible_to(user, verified.due(settings)).filter(narrowing)
    has_name = any(field.name == "name" for field in verified.model._meta.fields)
    return due.order_by().values(
        "pk",
        "verified_on",
        kind=Value(verified.model.table),
        label=F("name" if has_name else "title"),
    )


def _shown(row: dict[str, Any], user: Any, settings: VerificationSettings) -> dict[str, Any]:
    verified = verified_tables()[row["kind"]]
    meta, request_state = verified.model._meta, Subquery(verified.standing().values("request__state"))
    listing = verified.listings().filter(pk=row["pk"])
    address, state = listing.values_list(F("address"), request_state).first() or ("", "")
    is_asked = settings.asks_providers and row["kind"] not in settings.unasked_tables
    standing = State(state).label if state else "No address" if not address else "To be asked" if is_asked else ""
    return row | {
        "url": reverse(f"admin:{meta.app_label}_{meta.model_name}_change", args=[row["pk"]]),
        "kind_label": table_label(row["kind"]),
        "address": address,
        "standing": standing,
        "may_mark": may_verify(user, row["kind"]),
    }


class SettingsForm(forms.ModelForm):
    unasked_tables = forms.MultipleChoiceField(
        label="Never ask about",
        choices=lambda: [(name, table_label(name, plural=True)) for name in verified_tables()],
        required=False,
        widget=UnfoldAdminCheckboxSelectMultipleWidget,
        help_text="Tick those that come from other sites, whose contacts do not expect to hear from you.",
    )


@admin.register(VerificationSettings)
class VerificationSettingsAdmin(SingleRowAdmin):
    form = SettingsForm

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        requests = ["asks_providers", "days_to_answer", "reminders", "most_per_day", "unasked_tables"]
        return [(None, {"fields": ["every_days"]}), ("Asking providers", {"fields": requests})]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.method == "GET" and self.has_view_permission(request) and (notice := no_server_notice()):
            messages.warning(request, notice)
        return super().changelist_view(request, extra_context)
