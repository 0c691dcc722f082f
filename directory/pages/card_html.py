"""Fills the templates in directory/cards/: a service's card, and the pieces of it that other pages share."""

from collections.abc import Container
from uuid import UUID

from django.utils.safestring import SafeString

from core.publishing.kinds import page_address
from core.publishing.models import Published
from core.site.distances import distance_in_words
from core.site.fragments import render_fragment
from directory.pages.badges import Badge
from directory.pages.cards import ServiceCard
from directory.pages.phones import can_be_texted, phone_address
from directory.pages.places import VisitDetails
from directory.publishing.visits import Document

NOTHING = SafeString()
# As much as an excerpt reads of a text. The rest would only fill the cache.
_LONGEST_TEXT = 3000


def card(
    about: ServiceCard, country: str, shortlist: Container[UUID], *, names_provider: bool, names_place: bool
) -> SafeString:
    entry, service = about.entry, about.service
    return render_fragment(
        "directory/cards/service.html",
        url=page_address("service", entry.record_id),
        name=entry.name,
        provider=about.organization["name"] if names_provider and about.organization else "",
        description=(service.get("short_desc") or service.get("description", ""))[:_LONGEST_TEXT],
        alert=service.get("alert", "")[:_LONGEST_TEXT],
        is_running=about.is_running,
        is_free=about.is_free,
        serves_from_afar=about.serves_from_afar,
        place=_place(about, country) if names_place or not about.place else NOTHING,
        opening=opening(about.badge),
        call_button=call_button(phone, country, "secondary") if (phone := about.phone) else NOTHING,
        save_button=save_button(entry, shortlist),
    )


def _place(about: ServiceCard, country: str) -> SafeString:
    if not (place := about.place):
        return render_fragment("directory/cards/places.html", count=len(about.places), towns=", ".join(about.towns))
    return render_fragment(
        "directory/cards/place.html",
        distance=distance(place, about.distance_km, country),
        address=place.short_address,
        is_confidential=bool(place.location.get("confidential")),
        is_for_mail=place.is_for_mail,
        others=about.other_places,
    )


def opening(badge: Badge | None, where: str = "") -> SafeString:
    if not badge:
        return NOTHING
    return render_fragment(
        "directory/cards/opening.html", is_open=badge.is_open, label=badge.label, detail=badge.detail, where=where
    )


def distance(place: VisitDetails, km: float | None, country: str) -> SafeString:
    """To go before the place's address. A confidential place has none."""
    if km is None or place.location.get("confidential"):
        return NOTHING
    words = render_fragment(
        "directory/cards/distance.html",
        distance=distance_in_words(km, country),
        is_approximate=place.is_approximate,
        is_close=km < 1,
    )
    return words + SafeString(" · ") if place.short_address else words


def call_button(phone: Document, country: str, style: str = "") -> SafeString:
    return render_fragment(
        "directory/cards/call_button.html",
        address=phone_address(phone, country),
        number=phone["number"],
        extension=str(phone.get("extension") or ""),
        is_for_texts=can_be_texted(phone),
        style=style.strip(),
    )


def save_button(entry: Published, shortlist: Container[UUID]) -> SafeString:
    return render_fragment(
        "directory/cards/save_button.html", id=entry.record_id, name=entry.name, is_saved=entry.record_id in shortlist
    )
