"""The template library `directory_pages`."""

from typing import Any

from django import template
from django.utils import timezone
from django.utils.safestring import SafeString

from core.hours import Closure
from core.publishing.models import Published
from core.search.timetables import readable
from core.site.text import rich_text
from core.site.wording import block_as_written
from directory.pages import cards, conditions, contacts, phones
from directory.pages.badges import Badge, closure_in_words, opening_badge
from directory.pages.cards import ServiceCard
from directory.pages.places import VisitDetails, place_of
from directory.pages.wording import language_name
from directory.publishing.conditions import not_for_calls
from directory.publishing.visits import Document, for_organization

register = template.Library()
register.filter(phones.phone_address)
register.filter(phones.phone_kind)
register.filter(phones.phone_notes)
register.filter(language_name)
register.filter("as_place", place_of)
register.filter(phones.can_be_texted)
register.filter(contacts.intake_contacts)
register.filter(contacts.other_contacts)
register.simple_tag(conditions.condition_tags)
register.simple_tag(conditions.referral_button)
register.simple_tag(cards.opening)
register.simple_tag(cards.distance)
register.simple_tag(cards.call_button)


@register.simple_tag
def service_card(entry: Published, search: Any, location: Any) -> ServiceCard:
    """The last two are empty on pages that have neither."""
    return ServiceCard(entry, search or None, location["id"] if location else "")


@register.simple_tag(takes_context=True)
def service_card_html(context: template.Context, entry: Published) -> SafeString:
    """On the page of an organization or a location, the card does not name it again."""
    location = context.get("location")
    return cards.card(
        service_card(entry, context.get("search"), location),
        context["site_settings"].country,
        context["shortlist"],
        names_provider=not context.get("organization"),
        names_place=not location,
    )


@register.simple_tag(takes_context=True)
def save_button(context: template.Context, entry: Published) -> SafeString:
    return cards.save_button(entry, context["shortlist"])


@register.simple_tag(takes_context=True)
def prose(context: template.Context, text: Any) -> SafeString:
    """As the filter `rich_text`, with a link on each number that takes calls."""
    listing = context.get("service") or context.get("location") or context.get("organization") or {}
    return block_as_written(rich_text(text, context["site_settings"].country, not_for_calls(listing)))


@register.simple_tag
def card_badge(place: VisitDetails, search: Any) -> Badge | None:
    return opening_badge([place.visit], search.open_at if search else None)


@register.filter
def closure_notice(organization: Document) -> str:
    closures = readable(Closure, for_organization(organization.get("holiday_closures", ())))
    return closure_in_words(closures, timezone.localdate())
