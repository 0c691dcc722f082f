"""What scope, review and verification add to the pages of records."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from core.admin.verification import may_verify, say_verified, verify
from core.curation.review.decisions import open_suggestions
from core.curation.roles.scope import hidden_fields, organizations_of, visible_to
from core.curation.verification.due import verified_tables
from core.curation.verification.models import Verification
from core.schema import tables
from core.users import is_scoped, needs_review


class CuratedListing:
    """Says when a listing was verified and what waits for review, above its form."""

    change_form_outer_before_template = "admin/review/listing.html"

    def has_verify_permission(self: Any, request: HttpRequest) -> bool:
        return may_verify(request.user, self.model.table)

    @admin.action(description="Mark as verified today", permissions=["verify"])
    def mark_verified(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        say_verified(request, verify(request, queryset))

    def get_changeform_initial_data(self: Any, request: HttpRequest) -> dict[str, Any]:
        """A provider's new listing starts as their organization's."""
        initial = super().get_changeform_initial_data(request)  # type: ignore[misc]
        link = tables()[self.model.table].links.get("organization_id")
        if link and is_scoped(request.user) and len(own := organizations_of(request.user)[link.target]) == 1:
            initial.setdefault("organization", next(iter(own)))
        return initial

    def render_change_form(self: Any, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        user, table, original = request.user, self.model.table, context.get("original")
        context["needs_review"] = needs_review(user)
        if original:
            context["waiting"] = open_suggestions(user).filter(table=table, record_id=original.pk)[:10]
        if original and (verified := verified_tables().get(table)):
            listing = visible_to(user, verified.dated(self.model._default_manager.filter(pk=original.pk)))
            day = listing.values_list("verified_on", flat=True).first()
            ours = Verification.objects.filter(table=table, record_id=original.pk, verified_on=day).first()
            by = ours.verified_by if ours and not hidden_fields(user, table) else ""
            context["verification"] = {"on": day, "by": by, "may_mark": may_verify(user, table), "table": table}
        return super().render_change_form(request, context, *args, **kwargs)  # type: ignore[misc]
