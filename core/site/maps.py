"""What a page needs to offer a map. Nothing of the map is loaded until the visitor asks."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.conf import settings
from django.templatetags.static import static
from django.utils.translation import gettext as _

from core.places.gazetteer import distance_km
from core.publishing.kinds import all_kinds
from core.publishing.models import Published, PublishedPlace
from core.site.capitals import title_case_if_capitals

MOST_MARKERS = 120


def map_of(entries: Sequence[Published], origin: Sequence[float] | None = None) -> dict[str, Any] | None:
    """For site/map.html, or None if there is nothing to show. With an origin, an entry's nearest places."""
    if not settings.MAP_TILE_URL or not entries:
        return None
    listings, share = [], max(MOST_MARKERS // len(entries), 1)
    for entry, points in _points(entries):
        if origin:
            points.sort(key=lambda point: distance_km(point, origin))
        # A marker at the middle of a refuge's town would point at someone else's door.
        shown = [[round(lat, 5), round(lon, 5), how == "near"] for lat, lon, how in points if how != "private"]
        # One that serves the place from far away would shrink the rest to a dot.
        if shown and not (origin and getattr(entry, "distance_km", 0) is None):
            listings.append(
                {
                    "name": title_case_if_capitals(entry.name),
                    "url": all_kinds()[entry.kind].url(entry),
                    "at": shown[:share],
                }
            )
    if not listings:
        return None
    return {
        "listings": listings,
        "origin": origin and list(origin[:2]),
        "script": static("leaflet/leaflet.js"),
        "style": static("leaflet/leaflet.css"),
        "tiles": settings.MAP_TILE_URL,
        "credit": [settings.MAP_CREDIT, settings.MAP_CREDIT_URL],
        "words": {
            "approximate": _("Approximate position"),
            "zoomIn": _("Zoom in"),
            "zoomOut": _("Zoom out"),
            "failed": _("The map could not be loaded."),
        },
    }


def _points(entries: Sequence[Published]) -> Iterator[tuple[Published, list[Any]]]:
    """The directory's entries carry theirs."""
    others = [entry for entry in entries if "points" not in entry.details]
    places = list(PublishedPlace.objects.filter(published__in=others, latitude__isnull=False)) if others else []
    for entry in entries:
        own = (place for place in places if place.published_id == entry.pk)
        stored = [[place.latitude, place.longitude, "near" if place.is_approximate else "exact"] for place in own]
        yield entry, stored or list(filter(None, entry.details.get("points", ())))
