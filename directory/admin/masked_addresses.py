"""The streets and points that are masked in public text, and releasing those that no longer need it."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from unfold.admin import ModelAdmin

from core.admin.pages import attempt, never, page_url, render_page
from core.sql import among, fetch_set
from directory.confidential.masked_addresses import IN_USE, release
from directory.models import Location, MaskedAddress, Organization, Service

PER_PAGE = 50
MOST_NAMED = 10


@admin.register(MaskedAddress)
class MaskedAddressAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "directory_maskedaddress_changelist"),
            page_url("<uuid:pk>/release/", self.release_view, "directory_maskedaddress_release"),
        ]

    has_add_permission = never

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        found, in_use = MaskedAddress.objects.all(), fetch_set(IN_USE)
        if words := request.GET.get("q", "").replace("\0", "").strip():
            found = found.filter(Q(location_name__icontains=words) | Q(address_1__icontains=words))
        found = found.alias(is_in_use=among(in_use)).order_by("is_in_use", "location_name", "location_id", "pk")
        page = Paginator(found, PER_PAGE).get_page(request.GET.get("page"))
        places = Location.objects.in_bulk([each.location_id for each in page])
        return render_page(
            request, "directory/masked_addresses", "Masked addresses", page=page, words=words,
            rows=[(each, places.get(each.location_id), each.pk in in_use) for each in page],
            may_release=self.has_delete_permission(request),
        )  # fmt: skip

    def release_view(self, request: HttpRequest, pk: Any) -> HttpResponse:
        if not self.has_delete_permission(request):
            raise PermissionDenied
        address = get_object_or_404(MaskedAddress, pk=pk)
        if request.method != "POST":
            listings = [
                listing
                for model in (Organization, Service)
                for listing in model._default_manager.filter(pk__in=address.masked_in).order_by("name")[:MOST_NAMED]
            ]
            return render_page(
                request, "directory/release_address", "Release this address?", address=address, listings=listings
            )
        if attempt(request, lambda: release(MaskedAddress.objects.filter(pk=pk), request.user)):
            messages.success(request, f"“{address}” is no longer masked.")
        return redirect("admin:directory_maskedaddress_changelist")
