from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from unfold.sites import UnfoldAdminSite

from core.curation.history import changing


class AdminSite(UnfoldAdminSite):
    index_title = "Overview"

    def admin_view(self, view: Callable[..., HttpResponse], cacheable: bool = False) -> Any:
        """Whatever a submitted admin form writes is one change set in its user's name, published with it."""

        @wraps(view)
        def recorded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if request.method != "POST":
                return view(request, *args, **kwargs)
            with changing(user=request.user, reason="Edited in the admin"):
                return view(request, *args, **kwargs)

        return super().admin_view(recorded, cacheable)

    def autocomplete_view(self, request: HttpRequest) -> Any:
        # Importing core.admin registers its pages, which needs this class to exist.
        from core.admin.pickers import ChoicesView

        return ChoicesView.as_view(admin_site=self)(request)
