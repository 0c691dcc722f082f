"""A service's card, and the pieces of it that other pages share.

They are written here and not in templates, in which twenty cards take longer than all the rest of a search.
"""

from collections.abc import Container
from uuid import UUID

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from core.publishing.kinds import page_address
from core.publishing.models import Published
from core.site.capitals import title_case_if_capitals
from core.site.distances import distance_in_words
from core.site.icons import icon
from core.site.text import excerpt
from directory.pages.badges import Badge
from directory.pages.cards import ServiceCard
from directory.pages.phones import can_be_texted, phone_address
from directory.pages.places import VisitDetails
from directory.publishing.visits import Document

NOTHING = SafeString()
_SHORT_LINE = 70


def card(
    about: ServiceCard, country: str, shortlist: Container[UUID], *, names_provider: bool, names_place: bool
) -> SafeString:
    entry, provider = about.entry, about.organization
    parts = [
        format_html(
            '<h3><a href="{}">{}</a></h3>', page_address("service", entry.record_id), title_case_if_capitals(entry.name)
        )
    ]
    if names_provider and provider and provider["name"] != entry.name:
        parts.append(format_html('<p class="meta">{}</p>', title_case_if_capitals(provider["name"])))
    if description := about.service.get("short_desc") or about.service.get("description"):
        parts.append(format_html("<p>{}</p>", excerpt(description)))
    if not about.place:
        parts.append(_several_places(about))
    elif names_place:
        parts.append(_one_place(about, about.place, country))
    parts += [opening(about.badge), _tags(about)]
    call = call_button(phone, country, " secondary") if (phone := about.phone) else NOTHING
    parts.append(format_html('<div class="actions">{}{}</div>', call, save_button(entry, shortlist)))
    return mark_safe('<li class="card">\n' + "\n".join(filter(None, parts)) + "\n</li>\n")


def opening(badge: Badge | None, where: str = "") -> SafeString:
    if not badge:
        return NOTHING
    return format_html(
        '<p class="meta opening{}">{}<span><strong>{}</strong>{}</span></p>',
        " is-open" if badge.is_open else "",
        icon("clock"),
        badge.label,
        _after_dots(badge.detail, title_case_if_capitals(where)),
    )


def distance(place: VisitDetails, km: float | None, country: str) -> SafeString:
    """To go before the place's address. A confidential place has none."""
    if km is None or place.location.get("confidential"):
        return NOTHING
    words = distance_in_words(km, country)
    if place.is_approximate:
        words = _("In this area") if km < 1 else _("About %(distance)s") % {"distance": words}
    return format_html("<strong>{}</strong>{}", words, " · " if place.short_address else "")


def call_button(phone: Document, country: str, style: str = "") -> SafeString:
    if not (address := phone_address(phone, country)):
        return NOTHING
    if can_be_texted(phone):
        picture, label = "message", _("Text %(number)s") % phone
    else:
        picture, label = "phone", _("Call %(number)s") % phone
        if phone.get("extension"):
            label += " " + _("ext. %(extension)s") % phone
    return format_html('<a class="button{}" href="{}">{}{}</a>', style, address, icon(picture), label)


def save_button(entry: Published, shortlist: Container[UUID]) -> SafeString:
    is_saved = entry.record_id in shortlist
    return format_html(
        '<button class="button secondary save" form="shortlist" id="save-{0}" value="{0}" name="{1}">'
        '{2}{3}<span class="visually-hidden">: {4}</span></button>',
        entry.record_id,
        "remove" if is_saved else "add",
        icon("bookmark"),
        _("Remove from list") if is_saved else pgettext("to my list", "Save"),
        title_case_if_capitals(entry.name),
    )


def _several_places(about: ServiceCard) -> SafeString:
    words = _("%(n)s locations") % {"n": len(about.places)}
    if towns := ", ".join(about.towns):
        words += f": {Truncator(towns).chars(_SHORT_LINE) if len(towns) > _SHORT_LINE else towns}"
    return format_html('<p class="meta">{}<span>{}</span></p>', icon("pin"), words)


def _one_place(about: ServiceCard, place: VisitDetails, country: str) -> SafeString:
    address, others = place.short_address, about.other_places
    if not address and about.distance_km is None:
        return NOTHING
    remarks = []
    if place.location.get("confidential"):
        remarks.append(_("address kept private"))
    elif place.is_for_mail:
        remarks.append(_("mail only"))
    if others:
        remarks.append(ngettext("%(n)s more location", "%(n)s more locations", others) % {"n": others})
    return format_html(
        '<p class="meta">{}<span>{}{}</span></p>',
        icon("pin"),
        distance(place, about.distance_km, country),
        address + _after_dots(*remarks),
    )


def _tags(about: ServiceCard) -> SafeString:
    tags = []
    if not about.is_running:
        tags.append((" warning", _("Temporarily closed")))
    elif alert := about.service.get("alert"):
        tags.append((" warning", excerpt(alert, _SHORT_LINE)))
    if about.is_free:
        tags.append((" good", _("Free")))
    if about.serves_from_afar:
        tags.append(("", _("Farther away, but serves your area")))
    items = "".join(format_html('<li><span class="tag{}">{}</span></li>', *tag) for tag in tags)
    return mark_safe(f'<ul class="tags">{items}</ul>') if items else NOTHING


def _after_dots(*texts: str) -> str:
    return "".join(f" · {text}" for text in texts if text)
