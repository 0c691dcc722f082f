"""What every list page does with its query string. Nothing in one is an error."""

import uuid
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core.publishing.models import Published

PER_PAGE = 20
MOST_PER_PAGE = 100
LONGEST_PARAMETER = 300


def parameter(request: HttpRequest, name: str) -> str:
    """On one line, of a bounded length, and without the characters that PostgreSQL refuses."""
    text = request.GET.get(name, "")[:LONGEST_PARAMETER]
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def page_of(request: HttpRequest, entries: Any, per_page: int = PER_PAGE) -> Page[Any]:
    """The page that `page` and `per_page` ask for, or the nearest that exists."""
    size = min(_number(request, "per_page") or per_page, MOST_PER_PAGE)
    return Paginator(entries, size).get_page(_number(request, "page") or 1)


def published_or_404(kind: str, record_id: uuid.UUID) -> Published:
    return get_object_or_404(Published.objects.of(kind).defer("words"), record_id=record_id)


def _number(request: HttpRequest, name: str) -> int:
    text = parameter(request, name)
    return int(text) if text.isdecimal() else 0
