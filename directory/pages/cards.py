"""What a service's card says for the search that found it, and filling the templates in directory/cards/."""

import re
from collections.abc import Container
from functools import cached_property, lru_cache
from uuid import UUID

from django.utils.html import escape
from django.utils.safestring import SafeString

from core.places.gazetteer import distance_km
from core.publishing.kinds import page_address
from core.publishing.models import Published
from core.search.forms import Search
from core.site.capitals import title_case_if_capitals
from core.site.distances import distance_in_words
from core.site.fragments import render_fragment
from core.site.text import excerpt, with_phone_links
from core.translations.showing import in_language_of
from directory.pages.badges import Badge, opening_badge
from directory.pages.conditions import condition_tags, referral_button
from directory.pages.phones import can_be_called, can_be_texted, phone_address
from directory.pages.places import VisitDetails
from directory.pages.wording import ServicePage
from directory.publishing.conditions import not_for_calls
from directory.publishing.visits import Document

_SAME_KM = 0.001
NOTHING = SafeString()
# As much as an excerpt reads of a text. The rest would only fill the cache.
_LONGEST_TEXT = 3000
_FIGURES = re.compile(r"\d-?\d-?\d")


class ServiceCard(ServicePage):
    def __init__(self, entry: Published, search: Search | None = None, location_id: str = "") -> None:
        """On a location's page, a card speaks of that place alone."""
        super().__init__(entry)
        self._search, self._location_id = search, location_id
        self.distance_km = getattr(entry, "distance_km", None)

    @cached_property
    def _candidates(self) -> list[VisitDetails]:
        """The places that the result stands for."""
        where = self._search and self._search.where
        if self._location_id:
            found = [each for each in self.places if each.location.get("id") == self._location_id]
        elif where and where.point and self.distance_km is not None:
            placed = (each for each in self.places if each.point)
            found = [e for e in placed if abs(distance_km(e.point, where.point) - self.distance_km) < _SAME_KM]
        else:
            found = [each for each in self.places if not each.point] if where else []
        return found or self.places

    @cached_property
    def badge(self) -> Badge | None:
        if not self.is_running:
            return None
        search, visits = self._search, [each.visit for each in self._candidates]
        first = opening_badge(visits, search.open_at, search.open_until) if search else opening_badge(visits)
        if not (search and first) or first.is_open:
            return first
        later = (opening_badge(visits, *stretch) for stretch in search.open_later)
        return next((badge for badge in later if badge and badge.is_open), first)

    @cached_property
    def place(self) -> VisitDetails | None:
        """The one to name: the nearest, the only one, or the one that the badge is for."""
        if self.badge and (self.badge.is_open or self.distance_km is not None):
            return next(each for each in self._candidates if each.visit is self.badge.visit)
        return self._candidates[0] if len(self._candidates) == 1 or self.distance_km is not None else None

    @property
    def other_places(self) -> int:
        return len(self.places) - 1

    @property
    def serves_from_afar(self) -> bool:
        """A local search found it by its service area, and not by a place within reach."""
        search = self._search
        is_local_search = search and search.where and search.where.point and not search.words.phone
        return bool(is_local_search and self.distance_km is None and all(each.point for each in self.places))

    @property
    def phone(self) -> Document | None:
        phones = self.place.visit.phones if self.place else self.phones
        return next(filter(can_be_called, phones), None) or self.main_phone or next(filter(can_be_texted, phones), None)


def card(
    about: ServiceCard, country: str, shortlist: Container[UUID], *, names_provider: bool, names_place: bool
) -> SafeString:
    entry, service = about.entry, about.service
    description = (service.get("short_desc") or service.get("description", ""))[:_LONGEST_TEXT]
    referral, phone = referral_button(entry, country), about.phone
    if phone and f'"{phone_address(phone, country)}"' in referral:
        phone = None
    return render_fragment(
        "directory/cards/service.html",
        url=page_address("service", entry.record_id),
        name=entry.name,
        provider=about.organization["name"] if names_provider and about.organization else "",
        description=_summary(description, country, not_for_calls(service) if _FIGURES.search(description) else None),
        conditions=condition_tags(entry),
        referral_button=referral,
        other_places=_other_places(entry, country),
        alert=about.alert[:_LONGEST_TEXT],
        is_running=about.is_running,
        is_free=about.is_free,
        serves_from_afar=about.serves_from_afar,
        place=_place(about, country) if names_place or not about.place else NOTHING,
        opening=opening(about.badge),
        call_button=call_button(phone, country, "secondary") if phone else NOTHING,
        save_button=save_button(entry, shortlist),
    )


@lru_cache(maxsize=4096, typed=True)
def _summary(description: str, country: str, faxes: frozenset[str] | None) -> SafeString:
    """`faxes` is None for a text that has no number."""
    text = excerpt(description)
    return in_language_of(text, escape(text) if faxes is None else with_phone_links(text, country, faxes))


def _other_places(entry: Published, country: str) -> SafeString:
    """Of a program that is listed once for each place."""
    if not (others := getattr(entry, "other_places", ())):
        return NOTHING
    places = []
    for other in others:
        km, exactness = other.distance_km, {point[2] for point in other.details["points"] if point}
        words = NOTHING
        if km is not None and "private" not in exactness:
            words = _distance(km, country, is_approximate=exactness != {"exact"})
        address = ", ".join(map(title_case_if_capitals, filter(None, other.details["place"])))
        places.append((page_address("service", other.record_id), other.name, address, words))
    return render_fragment("directory/cards/other_places.html", places=tuple(places))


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
    words = _distance(km, country, is_approximate=place.is_approximate)
    return words + SafeString(" · ") if place.short_address else words


def _distance(km: float, country: str, *, is_approximate: bool) -> SafeString:
    return render_fragment(
        "directory/cards/distance.html",
        distance=distance_in_words(km, country),
        is_approximate=is_approximate,
        is_close=km < 1,
    )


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
        "directory/cards/save_button.html",
        id=str(entry.record_id),
        name=entry.name,
        is_saved=entry.record_id in shortlist,
    )
