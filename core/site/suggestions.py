"""The public pages on which anyone can report a problem or suggest a listing."""

import uuid
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from core.curation.review.forms import HONEYPOT, SuggestionForm, new_listing_forms, report_forms
from core.curation.review.models import Suggestion
from core.publishing.models import Published
from core.security.rate_limits import RateLimit

form_methods = require_http_methods(["GET", "HEAD", "POST"])


@never_cache
@form_methods
def report(request: HttpRequest, kind: str, record_id: uuid.UUID) -> HttpResponse:
    if kind not in report_forms():
        raise Http404
    entry = get_object_or_404(Published.objects.of(kind), record_id=record_id)
    form = report_forms()[kind](_sent(request), entry=entry)
    return _receive(request, form, back=form.model(id=record_id).get_absolute_url())  # type: ignore[attr-defined]


@never_cache
@form_methods
def suggest(request: HttpRequest, kind: str) -> HttpResponse:
    if kind not in new_listing_forms():
        raise Http404
    return _receive(request, new_listing_forms()[kind](_sent(request)), back=reverse("suggestions"))


@require_safe
def choose(request: HttpRequest) -> HttpResponse:
    titles = [(kind, form.title) for kind, form in new_listing_forms().items()]
    return render(request, "review/choose.html", {"titles": titles})


@require_safe
def thanks(request: HttpRequest) -> HttpResponse:
    return render(request, "review/thanks.html")


def form_page(request: HttpRequest, form: SuggestionForm, *, back: str, status: int = 200) -> HttpResponse:
    return render(request, "review/form.html", {"form": form, "back": back, "honeypot": HONEYPOT}, status=status)


def _sent(request: HttpRequest) -> Any:
    return request.POST if request.method == "POST" else None


def _receive(request: HttpRequest, form: SuggestionForm, *, back: str) -> HttpResponse:
    if request.POST.get(HONEYPOT):
        # Thanked like anyone, so that the program learns nothing.
        return redirect("suggestion-sent")
    if not form.is_valid():
        return form_page(request, form, back=back)
    if seconds := RateLimit("suggestions", settings.SUGGESTIONS_PER_HOUR, timedelta(hours=1)).wait(request):
        text = _("Many suggestions have come from your network. Keep this page open and send it again in an hour.")
        form.add_error(None, text)
        response = form_page(request, form, back=back, status=429)
        response["Retry-After"] = seconds
        return response
    suggestion = form.suggestion()
    said = {name: getattr(suggestion, name) for name in ("table", "label", "message", "author_email", "state")}
    # A second click on the button sends the form twice.
    earlier = Suggestion.objects.filter(**said, record_id=suggestion.record_id, changes=suggestion.changes)
    if not earlier.exists():
        suggestion.save()
    return redirect("suggestion-sent")
