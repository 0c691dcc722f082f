"""A table with one row, such as settings, as one form."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.text import capfirst
from unfold.admin import ModelAdmin

from core.admin.base import TypedTextMixin
from core.admin.pages import never, page_url


class SingleRowAdmin(TypedTextMixin, ModelAdmin):
    """The model's `current()` gives the row, whether or not it has been saved."""

    warn_unsaved_form = True
    has_add_permission = has_delete_permission = never

    def get_urls(self) -> list[URLPattern]:
        return [
            page_url("", self.changelist_view, self._url_name("changelist")),
            page_url("<path:object_id>/change/", self.change_view, self._url_name("change")),
            page_url("<path:object_id>/history/", self.history_view, self._url_name("history")),
        ]

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return self.model.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"title": capfirst(self.opts.verbose_name), "show_save_and_continue": False, "show_history": False}
        return self.change_view(request, str(self.model.current().pk), extra_context=context)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect(f"admin:{self._url_name('changelist')}")

    def _url_name(self, view: str) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_{view}"
