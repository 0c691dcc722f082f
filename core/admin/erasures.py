"""The administrator's page for erasing a value. The value travels only in the body of a POST."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminTextInputWidget

from core.admin.pages import action_url, never, page_url, render_page
from core.exchange.erasure.erase import allow_again, erase, find
from core.exchange.erasure.models import Erasure
from core.reading.errors import Refused

PAGE = "admin:core_erasure_changelist"


class ErasureForm(forms.Form):
    value = forms.CharField(
        label="Value to erase",
        help_text="One phone number, name, street or code. Capitals, spaces and punctuation do not matter.",
        widget=UnfoldAdminTextInputWidget({"autocomplete": "off"}),
    )
    reason = forms.CharField(
        required=False,
        help_text="This is kept, so leave the person's details out of it.",
        widget=UnfoldAdminTextInputWidget({"autocomplete": "off"}),
    )


def may_erase(user: Any) -> bool:
    return bool(user.is_superuser)


@admin.register(Erasure)
class ErasureAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, "core_erasure_changelist"),
            action_url("<int:pk>/allow/", self.allow_view, "core_erasure_allow"),
        ]

    has_module_permission = never

    @method_decorator(sensitive_post_parameters())
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not may_erase(request.user):
            raise PermissionDenied
        form = ErasureForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            try:
                if "confirmed" not in request.POST:
                    places = find(form.cleaned_data["value"])
                    return render_page(request, "erasures/preview", "Erase this value?", form=form, places=places)
                erase(user=request.user, **form.cleaned_data)
            except Refused as refusal:
                form.add_error("value", str(refusal))
            else:
                messages.success(request, "The value is erased. Backups made before now still hold it.")
                return redirect(PAGE)
        page = Paginator(Erasure.objects.all(), 20).get_page(request.GET.get("page"))
        return render_page(request, "erasures/list", "Erase a value", form=form, page=page)

    def allow_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not may_erase(request.user):
            raise PermissionDenied
        allow_again(get_object_or_404(Erasure, pk=pk))
        messages.success(request, "Imports may bring that value in again.")
        return redirect(PAGE)
