"""The shortlist's page, which prints as a handout."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from core.publishing.models import Published
from core.site.maps import map_of
from core.site.shortlist import MOST_SAVED, read_ids, saved_ids, write_ids
from directory.pages.wording import ServicePage


@require_safe
@never_cache
def shortlist(request: HttpRequest) -> HttpResponse:
    """The visitor's own, or with `ids` one that someone sent, which sets no cookie."""
    is_sent = "ids" in request.GET
    ids = read_ids(request.GET["ids"]) if is_sent else saved_ids(request)
    found = {each.record_id: each for each in Published.objects.of("service").filter(record_id__in=ids).defer("words")}
    entries = [found[each] for each in ids if each in found]
    context = {
        "services": [ServicePage(entry) for entry in entries],
        "is_sent": is_sent,
        "ids": write_ids(ids),
        "count_gone": len(ids) - len(entries),
        "is_full": "full" in request.GET and len(ids) == MOST_SAVED,
        "today": timezone.localdate(),
        "site_url": settings.SITE_URL,
        "map": map_of([entry for entry in entries if entry.is_listed]),
    }
    return render(request, "directory/shortlist.html", context)
