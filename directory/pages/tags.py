"""The template library `directory_pages`."""

from typing import Any

from django import template

from core.publishing.models import Published
from directory.pages import phones
from directory.pages.badges import Badge, opening_badge
from directory.pages.cards import ServiceCard
from directory.pages.places import Place, place_of
from directory.pages.services import language_name

register = template.Library()
register.filter(phones.phone_address)
register.filter(phones.phone_notes)
register.filter(language_name)
register.filter("as_place", place_of)
register.filter(phones.can_be_texted)


@register.simple_tag
def service_card(entry: Published, search: Any, location: Any) -> ServiceCard:
    """The last two are empty on pages that have neither."""
    return ServiceCard(entry, search or None, location["id"] if location else "")


@register.simple_tag
def card_badge(place: Place, search: Any) -> Badge | None:
    return opening_badge([place.visit], search.open_at if search else None)
