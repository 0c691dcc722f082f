"""Many lists and searches show the same service, so its card is worked out once a minute."""

from collections.abc import Hashable

from django.conf import settings
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from core.publishing.models import Published
from core.search.forms import Search
from core.site.minute_cache import MinuteCache, minute_of
from core.site.wording import active_wording
from directory.pages.cards import ServiceCard, card

_cards = MinuteCache[SafeString]()


def cached_card(
    entry: Published, search: Search | None, location_id: str, country: str, *, is_saved: bool, names_provider: bool
) -> SafeString:
    """The entry has just been read, and its digests are in the key, so an edited or withheld one is never shown."""
    minute = minute_of(timezone.now())
    is_for_now = not search or not (search.open_until or (search.open_at and minute_of(search.open_at) != minute))
    shown_as = location_id, country, is_saved, names_provider, get_language(), active_wording()
    key = _what_was_found(entry, search), shown_as
    if is_for_now and (html := _cards.get(minute, key)):
        return html
    about, shortlist = ServiceCard(entry, search, location_id), [entry.record_id] if is_saved else []
    html = card(about, country, shortlist, names_provider=names_provider, names_place=not location_id)
    if is_for_now:
        _cards.set(minute, key, html, size=len(html), room=settings.PAGE_CACHE_BYTES // 4)
    return html


def _what_was_found(entry: Published, search: Search | None) -> Hashable:
    places = [entry, *getattr(entry, "other_places", ())]
    found = tuple(
        (each.pk, each.document_digest, each.index_digest, getattr(each, "distance_km", None)) for each in places
    )
    return found, search and search.where and (search.where.point, bool(search.words.phone))
