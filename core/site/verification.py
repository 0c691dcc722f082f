"""The pages behind a provider's link. They read only the published view, and a GET changes nothing."""

import uuid

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from core.curation.review.forms import report_forms
from core.curation.review.models import Suggestion
from core.curation.verification.due import verified_tables
from core.curation.verification.verified_dates import mark_verified, release
from core.curation.verification_requests import awaited, request_for
from core.identity import as_uuid
from core.publishing.changing import changing
from core.site.suggestions import form_page

# The next ones are shown once these are confirmed.
MOST_SHOWN = 100


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def confirm(request: HttpRequest, token: str) -> HttpResponse:
    if not (asking := request_for(token)):
        return render(request, "review/link_ended.html", status=404)
    entries = awaited(asking)
    if request.method == "POST":
        ticked = entries.filter(record_id__in=list(filter(None, map(as_uuid, request.POST.getlist("listing")))))
        count = 0
        with changing(reason="Confirmed by the provider"):
            for name, verified in verified_tables().items():
                listings = verified.model._default_manager.filter(pk__in=ticked.of(name).values("record_id"))
                count += mark_verified(listings, by=asking.email)
        thanks = ngettext(
            "Thank you. %(count)d listing is confirmed.", "Thank you. %(count)d listings are confirmed.", count
        )
        messages.info(request, thanks % {"count": count} if count else _("No listing was ticked."))
        return redirect("confirm", token)
    shown = [(entry, report_forms()[entry.kind](entry=entry)) for entry in entries.defer("words")[:MOST_SHOWN]]
    return render(request, "review/confirm.html", {"token": token, "shown": shown, "count": entries.count()})


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def correct(request: HttpRequest, token: str, kind: str, record_id: uuid.UUID) -> HttpResponse:
    if not (asking := request_for(token)):
        return render(request, "review/link_ended.html", status=404)
    back = reverse("confirm", args=[token])
    if not (entry := awaited(asking).of(kind).filter(record_id=record_id).first()):
        return redirect(back)
    form = report_forms()[entry.kind](request.POST if request.method == "POST" else None, entry=entry)
    del form.fields["sender_email"]
    if not form.is_valid():
        return form_page(request, form, back=back)
    suggestion = form.suggestion()
    suggestion.origin, suggestion.author_email = Suggestion.Origin.LINK, asking.email
    suggestion.save()
    release(entry.kind, [entry.record_id])
    messages.info(request, _("Thank you. Our staff will look at your corrections to %(name)s.") % {"name": entry.name})
    return redirect(back)
