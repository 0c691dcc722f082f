"""The admin that services, organizations, locations, datasets and opportunities share."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import flatten_fieldsets, model_ngettext
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.decorators import display

from core.admin.base import RecordAdmin
from core.admin.completeness import ChoiceFilter, CompletenessMixin
from core.admin.curated import CuratedListing
from core.admin.delete_page import DeletePageMixin
from core.admin.edit_conflicts import EditConflictMixin
from core.admin.extensions import ExtensionsField, ExtensionsForm, register_extensions
from core.admin.listing_panels import disclosure_for, staff_edits
from core.admin.table_files import TableFilesMixin
from core.curation.roles.scope import hidden_fields
from core.exchange.models import Source
from core.publishing.models import Published
from core.records import Publication
from core.users import is_scoped

STAFF_FIELDS = ("publication", "internal_notes", "extra")


class SourceFilter(ChoiceFilter):
    title = parameter_name = "source"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("staff", "Entered by staff"), *((str(source.pk), source.name) for source in Source.objects.all())]

    def narrow(self, queryset: QuerySet[Any], value: str) -> QuerySet[Any]:
        return queryset.filter(source=None if value == "staff" else value)


class ListingAdmin(CuratedListing, EditConflictMixin, CompletenessMixin, TableFilesMixin, DeletePageMixin, RecordAdmin):
    """Adds the publication badge, filters, actions and staff fields to whatever a subclass declares."""

    form_base = ExtensionsForm
    actions: list[Any] = ["publish", "withdraw", "return_to_draft", "mark_verified"]
    change_form_before_template = "admin/listings/standing.html"
    change_form_after_template = "admin/listings/origin.html"
    list_per_page = 50

    class Media:
        css = {"all": ["listings/listings.css"]}

    def get_list_display(self, request: HttpRequest) -> Any:
        columns = [*super().get_list_display(request), *self.completeness_columns()]
        return columns if "publication_badge" in columns else [*columns, "publication_badge"]

    def get_list_filter(self, request: HttpRequest) -> Any:
        own = [each for each in super().get_list_filter(request) if each not in ("publication", SourceFilter)]
        if is_scoped(request.user):
            # The filters by source and by feed would list them all.
            return ["publication", *self.completeness_filters(), *(each for each in own if each != "feed")]
        return ["publication", *self.completeness_filters(), *own, SourceFilter]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets = list(super().get_fieldsets(request, obj))
        if missing := [name for name in STAFF_FIELDS if name not in flatten_fieldsets(fieldsets)]:
            fieldsets.append(("For staff", {"fields": missing}))
        return fieldsets

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "extra":
            return ExtensionsField()
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "extra" in form.changed_data:
            register_extensions(obj)

    @display(
        description="publication",
        ordering="publication",
        label={"published": "success", "draft": "warning", "withdrawn": "danger"},
    )
    def publication_badge(self, listing: Any) -> tuple[str, str]:
        return listing.publication, listing.get_publication_display()

    @admin.action(description="Publish", permissions=["change"])
    def publish(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        self._set_publication(request, queryset, Publication.PUBLISHED, "published")

    @admin.action(description="Withdraw from the site", permissions=["change"])
    def withdraw(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        self._set_publication(request, queryset, Publication.WITHDRAWN, "withdrawn")

    @admin.action(description="Move back to draft", permissions=["change"])
    def return_to_draft(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        self._set_publication(request, queryset, Publication.DRAFT, "moved back to draft")

    def _set_publication(self, request: HttpRequest, queryset: QuerySet[Any], state: str, done: str) -> None:
        chosen = self.model._default_manager.filter(pk__in=queryset.values("pk"))
        count = chosen.exclude(publication=state).update(publication=state)
        self.message_user(request, f"{count:,} {model_ngettext(self.opts, count)} {done}.")

    def has_public_page(self, listing: Any) -> bool:
        return Published.objects.of(listing.table).filter(record_id=listing.pk).exists()

    def why_hidden(self, listing: Any) -> str:
        """Why a listing that is marked published has no public page."""
        organization = getattr(listing, "organization", None)
        if getattr(organization, "publication", Publication.PUBLISHED) != Publication.PUBLISHED:
            state = "a draft" if listing.organization.publication == Publication.DRAFT else "withdrawn"
            return f"Its organization, {organization}, is {state}. Publish the organization to show it."
        return "Something that it belongs to is not published, or its page is still being prepared."

    def get_view_on_site_url(self, obj: Any = None) -> str | None:
        if obj is None or not hasattr(obj, "get_absolute_url") or not self.has_public_page(obj):
            return None
        return obj.get_absolute_url()

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        response = super().render_change_form(request, context, *args, **kwargs)
        if original := context.get("original"):
            # After a refused form, `original` holds what was typed.
            stored = self.model._default_manager.select_related("source").get(pk=original.pk)
            is_hidden = stored.publication == Publication.PUBLISHED and not self.has_public_page(stored)
            # A suggestion that is being amended is not published yet.
            is_hidden = is_hidden and not hasattr(request, "amended_suggestion")
            response.context_data.update(
                completeness=self.completeness_of(stored, request.user),
                listing=stored,
                # Its changes would look as if they were held back.
                disclosure=not hasattr(request, "amended_suggestion") and disclosure_for(request.user, stored),
                staff_edits=staff_edits(stored, hidden_fields(request.user, stored.table)),
                why_hidden=is_hidden and self.why_hidden(stored),
            )
        return response
