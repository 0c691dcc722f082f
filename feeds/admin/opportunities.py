from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.urls import path, reverse
from django.utils import timezone
from unfold.decorators import display

from core.admin.tabbed_form import Group, TabbedAdmin, TabbedForm
from core.curation.roles.scope import visible_to
from core.identity import as_uuid
from core.publishing.models import Published
from core.records import alphabetical
from core.users import is_scoped
from feeds.admin.form_fields import HeadCount, Tags
from feeds.admin.parts import Organizations, Places
from feeds.admin.schedules import Dates, preview
from feeds.models import UNKNOWN, Affiliation, FeedOrganization, Opportunity, Venue
from feeds.pages.wording import OpportunityPage

PUBLISHING = ("publication", "internal_notes")
EXTRA_FIELDS = Group("Extension fields", ("extra",), folded=True)


class OpportunityForm(TabbedForm):
    categories = Tags(label="Causes", required=False, help_text="Such as: Hunger, Environment")
    audiences = Tags(label="Good for", required=False, help_text="Such as: Teens, Groups")
    volunteers_needed = HeadCount(may_be_unlimited=True, initial=UNKNOWN, help_text="A number, or “no limit”.")
    rsvp_count = HeadCount(may_be_unlimited=False, initial=UNKNOWN, label="Signed up so far")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["description"].widget.attrs["rows"] = 6


class Standing(admin.SimpleListFilter):
    title, parameter_name = "status", "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [
            ("current", "In search"),
            ("ended", "Ended"),
            ("repeat", "Another provider's copy is shown"),
            ("unplaced", "In person, but not found by distance"),
            ("corrected", "Corrected by staff"),
        ]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() == "corrected":
            return queryset.filter(source_values__isnull=False)
        entries = Published.objects.of(Opportunity.table)
        chosen = {
            "current": entries.offered(),
            "ended": entries.filter(ends_at__lt=timezone.now()),
            "repeat": entries.filter(is_listed=False),
            "unplaced": entries.offered().with_facet("scope", "local").filter(places=None),
        }.get(self.value() or "")
        return queryset if chosen is None else queryset.filter(pk__in=chosen.values("record_id"))


@admin.register(Opportunity)
class OpportunityAdmin(TabbedAdmin):
    form = OpportunityForm
    tabs = {
        "About": (
            Group("What it is", ("title", "categories", "abstract", "description")),
            Organizations,
            Group("Signing up", ("detail_url", "contact_name", "contact_phone", "contact_email")),
        ),
        "When and where": (Dates, Places, Group("With no place", ("micro", "self_directed"))),
        "Who can help": (
            Group("Volunteers", ("volunteers_needed", "rsvp_count", "minimum_age", "audiences", "skills")),
            Group("Conditions", ("language", "sex_restricted_to", "paid")),
        ),
        "Publishing": (
            Group(
                "Publishing",
                ("publication", "expires", "internal_notes"),
                hint="If you withdraw or correct a provider's listing, its next feed leaves your change in place.",
            ),
            EXTRA_FIELDS,
        ),
    }
    list_display = ("title", "sponsor", "when", "where", "provider")
    list_filter = (Standing, "feed")
    list_select_related = ("feed",)
    ordering = alphabetical("title")
    search_fields = ("title",)
    search_help_text = "Title, sponsor, town, ZIP code or id"

    @property
    def media(self) -> forms.Media:
        return super().media + forms.Media(js=["feeds/admin.js"], css={"all": ["feeds/admin.css"]})

    def get_urls(self) -> Any:
        view = self.admin_site.admin_view(preview)
        return [path("schedule-preview/", view, name="feeds_schedule_preview"), *super().get_urls()]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        lead = Affiliation.objects.filter(opportunity=OuterRef("pk"), role="sponsor").exclude(organization=None)
        if is_scoped(request.user):
            lead = lead.filter(organization__in=visible_to(request.user, FeedOrganization.objects.all()))
        return super().get_queryset(request).annotate(lead_sponsor=Subquery(lead.values("organization__name")[:1]))

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        rows = {row.pk: row for row in changelist.result_list}
        for entry in Published.objects.of(Opportunity.table).filter(record_id__in=rows).defer("words", "details"):
            rows[entry.record_id].shown = OpportunityPage(entry)
        return changelist

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        for word in search_term.replace("\0", " ").split()[:10]:
            named = visible_to(request.user, FeedOrganization.objects.filter(name__icontains=word))
            sponsors = Affiliation.objects.filter(organization__in=named)
            places = Venue.objects.filter(Q(city__icontains=word) | Q(postal_code__startswith=word))
            by_id = Q(given_id=word) | Q(pk=as_uuid(word) or None)
            by_part = Q(pk__in=sponsors.values("opportunity")) | Q(pk__in=places.values("opportunity"))
            queryset = queryset.filter(Q(title__icontains=word) | by_id | by_part)
        return queryset, False

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup == "affiliations__organization" or super().lookup_allowed(lookup, value, request)

    def related_links(self, listing: Opportunity) -> list[tuple[str, str]]:
        links = []
        if listing.feed:
            links.append((f"From {listing.feed}", reverse("admin:feeds_feed_change", args=[listing.feed_id])))
        if count := listing.reviews.count():
            links.append(
                (f"Reviews ({count})", reverse("admin:feeds_review_changelist", query={"opportunity": listing.pk}))
            )
        return links

    @display(description="sponsor")
    def sponsor(self, opportunity: Any) -> str | None:
        return opportunity.lead_sponsor

    @display(description="when")
    def when(self, opportunity: Any) -> str | None:
        if not (shown := getattr(opportunity, "shown", None)):
            return None
        return "Ended" if shown.has_ended else shown.when.partition(" · ")[0]

    @display(description="where")
    def where(self, opportunity: Any) -> str | None:
        return opportunity.shown.where if hasattr(opportunity, "shown") else None

    @display(description="from", ordering="feed__name")
    def provider(self, opportunity: Opportunity) -> str:
        return opportunity.feed.name if opportunity.feed else "This site"
