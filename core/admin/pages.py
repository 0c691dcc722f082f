"""What the admin's own pages have in common."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from core.reading.errors import Refused

View = Callable[..., Any]


def render_page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    """`template` is in admin/exchange, unless it names its own folder under admin."""
    folder = "admin" if "/" in template else "admin/exchange"
    request.current_app = admin.site.name
    shared = admin.site.each_context(request)
    return TemplateResponse(request, f"{folder}/{template}.html", {**shared, "title": title, **context})


def page_url(route: str, view: View, name: str) -> URLPattern:
    """For signed-in staff only."""
    return path(route, admin.site.admin_view(view), name=name)


def action_url(route: str, view: View, name: str) -> URLPattern:
    return page_url(route, require_POST(view), name)


def attempt(request: HttpRequest, action: Callable[[], Any]) -> bool:
    """Returns whether the action went through. A refusal becomes a message on the next page."""
    try:
        action()
    except Refused as refusal:
        messages.error(request, str(refusal))
        return False
    return True


def link(url: str, text: Any) -> str:
    """For a cell of a list."""
    return format_html('<a class="ex-link" href="{}">{}</a>', url, text)


def never(model_admin: Any, request: HttpRequest, obj: Any = None) -> bool:
    """For a permission that nobody has: `has_add_permission = never`."""
    return False
